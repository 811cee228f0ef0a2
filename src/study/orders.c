/* The observed orders of the named methods. */
#include "study/study.h"

static expmid_report run_bare(const expmid_problem *problem, const char *method,
                              size_t steps) {
  return report_of(problem,
                   (expmid_options){method, .steps = steps, .no_bound = true,
                                    .no_estimators = true,
                                    .iteration_tol = 1e-15},
                   NULL);
}

static int logistic(double t, const double *u, double *b, void *params) {
  (void)t, (void)params;
  *b = *u * (4 - *u);
  return 0;
}

static int logistic_solution(double t, double *u, void *params) {
  (void)params;
  *u = 3 / (1 + 29 * exp(-3 * t));
  return 0;
}

/* From the last doubling, up to 64 steps, whose error is well above round-off.
 */
static void print_order(const expmid_problem *problem, const char *method) {
  size_t steps = 4;
  double coarse = run_bare(problem, method, 4).E_T,
         fine = run_bare(problem, method, 8).E_T;
  for (; steps < 32; steps *= 2) {
    double finer = run_bare(problem, method, 4 * steps).E_T;
    if (finer < 1e-12) break;
    coarse = fine;
    fine = finer;
  }
  printf(",%zu,%.2e,%.2f", steps, fine, log2(coarse / fine));
}

const char *const methods[METHODS] = {"radau1", "midpoint", "radau2", "gauss2",
                                      "radau3", "gauss3",   "radau4", "gauss4",
                                      "radau5", "gauss5"};

void print_orders(void) {
  expmid_problem scalar = {.B = logistic,
                           .exact = logistic_solution,
                           .initial = &(double){0.1},
                           .end = 2};
  gsl_matrix_const_view one = gsl_matrix_const_view_array(&(double){1}, 1, 1);
  MUST(expmid_operator_dense(&scalar.A, &one.matrix, NULL, EXPMID_AUTO, NULL));
  expmid_problem stiff = problem_named("example3");
  puts("method,classical,N_scalar,error_scalar,order_scalar,N_stiff,error_"
       "stiff,order_stiff");
  for (size_t i = 0; i < METHODS; i++) {
    printf("%s,%zu", methods[i], i + 1);
    print_order(&scalar, methods[i]);
    print_order(&stiff, methods[i]);
    putchar('\n');
  }
  expmid_problem_free(&stiff);
  expmid_operator_free(scalar.A);
}
