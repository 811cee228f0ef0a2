/* Loops over the coefficients of a polynomial, a block of entries at a time. */
#include "step/fit.h"
#include "step/lanes.h"

VECTORISED static void mix_range(const void *data, size_t lo, size_t hi) {
  const struct mixing *job = data;
  for (size_t at = lo; at < hi; at += LANES) {
    double in[MOST_POINTS][LANES];
    for (size_t j = 0; j < job->columns; j++)
      load(in[j], job->in[j] + at, LANES);
    for (size_t r = 0; r < job->rows; r++)
      weighted_sum(job->out[r] + at, job->columns, job->matrix[r], in);
  }
}

void mix(size_t n, const struct mixing *job) { share(n, mix_range, job); }

enum { RESIDUAL, HEAD, TAIL, DEGREE, SUMS = DEGREE + STAGES, LARGEST = SUMS };

/* Values are taken relative to one of them, so that only their variation is
 * rounded. */
INLINE void fit_block(const struct fitting *job, size_t at,
                      double sum[SUMS + 1][LANES]) {
  const struct rule *rule = job->rule;
  size_t s = rule->s, m = rule->m;
  double b[MOST_POINTS][LANES], base[LANES], a[LANES], w[LANES],
      unit = job->unit;
  double fold[LANES] = {0}, beyond[LANES] = {0}, within[LANES] = {0};
  load(w, job->weight + at, LANES);
  load(base, job->b[m / 2] + at, LANES);
  for (size_t i = 0; i < m; i++) {
    load(b[i], job->b[i] + at, LANES);
    EACH_LANE(l) b[i][l] -= base[l];
  }
  for (size_t j = s; j < m; j++) {
    weighted_sum(a, m, rule->analysis[j], b);
    EACH_LANE(l) {
      fold[l] += rule->fold[j] * a[l];
      beyond[l] += (unit * a[l]) * (unit * a[l]);
    }
  }
  for (size_t j = 0; j < s; j++) {
    const double *P = job->P[j] + at;
    double *out = job->b[j] + at, folded = j == s - 1, mean = j == 0;
    fetch_ahead(P);
    weighted_sum(a, m, rule->analysis[j], b);
    EACH_LANE(l) {
      double rho = a[l] + (mean * base[l] - P[l]);
      double lack = rho + folded * fold[l];
      a[l] += mean * base[l];
      out[l] = lack;
      sum[LARGEST][l] = larger(sum[LARGEST][l], fabs(a[l]) + fabs(P[l]));
      within[l] += (unit * rho) * (unit * rho);
      sum[HEAD][l] += w[l] * ((unit * lack) * (unit * lack));
      sum[DEGREE + j][l] += w[l] * ((unit * a[l]) * (unit * a[l]));
    }
  }
  double unsettled = !job->forcing;
  EACH_LANE(l) {
    double tail = beyond[l] + (unit * fold[l]) * (unit * fold[l]);
    a[l] = unsettled > 0 ? beyond[l] + within[l] : tail;
    sum[RESIDUAL][l] += w[l] * a[l];
    sum[TAIL][l] += w[l] * tail;
  }
  if (m > s) store(job->b[s] + at, a, LANES);
}

VECTORISED static void fit_range(const void *job, size_t lo, size_t hi,
                                 double *part) {
  double sum[SUMS + 1][LANES] = {{0}};
  for (size_t at = lo; at < hi; at += LANES) fit_block(job, at, sum);
  for (size_t i = 0; i < SUMS; i++) part[i] = lane_sum(sum[i]);
  part[LARGEST] = lane_max(sum[LARGEST]);
}

struct misfit fit(size_t n, const struct fitting *job) {
  double sum[SUMS + 1];
  share_totals(n, fit_range, job, SUMS, 1, sum);
  for (size_t i = 0; i < SUMS; i++) sum[i] = sqrt(sum[i]) / job->unit;
  struct misfit found = {
      sum[RESIDUAL], sum[HEAD], sum[TAIL], {0}, sum[LARGEST]};
  memcpy(found.degree, sum + DEGREE, sizeof found.degree);
  return found;
}
