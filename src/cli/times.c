/* The times at which the solution is wanted. */
#include "cli/times.h"
#include <stdio.h>

/* A range still reaches its last time if that is this part of a step away. */
static const double slack = 1e-7;

/* Three steps of 0.1 are meant to give 0.3. */
static double as_typed(double first, double step, size_t i) {
  char text[32];
  double t = first + step * (double)i;
  if (fabs(t) < slack * step) return 0;
  double finest = fmax(fabs(first), fabs(t)) * 1e-14;
  if (step * slack < finest) return t;
  int digits = (int)ceil(log10(fabs(t) / finest));
  (void)snprintf(text, sizeof text, "%.*g", digits, t);
  return strtod(text, NULL);
}

static const char *append(struct times *times, double first, double step,
                          double last) {
  if (!(step > 0 && last >= first))
    return "FIRST:STEP:LAST needs a positive step, and no LAST before FIRST";
  double steps = floor((last - first) / step + slack);
  if (!(steps + (double)times->count < MOST_OUTPUT_TIMES))
    return "the limit is " SPELT(MOST_OUTPUT_TIMES) " times";
  size_t count = (size_t)steps + 1;
  double *t = realloc(times->t, (times->count + count) * sizeof *t);
  if (!t) return "memory ran out";
  times->t = t;
  for (size_t i = 0; i < count; i++) {
    double next = i ? as_typed(first, step, i) : first;
    if (i && next > last - slack * step) next = last;
    /* One range may begin where another ends. */
    if (i == 0 && times->count && next == t[times->count - 1]) continue;
    if (times->count && next <= t[times->count - 1])
      return "the times must increase";
    t[times->count++] = next;
  }
  return NULL;
}

const char *times_read(struct times *times, const char *text) {
  static const char form[] =
      "expected a range such as 0:0.5:10, or a list such as 1,2,5";
  times->count = 0;
  for (char *end = NULL; !end || *end;) {
    double x[3];
    size_t n = 0;
    do {
      x[n] = strtod(text, &end);
      if (end == text || !isfinite(x[n++])) return form;
      end += strspn(end, " ");
      text = end + 1;
    } while (*end == ':' && n < 3);
    if (n == 2 || (*end && *end != ',')) return form;
    const char *why = append(times, x[0], n == 3 ? x[1] : 1, x[n - 1]);
    if (why) return why;
  }
  return NULL;
}

bool times_fit(struct times *times, const expmid_problem *p) {
  for (double *t = times->t; t < times->t + times->count; t++) {
    if (*t < p->start && same_time(*t, p->start)) *t = p->start;
    if (*t > p->end && same_time(*t, p->end)) *t = p->end;
    if (*t < p->start || *t > p->end) return false;
  }
  return true;
}

void times_thin(struct times *times, size_t most) {
  if (times->count <= most) return;
  for (size_t j = 0; j < most; j++)
    times->t[j] = times->t[spread(j, most, times->count)];
  times->count = most;
}

bool times_divide(struct times *times, const expmid_problem *p, size_t count) {
  times->t = malloc(count * sizeof *times->t);
  if (!times->t) return false;
  times->count = count;
  for (size_t i = 0; i + 1 < count; i++)
    times->t[i] =
        p->start + (p->end - p->start) * (double)i / (double)(count - 1);
  times->t[count - 1] = p->end;
  return true;
}

bool times_break(const struct times *times, expmid_problem *p,
                 struct pool *pool) {
  double *all = pool_vector(pool, times->count + p->break_count);
  if (!all) return false;
  size_t count = 0;
  for (size_t i = 0, b = 0; b <= p->break_count; b++) {
    double stop = b < p->break_count ? p->breaks[b] : p->end;
    for (; i < times->count && times->t[i] < stop; i++)
      if (!same_time(times->t[i], count ? all[count - 1] : p->start) &&
          !same_time(times->t[i], stop))
        all[count++] = times->t[i];
    if (b < p->break_count) all[count++] = stop;
  }
  p->breaks = all;
  p->break_count = count;
  return true;
}
