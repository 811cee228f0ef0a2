/* The part of a back end that works in an orthonormal basis of eigenvectors. */
#include "operator/diagonal.h"

struct scaling {
  const expmid_operator *A;
  const double *v;
  double *out;
};

VECTORISED static void multiply(const void *job, size_t lo, size_t hi) {
  const struct scaling s = *(const struct scaling *)job;
  const double *lambda = s.A->lambda;
#pragma omp simd
  for (size_t i = lo; i < hi; i++) s.out[i] = lambda[i] * s.v[i];
}

/* Only the padding can have a divisor of zero. */
VECTORISED static void divide(const void *job, size_t lo, size_t hi) {
  const struct scaling s = *(const struct scaling *)job;
  const double *lambda = s.A->lambda, shift = s.A->shift;
#pragma omp simd
  for (size_t i = lo; i < hi; i++)
    s.out[i] = lambda[i] + shift > 0 ? s.v[i] / (lambda[i] + shift) : 0;
}

double diagonal_dot(expmid_operator *A, const double *v, const double *w) {
  return weighted_dot(A->n, NULL, v, w);
}

int diagonal_apply(expmid_operator *A, const double *v, double *Av) {
  share(A->n, multiply, &(struct scaling){A, v, Av});
  return GSL_SUCCESS;
}

int diagonal_solve(expmid_operator *A, const double *v, double *x) {
  share(A->n, divide, &(struct scaling){A, v, x});
  return GSL_SUCCESS;
}

/* The error of each z, in units of the size of its terms. */
static const double FLOW_ROUNDING = 8 * DBL_EPSILON;
/* A sum of squares below TINY may have lost to underflow. */
static const double TINY = 1e-240, RESCALE = 0x1p600;

double lagrange_at_0(const struct flow *f, double *weight) {
  double sum = 0;
  for (size_t i = 0; i < f->count; i++) {
    double above = i < f->fitted, below = 1;
    for (size_t j = 0; i < f->fitted && j < f->fitted; j++) {
      if (j == i) continue;
      above *= f->c[j];
      below *= f->c[j] - f->c[i];
    }
    weight[i] = above / below;
    sum += fabs(weight[i]);
  }
  return sum;
}

/* An exponential is dropped only where that of the slowest mode dwarfs it, so
 * that a solution which merely decays keeps its relative accuracy. */
static void tabulate(struct modes *job, double lambda_1) {
  const struct flow *f = job->f;
  double factorial = 1;
  for (size_t m = 0; m < TERMS; factorial *= (double)++m)
    job->per_factorial[m] = 1 / factorial;
  for (size_t i = 0; i < f->count; i++) {
    double power = 1, slowest = f->c[i] * f->k * (lambda_1 + job->kappa);
    for (size_t m = 0; m < TERMS; m++, power *= f->c[i])
      job->power[i][m] = power * job->per_factorial[m];
    job->faded[i] = fmin(FADED, fmax(0, slowest) + UNSEEN);
  }
}

int diagonal_flow(expmid_operator *A, struct flow *f) {
  if (f->s > STAGES) return fail(A, GSL_EINVAL, "there are too many stages");
  struct modes job;
  job.f = f;
  job.lambda = A->lambda;
  job.kappa = f->kappa ? f->kappa[0] : 0;
  job.scale = 1;
  tabulate(&job, A->lambda_1);
  double squares[SQUARES], lebesgue = lagrange_at_0(f, job.back);
  share_totals(A->n, flow_range, &job, SQUARES, 0, squares);
  f->error = f->rounding = f->gap = 0;
  if (!f->fitted) return GSL_SUCCESS;
  if (squares[SIZE] < TINY || isinf(squares[SIZE] + squares[GAP])) {
    job.scale = squares[SIZE] < TINY ? RESCALE : 1 / RESCALE;
    share_totals(A->n, flow_range, &job, SQUARES, 0, squares);
  }
  f->rounding = FLOW_ROUNDING * sqrt(squares[SIZE]) / job.scale;
  if (squares[SIZE] > 0) f->rounding += FLUSHED * sqrt((double)A->n);
  f->gap = GAP_MARGIN * sqrt(squares[GAP]) / job.scale + lebesgue * f->rounding;
  return GSL_SUCCESS;
}
