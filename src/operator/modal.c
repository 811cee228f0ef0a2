/* The part of a back end that works in an orthonormal basis of eigenvectors. */
#include "operator/backends.h"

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
