/* Loops over long vectors, shared among threads. */
#include "vector/vector.h"

/* A long vector is always cut into this many ranges. */
enum { RANGES = 64 };

static size_t cut(size_t n, size_t range) {
  return padded(n) / LANES * range / RANGES * LANES;
}

void share(size_t n, range_work *work, const void *job) {
  if (n < LONG_VECTOR) {
    work(job, 0, padded(n));
    return;
  }
#pragma omp parallel for schedule(static)
  for (size_t i = 0; i < RANGES; i++) work(job, cut(n, i), cut(n, i + 1));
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

VECTORISED static double dot_range(const double *weight, const double *v,
                                   const double *w, size_t lo, size_t hi) {
  double sum[LANES] = {0};
  for (size_t at = lo; at < hi; at += LANES) {
    if (weight) {
      EACH_LANE(l) sum[l] += weight[at + l] * v[at + l] * w[at + l];
    } else {
      EACH_LANE(l) sum[l] += v[at + l] * w[at + l];
    }
  }
  for (size_t half = LANES / 2; half > 0; half /= 2)
    for (size_t l = 0; l < half; l++) sum[l] += sum[l + half];
  return sum[0];
}

double weighted_dot(size_t n, const double *weight, const double *v,
                    const double *w) {
  if (n < LONG_VECTOR) return dot_range(weight, v, w, 0, padded(n));
  double part[RANGES], sum = 0;
#pragma omp parallel for schedule(static)
  for (size_t i = 0; i < RANGES; i++)
    part[i] = dot_range(weight, v, w, cut(n, i), cut(n, i + 1));
  for (size_t i = 0; i < RANGES; i++) sum += part[i];
  return sum;
}
