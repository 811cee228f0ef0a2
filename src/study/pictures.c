/* The data of those figures of Part I that no table holds. */
#include "study/audit.h"

/* The final error of Example 1 over k^2, and the square of its slope. */
void print_layer(void) {
  struct heat *p = heat_alloc(&examples[EXAMPLE1]);
  puts("N,x,error,middle,slope");
  for (size_t steps = 10; steps <= 160; steps *= 4) {
    double before = 0, N = (double)steps;
    vector U = {0};
    plain_transform(p, plain_solve(p, steps)[steps - 1].U1, U);
    ROW(N, 0, 0, NAN, NAN);
    for (size_t i = 0; i <= p->n / 2; i++) {
      double x = p->x[i], e = (p->example->u(x, 1) - U[i]) * N * N;
      ROW(N, x, e, x - p->dx / 2, pow((e - before) / p->dx, 2));
      before = e;
    }
  }
  heat_free(p);
}

static double at_centre(const struct heat *p, const double *v) {
  vector u = {0};
  plain_transform(p, v, u);
  return u[p->n / 2];
}

/* The first four of ten steps. */
void print_reconstructions(void) {
  struct heat *p = heat_alloc(&examples[COUNTEREXAMPLE]);
  struct estimator *e = &p->estimator;
  const struct chord *steps = plain_solve(p, 10);
  vector repaired = {0};
  puts("t,u,U,U_hat,U_check");
  for (size_t n = 0; n < 4; n++) {
    MUST(prepare_step(e, steps[n]));
    repaired_bubble(e, repaired);
    for (int i = 0; i <= 24; i++) {
      double c = i / 24.0, t = e->step.t0 + c * e->k, b = e->k * c * (1 - c);
      MUST(find_residuals(e, c));
      double U = at_centre(p, e->U);
      ROW(t, p->example->u(0.5, t), U, U - b * at_centre(p, e->bubble),
          U - b * at_centre(p, repaired));
    }
  }
  heat_free(p);
}

static void draw_allen_cahn(const char *label, const struct example *e) {
  struct heat *p = heat_alloc(e);
  const struct chord *steps = plain_solve(p, 80);
  for (size_t n = 0; n <= 80; n += 20) {
    double t = (double)n / 80;
    vector U = {0};
    plain_transform(p, n ? steps[n - 1].U1 : p->initial, U);
    for (size_t i = 0; i <= e->M; i++) {
      printf("%s %g,", label, t);
      ROW(e->left + (double)i * p->dx,
          i % e->M ? U[i - 1] : e->boundary[i > 0]);
    }
  }
  heat_free(p);
}

void print_allen_cahn(void) {
  puts("curve,x,u");
  draw_allen_cahn("stated", &examples[EXAMPLE4]);
  draw_allen_cahn("run", &examples[EXAMPLE4_AS_RUN]);
}
