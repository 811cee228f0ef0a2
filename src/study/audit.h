/* Both sides of every inequality, along a run whose solution is known.  The
 * report defines audit_step; auditor.c has the plumbing. */
#ifndef AUDIT_H
#define AUDIT_H

#include "solver/solver.h"

enum { AUDIT_POINTS = 12 };

/* Squares of norms.  GAP is that of the difference between U-hat and U. */
enum {
  E_V,
  E_HAT_V,
  E_CHECK_V,
  GAP_V,
  GAP_H,
  R_DUAL,
  R_HAT,
  R_CHECK,
  RESIDUALS,
  INTEGRANDS
};

enum {
  MAXIMUM,
  THEOREM1,
  THEOREM2_LOWER,
  THEOREM2,
  COROLLARY,
  SEMILINEAR_LOWER,
  SEMILINEAR,
  SEMILINEAR_PRINTED,
  REPAIR,
  INEQUALITIES
};

struct audit {
  double theta, lambda, L, mu; /* to be set by the caller */
  double ratio[INEQUALITIES];  /* left over right, at the latest node */
  double integral[3][INTEGRANDS], most_e, most_e_hat, most_R;
  double c[AUDIT_POINTS], w[AUDIT_POINTS];
  struct reconstruction r;
  double *bubble, *u, *W, *error, *residual;
};

/* An observer for one pass of the midpoint method, with an audit as its params.
 * Its vectors belong to the solver. */
int auditor(expmid_solver *s, void *params);
int audit_step(struct audit *a, expmid_solver *s);

#endif
