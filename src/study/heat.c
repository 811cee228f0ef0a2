/* The plumbing of the plain program: its memory, and its diagonal A in the form
 * that the estimators take. */
#include "study/plain.h"

static double heat_dot(expmid_operator *A, const double *v, const double *w) {
  return ((struct heat *)A)->dx * weighted_dot(A->n, NULL, v, w);
}

static int heat_apply(expmid_operator *A, const double *v, double *Av) {
  for (size_t j = 0; j < A->n; j++)
    Av[j] = ((struct heat *)A)->lambda[j] * v[j];
  return GSL_SUCCESS;
}

static int heat_solve(expmid_operator *A, const double *v, double *x) {
  for (size_t j = 0; j < A->n; j++) x[j] = v[j] / ((struct heat *)A)->lambda[j];
  return GSL_SUCCESS;
}

/* The estimators ask only for the flow from zero under a constant. */
static int heat_flow(expmid_operator *A, struct flow *f) {
  static const vector zero;
  if (f->start || f->s != 1 || f->count != 1) return GSL_EINVAL;
  plain_flow((struct heat *)A, f->c[0] * f->k, zero, f->p[0], f->z[0]);
  return GSL_SUCCESS;
}

static const struct backend plain = {.name = "plain",
                                     .dot = heat_dot,
                                     .apply = heat_apply,
                                     .solve = heat_solve,
                                     .flow = heat_flow};

void *heat_take(struct heat *p, size_t count, size_t size) {
  void *memory = pool_take(&p->pool, count, size);
  MUST(p->pool.failed ? GSL_ENOMEM : GSL_SUCCESS);
  return memory;
}

double *heat_vector(struct heat *p) { return heat_take(p, 1, sizeof(vector)); }

struct heat *heat_alloc(const struct example *example) {
  struct heat *p = calloc(1, sizeof *p);
  if (!p) abort();
  p->example = example;
  p->A.backend = &plain;
  p->A.n = p->n = example->M - 1;
  p->T = 1;
  estimator_init(&p->estimator, &p->A, plain_B, p, &p->pool);
  p->A.work = heat_vector(p);
  p->gauge = (struct gauge){&p->A, plain_u, .params = p};
  p->gauge.u = heat_vector(p);
  p->gauge.U = heat_vector(p);
  plain_grid(p);
  return p;
}

void heat_free(struct heat *p) {
  pool_free(&p->pool);
  free(p);
}
