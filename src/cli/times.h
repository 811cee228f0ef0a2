/* The times at which the solution is wanted. */
#ifndef TIMES_H
#define TIMES_H

#include "vector/vector.h"

#define MOST_OUTPUT_TIMES 1000000

struct times {
  double *t; /* increasing; from malloc */
  size_t count;
};

/* Reads times and ranges FIRST:STEP:LAST, with commas between.  Returns what is
 * wrong with the text, or NULL. */
const char *times_read(struct times *times, const char *text);
/* Whether all lie in the problem's interval.  A time that misses an end only by
 * round-off is moved onto it. */
bool times_fit(struct times *times, const expmid_problem *p);
/* Keeps at most `most` >= 2 of them, the first and the last included. */
void times_thin(struct times *times, size_t most);

/* These two return false if memory runs out.  One time is the end alone. */
bool times_divide(struct times *times, const expmid_problem *p, size_t count);
/* Adds the times to the breaks of p, so that steps end on them. */
bool times_break(const struct times *times, expmid_problem *p,
                 struct pool *pool);

/* No step could part two such times. */
static inline bool same_time(double s, double t) {
  return fabs(s - t) <= 256 * DBL_EPSILON * fabs(t);
}

/* The j-th of `few` indices that are spread evenly over `many`. */
static inline size_t spread(size_t j, size_t few, size_t many) {
  if (few < 2) return many - 1;
  return (size_t)round((double)j * (double)(many - 1) / (double)(few - 1));
}

#endif
