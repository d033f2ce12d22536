#include "ensemble/measure/task.hpp"

#include <fmt/format.h>

#include <bit>
#include <sstream>

#include "ensemble/text.hpp"

namespace epsqcd::ensemble {

void Task::take(const FieldResult& result) {
  set(to_string(result.status), result.reason);
  index = result.index;
  if (result.status == Status::bad) return;
  failure_probability = result.failure_probability;
  attempts = result.attempts;
}

void Task::set(std::string new_status, std::string new_reason) {
  status = std::move(new_status);
  reason = std::move(new_reason);
  index.reset();
  failure_probability.reset();
  attempts = 0;
}

std::string Task::outcome() const {
  if (status == "done" && index) return fmt::format("index {}", *index);
  return fmt::format("{}: {}", status, reason);
}

// No path, and nothing printable, holds a null character.
std::vector<Task> broadcast_tasks(Communicator& ranks, const std::vector<Task>& tasks, int from) {
  if (ranks.size() == 1) return tasks;
  std::string text;
  for (const Task& task : tasks) {
    for (const std::string& word : {task.file, task.name, task.status, printable(task.reason)})
      text += word + '\0';
    text += fmt::format("{:d} {} {} {} {:d} {:d};", task.index.has_value(), task.index.value_or(0),
                        task.attempts, std::bit_cast<std::uint64_t>(task.failure_probability.value_or(0)),
                        task.open, task.measured);
  }
  std::istringstream words(ranks.broadcast(std::move(text), from));
  std::vector<Task> received;
  for (Task task; std::getline(words, task.file, '\0'); received.push_back(task)) {
    for (std::string* word : {&task.name, &task.status, &task.reason}) std::getline(words, *word, '\0');
    bool has_index = false;
    int index = 0;
    std::uint64_t probability = 0;
    (words >> has_index >> index >> task.attempts >> probability >> task.open >> task.measured).ignore();
    task.index = has_index ? std::optional(index) : std::nullopt;
    task.failure_probability =
        task.attempts > 0 ? std::optional(std::bit_cast<double>(probability)) : std::nullopt;
  }
  return received;
}

}  // namespace epsqcd::ensemble
