/* The plan and the buffers with which one axis of a box is transformed. */
#ifndef AXIS_H
#define AXIS_H

#include "operator/backends.h"
#include <fftw3.h>
#include <omp.h>

/* Lines are transformed BATCH at a time, and fetched AHEAD points early. */
enum { BATCH = 16, AHEAD = 12 };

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

/* A complex number in one vector register. */
typedef double twin __attribute__((vector_size(16)));

INLINE twin times_i(twin z) { return (twin){-z[1], z[0]}; }

struct batch {
  struct axis axis;
  const double *from;
  double *to, scale;
  bool entering;
  fftw_complex *in, *out; /* this thread's buffers */
  size_t line[BATCH];     /* where each line begins */
};

/* A short batch repeats its last line. */
static inline struct batch batch_of(const struct axis *axis, int thread,
                                    size_t index, const double *from,
                                    double *to, bool entering) {
  size_t buffer = axis->pairs * axis->pitch, stride = axis->stride;
  fftw_complex *in = axis->buffers + 2 * buffer * (size_t)thread;
  size_t first = index * BATCH;
  struct batch b = {*axis,
                    from,
                    to,
                    entering ? axis->entering : axis->leaving,
                    entering,
                    in,
                    .out = in + buffer};
  for (size_t l = 0; l < 2 * axis->pairs; l++) {
    size_t i = first + l < axis->lines ? first + l : axis->lines - 1;
    b.line[l] = i % stride + i / stride * stride * axis->size;
  }
  return b;
}

/* Along x a line is contiguous.  Along another axis neighbouring lines are, and
 * the processor cannot foresee the jump to the next point without a hint. */
INLINE void sweep(void (*visit)(expmid_boundary, const struct batch *, size_t,
                                size_t),
                  expmid_boundary kind, const struct batch *b) {
  size_t size = b->axis.size, pairs = b->axis.pairs, stride = b->axis.stride;
  if (stride == 1 || pairs < BATCH / 2) {
    for (size_t q = 0; q < pairs; q++)
      for (size_t j = 0; j < size; j++) visit(kind, b, q, j);
    return;
  }
  for (size_t j = 0; j < size; j++) {
    const double *soon = b->to + (j + AHEAD < size ? j + AHEAD : j) * stride;
    __builtin_prefetch(soon + b->line[0]);
    __builtin_prefetch(soon + b->line[BATCH / 2]);
    __builtin_prefetch(soon + b->line[BATCH - 1]);
#pragma GCC unroll 8
    for (size_t q = 0; q < BATCH / 2; q++) visit(kind, b, q, j);
  }
}

static inline void scale_ends(const struct batch *b, fftw_complex *buffer,
                              double factor) {
  for (size_t q = 0; q < b->axis.pairs; q++) {
    twin *w = (twin *)buffer + q * b->axis.pitch;
    w[0] *= factor;
    w[b->axis.size - 1] *= factor;
  }
}

#endif
