/* The preconditioner of the tuned CVODE, by FFTW's transforms. */
#include "peer.h"
#include <fftw3.h>

struct inverse {
  const struct peer *p;
  fftw_plan forward, backward;
  size_t count;  /* of real numbers among the modes of one species */
  double *modes; /* of all species */
  double *lambda, scale;
};

/* The eigenvalues of the second difference with h = 1, in FFTW's order.  On a
 * periodic box the first axis has half its modes, of two numbers each. */
static void find_eigenvalues(struct inverse *P, size_t first) {
  const struct peer *p = P->p;
  double *axis = take_vector(p->side);
  for (size_t m = 0; m < p->side; m++) {
    double angle = p->periodic ? PI * (double)m : PI * (double)(m + 1) / 2;
    axis[m] = 4 * pow(sin(angle / (double)p->cells), 2);
  }
  for (size_t line = 0; line < P->count / first; line++) {
    double others = axis[line % p->side];
    if (p->dimension == 3) others += axis[line / p->side];
    for (size_t i = 0; i < first; i++)
      P->lambda[line * first + i] = others + axis[p->periodic ? i / 2 : i];
  }
}

static void plan(struct inverse *P, unsigned effort) {
  const struct peer *p = P->p;
  int rank = p->dimension, many = (int)p->species, side = (int)p->side;
  int size[] = {side, side, side}, points = (int)p->points;
  double *real = take_vector(p->n);
  if (p->periodic) {
    fftw_complex *modes = (fftw_complex *)P->modes;
    int count = (int)P->count / 2;
    P->forward = fftw_plan_many_dft_r2c(rank, size, many, real, NULL, 1, points,
                                        modes, NULL, 1, count, effort);
    P->backward = fftw_plan_many_dft_c2r(rank, size, many, modes, NULL, 1,
                                         count, real, NULL, 1, points, effort);
  } else {
    fftw_r2r_kind kind[] = {FFTW_RODFT00, FFTW_RODFT00, FFTW_RODFT00};
    P->forward = P->backward =
        fftw_plan_many_r2r(rank, size, many, real, NULL, 1, points, P->modes,
                           NULL, 1, points, kind, effort);
  }
}

struct inverse *inverse_alloc(const struct peer *p, bool measure) {
  size_t first = p->periodic ? 2 * (p->side / 2 + 1) : p->side;
  size_t count = p->points / p->side * first;
  struct inverse *P = take(1, sizeof *P);
  *P = (struct inverse){
      .p = p,
      .count = count,
      .modes = take_vector(p->species * count),
      .lambda = take_vector(count),
      .scale = pow((double)p->cells * (p->periodic ? 1 : 2), -p->dimension)};
  find_eigenvalues(P, first);
  plan(P, measure ? FFTW_MEASURE : FFTW_ESTIMATE);
  return P;
}

VECTORISED static void divide(const struct inverse *P, double diagonal,
                              double weight, double *modes) {
  const double *lambda = P->lambda, scale = P->scale;
#pragma omp simd
  for (size_t i = 0; i < P->count; i++)
    modes[i] *= scale / (diagonal + weight * lambda[i]);
}

void inverse_apply(const struct inverse *P, double gamma, const double *slope,
                   double *r, double *z) {
  const struct peer *p = P->p;
  const double least_diagonal = 0.1;
  fftw_complex *modes = (fftw_complex *)P->modes;
  if (p->periodic)
    fftw_execute_dft_r2c(P->forward, r, modes);
  else
    fftw_execute_r2r(P->forward, r, P->modes);
  for (size_t s = 0; s < p->species; s++)
    divide(P, fmax(least_diagonal, 1 - gamma * slope[s]), gamma * p->weight[s],
           P->modes + s * P->count);
  if (p->periodic)
    fftw_execute_dft_c2r(P->backward, modes, z);
  else
    fftw_execute_r2r(P->backward, P->modes, z);
}
