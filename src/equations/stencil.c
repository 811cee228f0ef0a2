/* Central differences of an array that has a value at every node of a box. */
#include "equations/stencil.h"

/* One difference at one node, for h = 1. */
enum { MOST_TAPS = 4 };
struct taps {
  size_t count;
  ptrdiff_t offset[MOST_TAPS];
  double weight[MOST_TAPS];
};

/* Each for the first difference and for the second, at a lower side.  With
 * three nodes a parabola stands in for the cubic. */
static const struct taps central[] = {{2, {-1, 1}, {-0.5, 0.5}},
                                      {3, {-1, 1, 0}, {1, 1, -2}}};
static const struct taps half_cell[] = {{2, {0, 1}, {-1, 1}},
                                        {2, {0, 1}, {-2, 2}}};
static const struct taps cubic[] = {{4, {0, 1, 2, 3}, {-2, 3.5, -2, 0.5}},
                                    {4, {0, 1, 2, 3}, {2, -5, 4, -1}}};
static const struct taps parabola[] = {{3, {0, 1, 2}, {-1.5, 2, -0.5}},
                                       {3, {0, 2, 1}, {1, 1, -2}}};

static struct taps taps_at(const struct stencil *s, int axis, size_t j,
                           size_t size) {
  bool second = s->axis == LAPLACIAN, upper = j + 1 == size;
  struct taps taps = central[second];
  if (j > 0 && !upper) return taps;
  switch (s->closure[axis][upper]) {
  case WRAPPED:
    taps.offset[upper] += upper ? -(ptrdiff_t)size : (ptrdiff_t)size;
    return taps;
  case SEALED: return (struct taps){0};
  case HALF_CELL: taps = half_cell[second]; break;
  case EXTRAPOLATED: taps = (size > 3 ? cubic : parabola)[second]; break;
  }
  for (size_t k = 0; upper && k < taps.count; k++) {
    taps.offset[k] = -taps.offset[k];
    if (!second) taps.weight[k] = -taps.weight[k];
  }
  return taps;
}

struct job {
  const struct stencil *stencil;
  const struct grid *g;
  struct operands in;
  double *out;
};

INLINE void add_taps(size_t count, const double *const *v, const double *weight,
                     double scale, size_t n, double *restrict out) {
  for (size_t i = 0; i < n; i++) {
    double sum = weight[0] * v[0][i];
    for (size_t k = 1; k < count; k++) sum += weight[k] * v[k][i];
    out[i] += scale * sum;
  }
}

/* Adds the difference along one axis, on n points that have the same taps. */
VECTORISED static void add_axis(const struct job *job, int axis, size_t at,
                                size_t n) {
  const struct grid *g = job->g;
  size_t stride = grid_stride(g, axis), size = g->size[axis];
  struct taps taps = taps_at(job->stencil, axis, at / stride % size, size);
  double h = g->h[axis], *out = job->out + at;
  double scale = job->stencil->axis == LAPLACIAN ? 1 / (h * h) : 1 / h;
  const double *v[MOST_TAPS];
  for (size_t k = 0; k < taps.count; k++) {
    v[k] = (taps.weight[k] > 0 ? job->in.plus : job->in.minus) + at +
           taps.offset[k] * (ptrdiff_t)stride;
    if (taps.weight[k] < 0) taps.weight[k] *= job->in.sign;
  }
  if (taps.count == 2) add_taps(2, v, taps.weight, scale, n, out);
  if (taps.count == 3) add_taps(3, v, taps.weight, scale, n, out);
  if (taps.count == 4) add_taps(4, v, taps.weight, scale, n, out);
}

/* A row along x is three runs: its two ends, and what lies between. */
static void apply_range(const void *data, size_t lo, size_t hi) {
  const struct job *job = data;
  const struct grid *g = job->g;
  int axis = job->stencil->axis;
  if (hi > g->n) hi = g->n;
  for (size_t at = lo, n = 0; at < hi; at += n) {
    size_t j = at % g->size[0], last = g->size[0] - 1;
    n = j == 0 || j == last ? 1 : last - j;
    if (n > hi - at) n = hi - at;
    memset(job->out + at, 0, n * sizeof *job->out);
    for (int d = 0; d < g->box.dimension; d++)
      if (axis == d || axis == LAPLACIAN) add_axis(job, d, at, n);
  }
}

void stencil_apply(const struct stencil *stencil, const struct grid *g,
                   struct operands in, double *out) {
  share(g->n, apply_range, &(struct job){stencil, g, in, out});
}
