/* Loops over long vectors, shared among threads. */
#include "vector/vector.h"

/* A long vector is always cut into this many ranges. */
enum { RANGES = 64 };

static size_t cut(size_t n, size_t range) {
  return padded(n) / LANES * range / RANGES * LANES;
}

struct loop {
  size_t n;
  range_work *work;
  const void *job;
};

static void loop_task(const void *job, size_t range, size_t worker) {
  (void)worker;
  const struct loop *loop = job;
  loop->work(loop->job, cut(loop->n, range), cut(loop->n, range + 1));
}

void share(size_t n, range_work *work, const void *job) {
  if (n < LONG_VECTOR)
    work(job, 0, padded(n));
  else
    share_tasks(RANGES, MOST_THREADS, loop_task, &(struct loop){n, work, job});
}

struct reduction {
  size_t n, sums, count;
  range_totals *work;
  const void *job;
  double *parts; /* count for each range */
};

static void clear_totals(const struct reduction *r, double *totals) {
  for (size_t j = 0; j < r->count; j++) totals[j] = j < r->sums ? 0 : -INFINITY;
}

static void reduction_task(const void *job, size_t range, size_t worker) {
  (void)worker;
  const struct reduction *r = job;
  double *part = r->parts + range * r->count;
  clear_totals(r, part);
  r->work(r->job, cut(r->n, range), cut(r->n, range + 1), part);
}

void share_totals(size_t n, range_totals *work, const void *job, size_t sums,
                  size_t maxima, double *totals) {
  double parts[RANGES * MOST_TOTALS];
  struct reduction r = {n, sums, sums + maxima, work, job, parts};
  clear_totals(&r, totals);
  if (n < LONG_VECTOR) {
    work(job, 0, padded(n), totals);
    return;
  }
  share_tasks(RANGES, MOST_THREADS, reduction_task, &r);
  for (size_t range = 0; range < RANGES; range++) {
    const double *part = parts + range * r.count;
    for (size_t j = 0; j < sums; j++) totals[j] += part[j];
    for (size_t j = sums; j < r.count; j++)
      if (part[j] > totals[j] || isnan(part[j])) totals[j] = part[j];
  }
}

struct combination {
  double *out;
  size_t count;
  const struct term *terms;
};

VECTORISED static void combine_range(const void *job, size_t lo, size_t hi) {
  const struct combination *c = job;
  for (size_t at = lo; at < hi; at += LANES) {
    double sum[LANES] = {0};
    for (size_t j = 0; j < c->count; j++) {
      double a = c->terms[j].a;
      const double *v = c->terms[j].v + at;
      fetch_ahead(v);
      EACH_LANE(l) sum[l] += a * v[l];
    }
    double *out = c->out + at;
    EACH_LANE(l) out[l] = sum[l];
  }
}

void combine(size_t n, double *out, size_t count, const struct term *terms) {
  share(n, combine_range, &(struct combination){out, count, terms});
}

struct product {
  const double *weight, *v, *w;
};

VECTORISED static void dot_range(const void *job, size_t lo, size_t hi,
                                 double *part) {
  const struct product *p = job;
  const double *weight = p->weight, *v = p->v, *w = p->w;
  double sum[LANES] = {0};
  for (size_t at = lo; at < hi; at += LANES) {
    if (weight) {
      EACH_LANE(l) sum[l] += weight[at + l] * v[at + l] * w[at + l];
    } else {
      EACH_LANE(l) sum[l] += v[at + l] * w[at + l];
    }
  }
  *part = lane_sum(sum);
}

double weighted_dot(size_t n, const double *weight, const double *v,
                    const double *w) {
  double sum;
  share_totals(n, dot_range, &(struct product){weight, v, w}, 1, 0, &sum);
  return sum;
}
