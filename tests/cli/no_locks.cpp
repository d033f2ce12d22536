// Preloaded into the command, it makes every file system one without locks.
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>

extern "C" int flock(int /*descriptor*/, int /*operation*/) {
  errno = ENOSYS;
  return -1;
}

extern "C" int fcntl(int descriptor, int command, ...) {
  constexpr int first_lock_command = 36;  // F_OFD_GETLK; <fcntl.h> would declare this function otherwise
  if (command >= first_lock_command && command < first_lock_command + 3) return flock(descriptor, 0);
  std::va_list rest;
  va_start(rest, command);
  const long argument = va_arg(rest, long);
  va_end(rest);
  return static_cast<int>(syscall(SYS_fcntl, descriptor, command, argument));
}
