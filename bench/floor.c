/* The least that capturing /bin/echo can cost: a pipe, posix_spawn, read and wait. Prints milliseconds a call. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static double now_ms(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static void echo_once(void) {
  char *argv[] = {"/bin/echo", "hi", NULL};
  char output[16] = {0};
  int ends[2], status;
  pid_t pid;
  posix_spawn_file_actions_t actions;
  if (pipe2(ends, O_CLOEXEC) != 0) exit(1);
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], 1);
  if (posix_spawn(&pid, argv[0], &actions, NULL, argv, environ) != 0) exit(1);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  for (ssize_t total = 0, count = 1; count > 0; total += count) count = read(ends[0], output + total, 15 - total);
  close(ends[0]);
  if (waitpid(pid, &status, 0) != pid || status != 0 || strcmp(output, "hi\n") != 0) exit(1);
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  int calls = atoi(argv[1]);
  double began = now_ms();
  for (int call = 0; call < calls; call++) echo_once();
  printf("%f\n", (now_ms() - began) / calls);
  return 0;
}
