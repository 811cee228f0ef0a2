/* The back end of a species that does not diffuse.  Every vector is an
 * eigenvector, so the coordinates are the user's times the root of the mass. */
#include "operator/backends.h"

struct scaling {
  size_t n;
  const double *root, *from;
  double *to;
  bool entering;
};

/* It stops at n, since the user's own vectors have no padding. */
VECTORISED static void scale(const void *job, size_t lo, size_t hi) {
  const struct scaling s = *(const struct scaling *)job;
  size_t end = hi < s.n ? hi : s.n;
#pragma omp simd
  for (size_t i = lo; i < end; i++)
    s.to[i] = s.entering ? s.from[i] * s.root[i] : s.from[i] / s.root[i];
}

static void enter(expmid_operator *A, const double *u, double *v) {
  share(A->n, scale, &(struct scaling){A->n, A->own, u, v, true});
}

static void leave(expmid_operator *A, const double *v, double *u) {
  share(A->n, scale, &(struct scaling){A->n, A->own, v, u, false});
}

static const struct backend still = {"spectral", enter, leave,
                                     DIAGONAL_METHODS};

int still_attach(expmid_operator *A) {
  double *root = A->own = pool_vector(&A->pool, A->n);
  A->lambda = pool_vector(&A->pool, A->n);
  if (A->pool.failed) return GSL_ENOMEM;
  for (size_t i = 0; i < A->n; i++) root[i] = sqrt(A->mass[i]);
  A->backend = &still;
  return GSL_SUCCESS;
}
