/* The grid of one species on a box, and central differences on it. */
#ifndef GRID_H
#define GRID_H

#include "operator/pencil.h"

/* A = -div(diffusion grad) + hyperdiffusion lap lap.  side[d][0] is the lower
 * side of axis d.  EXPMID_DIRICHLET stands for a fixed value and EXPMID_NEUMANN
 * for a flux, both zero as far as A goes; EXPMID_PERIODIC comes in pairs.
 * Without hyperdiffusion no entry of A off its diagonal is positive. */
struct medium {
  expmid_boundary side[3][2];
  double diffusion;      /* >= 0; ignored if diffusion_at is given */
  double hyperdiffusion; /* >= 0, and 0 if a side is fixed */
  /* Called midway between nodes, while the operator is made. */
  double (*diffusion_at)(const double x[3], void *params);
  void *params;
};

struct grid {
  expmid_box box;
  struct medium medium;
  size_t n, size[3]; /* unknowns in all, and on each axis (1 if absent) */
  size_t first[3];   /* the node index of the first unknown: 1 or 0 */
  double h[3], volume;
  /* Links to Dirichlet nodes: the value at x[3j .. 3j+2], times weight[j], is
   * added to B at unknown[j]. */
  size_t links, *unknown;
  double *x, *weight;
};

/* How far apart the numbers of neighbours on an axis are: x runs fastest. */
static inline size_t grid_stride(const struct grid *g, int axis) {
  return axis == 0 ? 1 : axis == 1 ? g->size[0] : g->size[0] * g->size[1];
}

/* The node index of unknown i on an axis, from 0 to its number of cells. */
static inline size_t grid_index(const struct grid *g, size_t i, int axis) {
  return i / grid_stride(g, axis) % g->size[axis] + g->first[axis];
}

/* Checks the box and its size.  Allocates nothing. */
int grid_plan(struct grid *g, const expmid_box *box, const char **why);
int grid_link(struct grid *g, struct pool *pool, const char **why);
int grid_assemble(const struct grid *g, struct pencil *P);
void grid_mass(const struct grid *g, double *mass);
void grid_node(const struct grid *g, size_t i, double x[3]);
/* The eigenvalues of a box with constant diffusion, in the order of its
 * transforms; NULL if the pool fails. */
double *grid_eigenvalues(const struct grid *g, struct pool *pool);

#endif
