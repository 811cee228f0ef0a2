/* The grid of a box, and central differences on it. */
#ifndef GRID_H
#define GRID_H

#include "operator/pencil.h"

struct grid {
  expmid_box box;
  size_t n, size[3]; /* unknowns in all, and on each axis (1 if absent) */
  double h[3], volume;
  /* Links to Dirichlet nodes: the value at x[3j .. 3j+2], times weight[j], is
   * added to B at unknown[j]. */
  size_t links, *unknown;
  double *x, *weight;
};

/* Checks the box and its size.  Allocates nothing. */
int grid_plan(struct grid *g, const expmid_box *box, const char **why);
int grid_link(struct grid *g, struct pool *pool, const char **why);
int grid_assemble(const struct grid *g, struct pencil *P);
void grid_node(const struct grid *g, size_t i, double x[3]);
/* The eigenvalues of a box with constant diffusion, in the order of its
 * transforms; NULL if the pool fails. */
double *grid_eigenvalues(const struct grid *g, struct pool *pool);

#endif
