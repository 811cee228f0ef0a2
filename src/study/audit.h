/* Both sides of every inequality, along a plain run whose solution is known.
 * The report defines and explains audit_step. */
#ifndef AUDIT_H
#define AUDIT_H

#include "study/plain.h"
#include <gsl/gsl_integration.h>

enum { AUDIT_GAUSS = 12, AUDIT_POINTS = AUDIT_GAUSS + 2 };

/* Squares of norms.  GAP is that of the difference between U-hat and U; R_B and
 * ZETA are the integrands of E_B and zeta_U. */
enum {
  E_V,
  E_HAT_V,
  E_CHECK_V,
  GAP_V,
  GAP_H,
  R_DUAL,
  R_HAT,
  R_CHECK,
  R_CHECK_H,
  R_B,
  ZETA,
  INTEGRANDS
};

/* Those up to NODAL are claimed of linear problems only. */
enum {
  MAXIMUM,
  THEOREM1,
  THEOREM2_LOWER,
  THEOREM2,
  COROLLARY,
  NODAL,
  SEMILINEAR_LOWER,
  SEMILINEAR,
  SEMILINEAR_PRINTED,
  REPAIR,
  INEQUALITIES
};

struct audit {
  struct heat *p;
  double theta, lambda, L, mu; /* set these five, and leave the rest zero */
  double ratio[INEQUALITIES];  /* left over right, at the latest node */
  double integral[3][INTEGRANDS], most_e, most_e_hat, most_R;
  vector bubble, u, error, residual;
};

void audit_step(struct audit *a, struct chord step);
/* The bubble of U-check, on the step that e has in hand. */
void repaired_bubble(struct estimator *e, double *bubble);

/* Point q of the audit, and its weight: a Gauss rule on (0, 1), and then the
 * two ends, which count only in maxima. */
static inline double audit_point(size_t q, double *weight) {
  double c = 0;
  *weight = 0;
  if (q >= AUDIT_GAUSS) return (double)(q - AUDIT_GAUSS);
  gsl_integration_glfixed_table *rule =
      gsl_integration_glfixed_table_alloc(AUDIT_GAUSS);
  MUST(rule ? gsl_integration_glfixed_point(0, 1, q, &c, weight, rule)
            : GSL_ENOMEM);
  gsl_integration_glfixed_table_free(rule);
  return c;
}

/* Audits N equal steps. */
static inline void audit_run(struct audit *a, size_t N) {
  const struct chord *steps = plain_solve(a->p, N);
  for (size_t n = 0; n < N; n++) audit_step(a, steps[n]);
}

#endif
