/* Making a problem of an example. */
#include "study/trial.h"
#include <stdio.h>

void must(int status, const char *call) {
  if (status == GSL_SUCCESS) return;
  (void)fprintf(stderr, "%s: %s\n", call, gsl_strerror(status));
  exit(1);
}

static int source(double t, const double *u, double *b, void *params) {
  const struct trial *trial = params;
  const struct example *e = trial->example;
  for (size_t i = 0; i < trial->n; i++)
    b[i] = (e->f ? e->f(trial->x[i], t) : 0) +
           (e->reaction ? e->reaction(u[i]) : 0);
  return 0;
}

static int boundary(double t, size_t count, const double *x, double *values,
                    void *params) {
  for (size_t j = 0; j < count; j++)
    values[j] = ((const struct trial *)params)->example->u(x[3 * j], t);
  return 0;
}

static int exact(double t, double *u, void *params) {
  struct trial *trial = params;
  if (!trial->example->solved) return reference_value(&trial->reference, t, u);
  for (size_t i = 0; i < trial->n; i++)
    u[i] = trial->example->u(trial->x[i], t);
  return 0;
}

/* The reference is in the eigenbasis, whatever the back end. */
void trial_begin(struct trial *trial, size_t example, expmid_backend backend) {
  const struct example *e = &examples[example];
  expmid_box box = {1, {e->left}, {1}, {e->cells}, .diffusion = e->diffusion};
  *trial = (struct trial){e, .n = e->cells - 1};
  trial->problem = (expmid_problem){.B = source,
                                    .dependence = e->reaction ? EXPMID_POINTWISE
                                                              : EXPMID_FORCING,
                                    .slope_bound = &e->slope,
                                    .boundary = e->solved ? NULL : boundary,
                                    .exact = exact,
                                    .params = trial,
                                    .initial = trial->initial,
                                    .end = 1};
  trial->reference = (struct reference){trial->problem, .steps = 10000};
  MUST(expmid_operator_box(&trial->problem.A, &box, backend, NULL));
  MUST(expmid_operator_box(&trial->reference.problem.A, &box, EXPMID_SPECTRAL,
                           NULL));
  for (size_t i = 0; i < trial->n; i++) {
    double x[3];
    expmid_operator_node(trial->problem.A, i, x);
    trial->x[i] = x[0];
    trial->initial[i] = e->u(x[0], 0);
  }
}

void trial_sharpen(struct trial *trial) {
  trial->reference.options.method = "gauss5";
  trial->reference.steps = 400;
}

void trial_end(struct trial *trial) {
  expmid_solver_free(trial->solver);
  reference_free(&trial->reference);
  expmid_operator_free(trial->problem.A);
  expmid_operator_free(trial->reference.problem.A);
}
