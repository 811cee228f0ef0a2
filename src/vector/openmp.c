/* OpenMP says how many threads to use, though they are not its own.  A build
 * without it reads the same variable. */
#define _GNU_SOURCE // NOLINT: the name by which glibc offers affinities
#include "vector/vector.h"
#include <sched.h>

#ifdef _OPENMP
#include <omp.h>

static long requested(void) {
  bool nested = omp_get_active_level() >= omp_get_max_active_levels();
  return nested ? 1 : omp_get_max_threads();
}

void set_thread_count(size_t count) { omp_set_num_threads((int)count); }

int suspend_openmp(void) {
  int levels = omp_get_max_active_levels();
  omp_set_max_active_levels(0);
  return levels;
}

void resume_openmp(int state) { omp_set_max_active_levels(state); }

#else
#include <unistd.h>

static _Thread_local long chosen;

static long requested(void) {
  if (chosen < 1) {
    const char *text = getenv("OMP_NUM_THREADS");
    chosen = text ? strtol(text, NULL, 10) : 0;
  }
  if (chosen < 1) chosen = sysconf(_SC_NPROCESSORS_ONLN);
  return chosen;
}

void set_thread_count(size_t count) { chosen = (long)count; }
int suspend_openmp(void) { return 0; }
void resume_openmp(int state) { (void)state; }
#endif

size_t thread_count(void) {
  long count = requested();
  return count < 1 ? 1 : count > MOST_THREADS ? MOST_THREADS : (size_t)count;
}

/* Under OMP_PROC_BIND the first thread is tied to one place, and so would be
 * every thread that it starts. */
void roam_all_places(void) {
#if defined(_OPENMP) && defined(__linux__)
  cpu_set_t all;
  CPU_ZERO(&all);
  for (int place = 0; place < omp_get_num_places(); place++) {
    int ids[CPU_SETSIZE] = {0}, count = omp_get_place_num_procs(place);
    if (count > CPU_SETSIZE) return;
    omp_get_place_proc_ids(place, ids);
    for (int i = 0; i < count; i++) CPU_SET((size_t)ids[i], &all);
  }
  if (CPU_COUNT(&all)) sched_setaffinity(0, sizeof all, &all);
#endif
}
