/* An estimate of the error of the grid, by comparison with a finer one. */
#ifndef RICHARDSON_H
#define RICHARDSON_H

#include "cli/cli.h"

struct grid_error {
  double estimate; /* at the end, in the problem's norm; NaN if not asked for */
  bool clear;      /* of the errors of time stepping */
  bool spoilt;     /* by round-off, in one of the runs */
};

/* u is the coarse solution at the end, and `report` is its report.  Prints what
 * goes wrong, and returns an exit status. */
int estimate_grid_error(struct model *coarse, struct model *fine,
                        const expmid_report *report, const double *u,
                        struct grid_error *result);

#endif
