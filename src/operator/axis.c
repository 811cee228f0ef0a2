/* Planning the transforms of a box. */
#include "operator/axis.h"

static int plan(expmid_operator *A, int d, size_t stride, struct axis *axis) {
  const struct grid *g = A->grid;
  axis->boundary = g->box.boundary;
  axis->size = g->size[d];
  axis->stride = stride;
  axis->lines = g->n / axis->size;
  axis->period = g->box.cells[d] * (axis->boundary == EXPMID_PERIODIC ? 1 : 2);
  axis->pairs = axis->lines < BATCH ? (axis->lines + 1) / 2 : BATCH / 2;
  axis->pitch = axis->period / 4 * 4 + 4;
  axis->entering = sqrt(g->h[d] / (double)axis->period);
  axis->leaving = sqrt(1 / (g->h[d] * (double)axis->period));
  bool large = g->n >= LONG_VECTOR && axis->lines > BATCH;
  axis->threads = large ? omp_get_max_threads() : 1;
  size_t buffer = axis->pairs * axis->pitch;
  fftw_complex *in = axis->buffers =
      pool_take(&A->pool, 2 * buffer * (size_t)axis->threads, sizeof *in);
  if (!in) return GSL_ENOMEM;
  int period = (int)axis->period, pitch = (int)axis->pitch;
  /* FFTW's planner may be used by one thread at a time. */
#pragma omp critical(expmid_fftw)
  axis->plan = fftw_plan_many_dft(1, &period, (int)axis->pairs, in, NULL, 1,
                                  pitch, in + buffer, NULL, 1, pitch,
                                  FFTW_FORWARD, FFTW_ESTIMATE);
  return axis->plan ? GSL_SUCCESS : GSL_ENOMEM;
}

int axes_plan(expmid_operator *A) {
  struct axis *axes = A->own = pool_take(&A->pool, 3, sizeof *axes);
  if (!axes) return GSL_ENOMEM;
  size_t stride = 1;
  for (int d = 0; d < A->grid->box.dimension; stride *= axes[d++].size)
    TRY(plan(A, d, stride, &axes[d]));
  return GSL_SUCCESS;
}

void axes_release(expmid_operator *A) {
  struct axis *axes = A->own;
  for (int d = 0; axes && d < 3 && axes[d].plan; d++) {
#pragma omp critical(expmid_fftw)
    fftw_destroy_plan(axes[d].plan);
  }
}
