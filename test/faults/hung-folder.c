/* Preloaded into the gateway. While the file $HANG_WHILE exists, every write, sync and removal of a file whose path
 * contains $HANG_PATH waits, as on a disk that has stopped answering. With $HANG_SYNCS_ONLY, writes pass. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void wait_for_path(const char *path) {
  if (!strstr(path, getenv("HANG_PATH"))) return;
  while (access(getenv("HANG_WHILE"), F_OK) == 0) usleep(20000);
}

static void wait_for_file(int file) {
  char link[64], path[PATH_MAX] = {0};
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (readlink(link, path, sizeof path - 1) > 0) wait_for_path(path);
}

#define NEXT(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

ssize_t write(int file, const void *bytes, size_t count) {
  if (!getenv("HANG_SYNCS_ONLY")) wait_for_file(file);
  return NEXT(write)(file, bytes, count);
}

ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t at) {
  if (!getenv("HANG_SYNCS_ONLY")) wait_for_file(file);
  return NEXT(pwrite64)(file, bytes, count, at);
}

int fsync(int file) {
  wait_for_file(file);
  return NEXT(fsync)(file);
}

int fdatasync(int file) {
  wait_for_file(file);
  return NEXT(fdatasync)(file);
}

int unlink(const char *path) {
  wait_for_path(path);
  return NEXT(unlink)(path);
}
