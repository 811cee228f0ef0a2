/* Setting an audit to follow a run. */
#include "study/audit.h"
#include <gsl/gsl_integration.h>

int auditor(expmid_solver *s, void *params) {
  struct audit *a = params;
  if (s->report.steps > 0) return audit_step(a, s);
  *a = (struct audit){a->theta, a->lambda, a->L, .mu = a->mu};
  double **vectors[] = {&a->bubble, &a->u, &a->W, &a->error, &a->residual};
  for (size_t i = 0; i < COUNT(vectors); i++)
    *vectors[i] = pool_vector(&s->pool, s->B.problem.A->n);
  reconstruction_init(&a->r, &s->B, &s->pool);
  gsl_integration_glfixed_table *rule =
      gsl_integration_glfixed_table_alloc(AUDIT_POINTS);
  if (!rule) return GSL_ENOMEM;
  for (size_t q = 0; q < AUDIT_POINTS; q++)
    gsl_integration_glfixed_point(0, 1, q, &a->c[q], &a->w[q], rule);
  gsl_integration_glfixed_table_free(rule);
  return s->pool.failed ? GSL_ENOMEM : GSL_SUCCESS;
}
