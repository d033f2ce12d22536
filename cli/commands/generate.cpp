// epsqcd generate
#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/output/table.hpp"

namespace epsqcd::cli {
namespace {

class GenerateCommand final : public Command {
 public:
  void declare(Options& options) override { ensemble::declare(options, generate_); }

  void run(const Options& /*options*/, Terminal& /*terminal*/, Report& report) override {
    const Stopwatch stopwatch;
    const ensemble::GenerateReport done = ensemble::generate(generate_, host);
    report.json.set("parameters", done.parameters)
        .set("files", Json::array(done.files))
        .set("cost", Json().set("seconds", stopwatch.seconds()).set("fields_written", done.written));
    report.text = table_text({{"fields", fmt::format("{} of {}, {} of them new", done.files.size(),
                                                     dims_text(generate_.dims), done.written)},
                              {"first", done.files.front()},
                              {"last", done.files.back()}});
  }

 private:
  ensemble::GenerateOptions generate_;
};

}  // namespace

CommandEntry generate_command() {
  return {"generate", "Generate a quenched ensemble, or a unit or flux field",
          "  epsqcd generate --dims 8x8x8x8 --beta 5.8 --count 100 --out fields\n"
          "  epsqcd generate --config fields/generate.toml --count 200 --out fields\n"
          "  epsqcd generate --dims 4x4x4x4 --kind flux --flux 1,1 --out flux",
          std::make_unique<GenerateCommand>()};
}

}  // namespace epsqcd::cli
