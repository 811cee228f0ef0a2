/* The preconditioner of the hand-tuned CVODE. */
#include "operator/grid.h"
#include "operator/operator.h"
#include "peer.h"
#include <fftw3.h>

struct inverse {
  expmid_operator *A;
  fftw_plan forward, backward; /* NULL for our own transforms */
  double *real, *modes, *lambda, scale;
  size_t count; /* of real numbers in `modes` */
};

static void plan(struct inverse *P, unsigned effort) {
  const struct grid *g = P->A->grid;
  int rank = g->box.dimension, size[3] = {0};
  fftw_r2r_kind kind[] = {FFTW_RODFT00, FFTW_RODFT00, FFTW_RODFT00};
  bool periodic = g->box.boundary == EXPMID_PERIODIC;
  for (int d = 0; d < rank; d++) {
    size[rank - 1 - d] = (int)g->size[d];
    P->scale /= (double)g->box.cells[d] * (periodic ? 1 : 2);
  }
  if (!periodic) {
    P->forward = fftw_plan_r2r(rank, size, P->real, P->modes, kind, effort);
    P->backward = fftw_plan_r2r(rank, size, P->modes, P->real, kind, effort);
    return;
  }
  P->forward =
      fftw_plan_dft_r2c(rank, size, P->real, (fftw_complex *)P->modes, effort);
  P->backward =
      fftw_plan_dft_c2r(rank, size, (fftw_complex *)P->modes, P->real, effort);
  size_t nx = g->size[0], row = 2 * (nx / 2 + 1);
  P->count = g->n / nx * row;
  for (size_t i = 0; i < P->count; i++)
    P->lambda[i] = P->A->lambda[i / row * nx + i % row / 2];
}

struct inverse *inverse_alloc(expmid_operator *A, const char *solver) {
  struct inverse *P = pool_take(&A->pool, 1, sizeof *P);
  if (!P) return NULL;
  *P = (struct inverse){A, .scale = 1, .count = A->n};
  P->real = pool_vector(&A->pool, A->n);
  P->modes = pool_vector(&A->pool, 2 * A->n);
  P->lambda = pool_vector(&A->pool, 2 * A->n);
  if (A->pool.failed) return NULL;
  memcpy(P->lambda, A->lambda, A->n * sizeof *P->lambda);
  if (strcmp(solver, "ours") != 0)
    plan(P, strcmp(solver, "fftw") == 0 ? FFTW_ESTIMATE : FFTW_MEASURE);
  return P;
}

VECTORISED static void divide(const struct inverse *P, double gamma,
                              double slope) {
  double *modes = P->modes, *lambda = P->lambda, scale = P->scale;
  double diagonal = fmax(0.1, 1 - gamma * slope);
#pragma omp simd
  for (size_t i = 0; i < P->count; i++)
    modes[i] *= scale / (diagonal + gamma * lambda[i]);
}

void inverse_apply(struct inverse *P, double gamma, double slope,
                   const double *r, double *z) {
  if (P->forward) {
    memcpy(P->real, r, P->A->n * sizeof *r);
    fftw_execute(P->forward);
  } else {
    P->A->backend->enter(P->A, r, P->modes);
  }
  divide(P, gamma, slope);
  if (P->forward) {
    fftw_execute(P->backward);
    memcpy(z, P->real, P->A->n * sizeof *z);
  } else {
    P->A->backend->leave(P->A, P->modes, z);
  }
}

void inverse_free(struct inverse *P) {
  if (!P || !P->forward) return;
  fftw_destroy_plan(P->forward);
  fftw_destroy_plan(P->backward);
}
