// A model of macOS for Linux, loaded by LD_PRELOAD. It was made from reading XNU 11417 and bash 3.2, and is not macOS.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <poll.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <termios.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int is_named_fifo(int fd) {
  struct stat status;
  struct statfs volume;
  if (fstat(fd, &status) != 0 || !S_ISFIFO(status.st_mode)) return 0;
  return fstatfs(fd, &volume) == 0 && volume.f_type != PIPEFS_MAGIC;
}

// The masters that this process has opened, by the number of their terminal.
enum { MOST_TERMINALS = 4096 };
static int masters[MOST_TERMINALS];

// A named FIFO holds 8 KiB.
int open64(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  int fd = syscall(SYS_openat, AT_FDCWD, path, flags, va_arg(rest, int));
  va_end(rest);
  if (fd < 0) return fd;
  unsigned number;
  if (is_named_fifo(fd)) fcntl(fd, F_SETPIPE_SZ, 8192);
  if (strcmp(path, "/dev/ptmx") == 0 && ioctl(fd, TIOCGPTN, &number) == 0 && number < MOST_TERMINALS) masters[number] = fd;
  return fd;
}
int open(const char *path, int flags, ...) __attribute__((alias("open64")));

// The last close of a terminal's slave discards what the master has not read. The system waits 600 ms first, in which
// the closing thread cannot read. Only a close by the master's own process is modelled.
static int close_descriptor(int fd) {
  char name[32];
  int is_slave = isatty(fd) && ttyname_r(fd, name, sizeof name) == 0 && strncmp(name, "/dev/pts/", 9) == 0;
  int number = is_slave ? atoi(name + 9) : MOST_TERMINALS;
  int result = REAL(syscall)(SYS_close, fd);
  if (number >= MOST_TERMINALS || masters[number] == 0) return result;
  struct pollfd master = {.fd = masters[number], .events = POLLIN};
  unsigned current;
  if (ioctl(master.fd, TIOCGPTN, &current) != 0 || (int)current != number) return result;
  char lost[4096];
  if (poll(&master, 1, 0) > 0 && (master.revents & POLLHUP))
    while (read(master.fd, lost, sizeof lost) > 0) {}
  return result;
}

int close(int fd) { return close_descriptor(fd); }

// libuv closes a file by the bare system call.
long syscall(long number, ...) {
  static __typeof__(&syscall) real;
  if (!real) real = REAL(syscall);
  long with[6];
  va_list rest;
  va_start(rest, number);
  for (int at = 0; at < 6; at++) with[at] = va_arg(rest, long);
  va_end(rest);
  if (number == SYS_close) return close_descriptor(with[0]);
  return real(number, with[0], with[1], with[2], with[3], with[4], with[5]);
}

static __thread int queue_of_thread = -1;

// A poller is told of a named FIFO only while it holds bytes, and so never of its end.
int epoll_pwait(int queue, struct epoll_event *events, int room, int timeout, const sigset_t *mask) {
  queue_of_thread = queue;
  int found = REAL(epoll_pwait)(queue, events, room, timeout, mask), told = 0;
  for (int at = 0; at < found; at++) {
    struct epoll_event event = events[at];
    if ((event.events & EPOLLHUP) && is_named_fifo(event.data.fd)) event.events &= ~EPOLLHUP;
    if (event.events != 0) events[told++] = event;
  }
  if (found <= 0 || told > 0) return found <= 0 ? found : told;
  // Linux would report it again at once.
  usleep(5000);
  errno = EINTR;
  return -1;
}

// dup2 drops the event queue's watch on the descriptor that it replaces.
int darwin_dup2(int from, int to) {
  if (from != to && queue_of_thread >= 0) epoll_ctl(queue_of_thread, EPOLL_CTL_DEL, to, NULL);
  return dup2(from, to);
}

// /bin/sh is bash 3.2, which drops the prompts and OLDPWD in a script, and as a system program never sees DYLD_*.
int execvp(const char *file, char *const arguments[]) {
  if (strcmp(file, "/bin/sh") == 0) {
    char **kept = environ;
    for (char **entry = environ; *entry; entry++) {
      int is_lost = !strncmp(*entry, "PS1=", 4) || !strncmp(*entry, "PS2=", 4) || !strncmp(*entry, "OLDPWD=", 7) ||
                    !strncmp(*entry, "DYLD_", 5);
      if (!is_lost) *kept++ = *entry;
    }
    *kept = NULL;
  }
  return REAL(execvp)(file, arguments);
}

// These take the numbers and layouts of macOS. pose.cjs gives them to the library in place of Linux's own.

enum { DARWIN_F_DUPFD_CLOEXEC = 67, DARWIN_ICANON = 0x100 };
#define DARWIN_TIOCSWINSZ 0x80087467UL

int darwin_fcntl(int fd, int command, int argument) {
  if (command == DARWIN_F_DUPFD_CLOEXEC) return fcntl(fd, F_DUPFD_CLOEXEC, argument);
  if (command >= F_GETFD && command <= F_SETFL) return fcntl(fd, command, argument);
  errno = EINVAL;
  return -1;
}

int darwin_ioctl(int fd, unsigned long request, void *argument) {
  if (request == DARWIN_TIOCSWINSZ) return ioctl(fd, TIOCSWINSZ, argument);
  errno = ENOTTY;
  return -1;
}

// Its struct termios begins with the flags for input, output, control and local modes, 64 bits each.
int darwin_tcgetattr(int fd, uint64_t *flags) {
  struct termios modes;
  if (tcgetattr(fd, &modes) != 0) return -1;
  flags[0] = modes.c_iflag;
  flags[1] = modes.c_oflag;
  flags[3] = modes.c_lflag & ICANON ? DARWIN_ICANON : 0;
  return 0;
}

int darwin_tcsetattr(int fd, int when, const uint64_t *flags) {
  struct termios modes;
  if (tcgetattr(fd, &modes) != 0) return -1;
  modes.c_iflag = flags[0];
  modes.c_oflag = flags[1];
  return tcsetattr(fd, when, &modes);
}
