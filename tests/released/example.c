#include <expmid.h>
#include <stdio.h>

static int B(double t, const double *u, double *b, void *params) {
  for (int i = 0; i < 99; i++) b[i] = *(double *)params * t - u[i] * u[i];
  return 0;
}

int main(void) {
  double u[99] = {0}, heat = 20;
  expmid_box box = {1, .upper = {1}, .cells = {100}, .diffusion = 1};
  expmid_problem p = {.B = B, .params = &heat, .initial = u, .end = 1};
  expmid_options options = {.tol = 1e-8};
  expmid_solver *s = NULL;
  int failed = expmid_operator_box(&p.A, &box, EXPMID_AUTO, NULL) ||
               expmid_solver_alloc(&s, &p, &options, NULL) ||
               expmid_solver_run(s, NULL, NULL) || expmid_solver_value(s, 1, u);
  if (!failed) printf("u(1/2) = %.6f, with a time error below 1e-8\n", u[49]);
  expmid_solver_free(s);
  expmid_operator_free(p.A);
  return failed;
}
