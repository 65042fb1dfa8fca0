/* Preloaded into the gateway. Each file that it syncs is copied to the folder $SYNCED_COPIES, which therefore holds
 * what a disk is bound to have after a power cut, and not one byte more. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int keep_copy(int file) {
  struct stat status;
  if (fstat(file, &status) != 0) return -1;
  if (!S_ISREG(status.st_mode)) return 0;

  char link[64], path[PATH_MAX] = {0}, draft[PATH_MAX], copy[2 * PATH_MAX], bytes[1 << 16];
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (readlink(link, path, sizeof path - 1) < 0) return -1;
  snprintf(draft, sizeof draft, "%s.draft", getenv("SYNCED_COPIES"));
  snprintf(copy, sizeof copy, "%s%s", getenv("SYNCED_COPIES"), strrchr(path, '/'));

  int out = open(draft, O_WRONLY | O_CREAT | O_TRUNC, 0644);
  ssize_t count;
  /* Through the caller's descriptor: closing a second one would release its locks. */
  for (off_t at = 0; (count = pread(file, bytes, sizeof bytes, at)) > 0; at += count) {
    if (write(out, bytes, count) != count) return -1;
  }
  close(out);
  return rename(draft, copy);
}

int fsync(int file) {
  static pthread_mutex_t one_at_a_time = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&one_at_a_time);
  int result = keep_copy(file);
  pthread_mutex_unlock(&one_at_a_time);
  return result;
}

int fdatasync(int file) { return fsync(file); }
