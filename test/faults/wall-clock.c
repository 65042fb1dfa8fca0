/* Preloaded into the gateway. Its wall clock is off by the seconds in the file $CLOCK_ERROR, a 64-bit integer.
 * The monotonic clock stays true. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static volatile int64_t *error_s;

__attribute__((constructor)) static void map_error(void) {
  error_s = mmap(NULL, sizeof *error_s, PROT_READ, MAP_SHARED, open(getenv("CLOCK_ERROR"), O_RDONLY), 0);
}

int clock_gettime(clockid_t clock, struct timespec *now) {
  int result = syscall(SYS_clock_gettime, clock, now);
  if (error_s && (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE)) now->tv_sec += *error_s;
  return result;
}

int gettimeofday(struct timeval *now, void *zone) {
  struct timespec exact;
  clock_gettime(CLOCK_REALTIME, &exact);
  *now = (struct timeval){exact.tv_sec, exact.tv_nsec / 1000};
  return 0;
}
