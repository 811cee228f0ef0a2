/* The solution on every node, the boundary included. */
#include "cli/cli.h"

size_t state_extent(const struct model *m, int axis) {
  if (m->box.dimension == 0) return axis == 0 ? m->n : 1;
  return axis < m->box.dimension ? m->box.cells[axis] + 1 : 1;
}

/* The last node of a periodic axis repeats the first.  For matrices, x[0] is
 * the index from 1. */
double state_at(struct state s, const size_t node[3], double x[3]) {
  const expmid_box *box = &s.model->box;
  size_t i = 0;
  bool unknown = true;
  x[0] = (double)node[0] + 1;
  x[1] = x[2] = 0;
  if (box->dimension == 0) return s.u[node[0]];
  for (int d = 2; d >= 0; d--) {
    if (d >= box->dimension) continue;
    size_t cells = box->cells[d], m = node[d];
    double h = (box->upper[d] - box->lower[d]) / (double)cells;
    x[d] = m == cells ? box->upper[d] : box->lower[d] + (double)m * h;
    if (box->boundary == EXPMID_NEUMANN) i = i * (cells + 1) + m;
    if (box->boundary == EXPMID_PERIODIC) i = i * cells + (m < cells ? m : 0);
    if (box->boundary == EXPMID_DIRICHLET) {
      i = i * (cells - 1) + m - 1;
      unknown &= m > 0 && m < cells;
    }
  }
  return unknown ? s.u[i]
                 : formula_at(&s.model->formulas[BOUNDARY_VALUE], x, s.t, 0);
}

void write_state(FILE *to, struct state s) {
  static const char *const headers[] = {"index", "x", "x,y", "x,y,z"};
  int dimension = s.model->box.dimension;
  size_t node[3];
  (void)fprintf(to, "%s,u\n", headers[dimension]);
  for (node[2] = 0; node[2] < state_extent(s.model, 2); node[2]++)
    for (node[1] = 0; node[1] < state_extent(s.model, 1); node[1]++)
      for (node[0] = 0; node[0] < state_extent(s.model, 0); node[0]++) {
        double x[3] = {0}, u = state_at(s, node, x);
        for (int d = 0; d < 3 && (d < dimension || d == 0); d++)
          (void)fprintf(to, "%.17g,", x[d]);
        (void)fprintf(to, "%.17g\n", u);
      }
}
