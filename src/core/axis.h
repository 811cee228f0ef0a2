/* The plan and the buffers with which one axis of a box is transformed. */
#ifndef AXIS_H
#define AXIS_H

#include "backends.h"
#include <fftw3.h>

/* Lines are transformed BATCH at a time, and copied TILE points at a time. */
enum { BATCH = 16, TILE = 16 };

struct axis {
  expmid_boundary boundary;
  size_t size, stride, lines; /* of the unknowns */
  size_t period, pairs;       /* of one call of FFTW */
  size_t pitch;               /* from one pair to the next in a buffer */
  double entering, leaving;   /* factors */
  int threads;
  fftw_complex *buffers; /* two for each thread */
  fftw_plan plan;
};

/* Make and free the axes, which are A->own. */
int axes_plan(expmid_operator *A);
void axes_release(expmid_operator *A);

/* Where each line of a batch begins.  A short batch repeats its last line. */
INLINE void find_lines(const struct axis *axis, size_t first, size_t *line) {
  for (size_t b = 0; b < 2 * axis->pairs; b++) {
    size_t i = first + b < axis->lines ? first + b : axis->lines - 1;
    line[b] = i % axis->stride + i / axis->stride * axis->stride * axis->size;
  }
}

/* Fills the second half of a period with the mirror image of the first. */
INLINE void mirror(fftw_complex *w, size_t period, double sign) {
#pragma omp simd
  for (size_t j = 1; j < period / 2; j++) {
    w[period - j][0] = sign * w[j][0];
    w[period - j][1] = sign * w[j][1];
  }
}

INLINE void scale_ends(fftw_complex *w, size_t size, double factor) {
  for (int part = 0; part < 2; part++) {
    w[0][part] *= factor;
    w[size - 1][part] *= factor;
  }
}

#endif
