/* Examples 1 to 4 by the library, through its public interface. */
#include "study/plain.h"

/* The plain program's B and u, in values at the points. */
static int source(double t, const double *u, double *b, void *params) {
  struct heat *p = params;
  const struct example *e = p->example;
  for (size_t i = 0; i < p->n; i++)
    b[i] = plain_source(e, p->x[i], t, u ? u[i] : 0);
  return 0;
}

static int boundary(double t, size_t count, const double *x, double *values,
                    void *params) {
  const struct example *e = ((const struct heat *)params)->example;
  (void)t;
  for (size_t j = 0; j < count; j++)
    values[j] = e->boundary[2 * x[3 * j] > e->left + e->right];
  return 0;
}

static int exact(double t, double *u, void *params) {
  vector v = {0};
  TRY(plain_u(params, t, v));
  plain_transform(params, v, u);
  return 0;
}

/* The largest relative difference from the plain program's row. */
static double difference(struct heat *p, size_t N, const expmid_report *plain,
                         expmid_backend backend) {
  const struct example *e = p->example;
  expmid_box box = {
      1, {e->left}, {e->right}, {e->M}, .diffusion = e->diffusion};
  vector initial = {0};
  plain_transform(p, p->initial, initial);
  expmid_problem problem = {.B = source,
                            .dependence =
                                e->g ? EXPMID_POINTWISE : EXPMID_FORCING,
                            .boundary = boundary,
                            .exact = exact,
                            .params = p,
                            .initial = initial,
                            .end = p->T};
  MUST(expmid_operator_box(&problem.A, &box, backend, NULL));
  expmid_report r =
      report_of(&problem, (expmid_options){.steps = N, .no_bound = true}, NULL);
  expmid_operator_free(problem.A);
  struct indices ei = indices_of(plain, !e->g);
  double largest = 0, ratios[] = {r.E_T / plain->E_T,
                                  r.E_inf / plain->E_inf,
                                  r.E_1 / plain->E_1,
                                  r.E_U / plain->E_U,
                                  r.E_B / plain->E_B,
                                  r.zeta_U / plain->zeta_U,
                                  r.ei_L * ei.lower_error / ei.lower,
                                  r.ei_U * ei.upper_error / ei.upper};
  for (size_t i = 0; i < COUNT(ratios); i++)
    largest = isnan(ratios[i]) ? INFINITY : fmax(largest, fabs(ratios[i] - 1));
  return largest;
}

void print_backends(void) {
  puts("example,N,spectral,lanczos,rational,dense");
  for (size_t i = EXAMPLE1; i <= EXAMPLE4; i++) {
    struct heat *p = heat_alloc(&examples[i]);
    for (size_t N = 10; N <= most_steps(p->example); N *= 2) {
      expmid_report plain = plain_row(p, N);
      ROW((double)i + 1, (double)N, difference(p, N, &plain, EXPMID_SPECTRAL),
          difference(p, N, &plain, EXPMID_LANCZOS),
          difference(p, N, &plain, EXPMID_RATIONAL),
          difference(p, N, &plain, EXPMID_DENSE));
    }
    heat_free(p);
  }
}

/* Bounds on the midpoint method's final error, from the problem files. */
void print_bounds(void) {
  puts("example,N,error,lower,upper,lower_ratio,upper_ratio,proved");
  for (size_t i = EXAMPLE1; i <= EXAMPLE4; i++) {
    expmid_problem problem = problem_named(examples[i].name);
    for (size_t N = 10; N <= most_steps(&examples[i]); N *= 2) {
      double error = 0;
      expmid_report r = report_of(
          &problem, (expmid_options){.steps = N, .no_estimators = true},
          &error);
      ROW((double)i + 1, (double)N, error, r.lower, r.upper, r.lower / error,
          r.upper / error, r.proved);
    }
    expmid_problem_free(&problem);
  }
}
