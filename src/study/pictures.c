/* The data of the figures that no table holds. */
#include "operator/krylov.h"
#include "study/study.h"

/* The final error of Example 1 over k^2, and the square of its slope. */
void print_layer(void) {
  puts("N,x,error,middle,slope");
  for (size_t steps = 10; steps <= 160; steps *= 4) {
    struct trial trial;
    double U[MOST_CELLS] = {0}, before = 0, N = (double)steps;
    trial_begin(&trial, EXAMPLE1, EXPMID_SPECTRAL);
    MUST(trial_run(&trial, (expmid_options){.steps = steps, .no_bound = true},
                   NULL, NULL));
    MUST(expmid_solver_value(trial.solver, 1, U));
    ROW(N, 0, 0, NAN, NAN);
    for (size_t i = 0; i < MOST_CELLS / 2; i++) {
      double x = trial.x[i], e = (trial.example->u(x, 1) - U[i]) * N * N;
      ROW(N, x, e, x - 0.5 / MOST_CELLS, pow((e - before) * MOST_CELLS, 2));
      before = e;
    }
    trial_end(&trial);
  }
}

static double at_centre(expmid_operator *A, const double *v) {
  double u[MOST_CELLS] = {0};
  A->backend->leave(A, v, u);
  return u[A->n / 2];
}

static int draw_step(expmid_solver *s, void *params) {
  const struct trial *trial = params;
  struct reconstruction *r = s->hat;
  expmid_operator *A = trial->problem.A;
  if (s->report.steps == 0 || s->report.steps > 4) return GSL_SUCCESS;
  TRY(phi_1(r, r->AdU, r->work));
  double hat = at_centre(A, r->bubble),
         check = hat - r->k / 2 * at_centre(A, r->work);
  for (int i = 0; i <= 24; i++) {
    double c = i / 24.0, t = r->t + c * r->k, bubble = r->k * c * (1 - c);
    double U = at_centre(A, r->U0) + c * r->k * at_centre(A, r->dU);
    printf("%.17g,%.17g,%.17g,%.17g,%.17g\n", t, trial->example->u(0.5, t), U,
           U - bubble * hat, U - bubble * check);
  }
  return GSL_SUCCESS;
}

void print_reconstructions(void) {
  struct trial trial;
  puts("t,u,U,U_hat,U_check");
  trial_begin(&trial, COUNTEREXAMPLE, EXPMID_SPECTRAL);
  MUST(trial_run(&trial, (expmid_options){.steps = 10, .no_bound = true},
                 draw_step, &trial));
  trial_end(&trial);
}

static int draw_state(expmid_solver *s, void *params) {
  const struct trial *trial = params;
  double U[MOST_CELLS] = {0}, t = s->report.t;
  if (s->report.steps % 20 != 0) return GSL_SUCCESS;
  TRY(expmid_solver_value(s, t, U));
  ROW(t, -1, trial->example->u(-1, t));
  for (size_t i = 0; i < trial->n; i++) ROW(t, trial->x[i], U[i]);
  ROW(t, 1, trial->example->u(1, t));
  return GSL_SUCCESS;
}

void print_allen_cahn(void) {
  struct trial trial;
  puts("t,x,u");
  trial_begin(&trial, EXAMPLE4, EXPMID_SPECTRAL);
  MUST(trial_run(&trial, (expmid_options){.steps = 80, .no_bound = true},
                 draw_state, &trial));
  trial_end(&trial);
}

/* v = phi_1(-A/50) applied to ones.  Returns the error that is reported. */
static double phi_of_ones(expmid_operator *A, double tol, double *v) {
  double *p = pool_vector(&A->pool, A->n), *z = pool_vector(&A->pool, A->n);
  MUST(A->pool.failed);
  for (size_t i = 0; i < A->n; i++) v[i] = 50;
  A->backend->enter(A, v, p);
  struct flow f = {0.02, NULL, 1, &p, 1, &(double){1}, &z, .tol = tol};
  MUST(A->backend->flow(A, &f));
  A->backend->leave(A, z, v);
  return f.error;
}

void print_lanczos(void) {
  puts("backend,M,m,error,reported");
  for (size_t cells = 25; cells <= 100; cells *= 4)
    for (expmid_backend backend = EXPMID_LANCZOS; backend <= EXPMID_RATIONAL;
         backend++) {
      expmid_box box = {2, {0}, {1, 1}, {cells, cells}, .diffusion = 1};
      expmid_operator *exact = NULL, *A = NULL;
      static double u[100 * 100], v[100 * 100];
      MUST(expmid_operator_box(&exact, &box, EXPMID_SPECTRAL, NULL));
      MUST(expmid_operator_box(&A, &box, backend, NULL));
      phi_of_ones(exact, 0, u);
      for (int digits = 1; digits <= 11; digits++) {
        double reported = phi_of_ones(A, 2 * pow(10, -digits), v);
        for (size_t i = 0; i < A->n; i++) v[i] -= u[i];
        printf("%s,", expmid_operator_backend(A));
        ROW((double)cells, (double)((struct krylov *)A->own)->processes->T.m,
            expmid_operator_norm(A, v), reported);
      }
      expmid_operator_free(exact);
      expmid_operator_free(A);
    }
}
