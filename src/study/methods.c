/* Observed orders, and what the control of steps achieves. */
#include "io/model.h"
#include "study/study.h"

static expmid_report run(const expmid_problem *problem, expmid_options options,
                         observer_fn *observer) {
  expmid_solver *s = NULL;
  MUST(expmid_solver_alloc(&s, problem, &options, NULL));
  MUST(expmid_solver_run(s, observer, NULL));
  expmid_report report = *expmid_solver_report(s);
  expmid_solver_free(s);
  return report;
}

static expmid_report run_bare(const expmid_problem *problem, const char *method,
                              size_t steps) {
  return run(problem,
             (expmid_options){method, .steps = steps, .no_bound = true,
                              .no_estimators = true, .iteration_tol = 1e-15},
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
  struct trial trial;
  MUST(expmid_operator_dense(&scalar.A, &one.matrix, NULL, EXPMID_AUTO, NULL));
  trial_begin(&trial, EXAMPLE3, EXPMID_SPECTRAL);
  puts("method,classical,N_scalar,error_scalar,order_scalar,N_stiff,error_"
       "stiff,order_stiff");
  for (size_t i = 0; i < METHODS; i++) {
    printf("%s,%zu", methods[i], i + 1);
    print_order(&scalar, methods[i]);
    print_order(&trial.problem, methods[i]);
    putchar('\n');
  }
  trial_end(&trial);
  expmid_operator_free(scalar.A);
}

void print_tolerances(void) {
  puts("tol,method,steps_1,error_1,upper_1,steps_2,error_2,upper_2,steps_3,"
       "error_3,upper_3,steps_4,error_4,upper_4");
  for (int digits = 2; digits <= 10; digits++) {
    double tol = pow(10, -digits);
    for (size_t example = EXAMPLE1; example <= EXAMPLE4; example++) {
      struct trial trial;
      trial_begin(&trial, example, EXPMID_SPECTRAL);
      trial_sharpen(&trial);
      expmid_report r = run(&trial.problem, (expmid_options){.tol = tol}, NULL);
      if (example == EXAMPLE1) printf("%.0e,%s", tol, r.method);
      printf(",%zu,%.3f,%.3f", r.steps, r.E_T / tol, r.upper_max / tol);
      trial_end(&trial);
    }
    putchar('\n');
  }
}

static struct model transient;

/* The fewest equal steps, to within 3 %, whose largest error is no greater. */
static size_t uniform_steps(const char *method, double error) {
  size_t low = 0, high = 64;
  for (; run_bare(&transient.problem, method, high).E_inf > error; high *= 2)
    low = high;
  while (high - low > high / 32 + 1) {
    size_t middle = (low + high) / 2;
    *(run_bare(&transient.problem, method, middle).E_inf > error ? &low
                                                                 : &high) =
        middle;
  }
  return high;
}

static const expmid_options controls[] = {{"midpoint", .tol = 1e-4,
                                           .control = EXPMID_BY_ESTIMATORS,
                                           .no_bound = true},
                                          {"midpoint", .tol = 1e-4},
                                          {"gauss3", .tol = 1e-4},
                                          {"gauss3", .tol = 1e-8}};

static const char *control_name(const expmid_options *o) {
  return o->control == EXPMID_BY_BOUND ? "bound" : "estimators";
}

void print_adaptive(void) {
  MUST(model_load(&transient, "data/problems/transient.ini", EXPMID_AUTO));
  puts("control,method,tol,steps,rejected,passes,E_inf,uniform,saving");
  for (size_t i = 0; i < COUNT(controls); i++) {
    expmid_options options = controls[i];
    expmid_report r = run(&transient.problem, options, NULL);
    size_t uniform = uniform_steps(r.method, r.E_inf);
    printf("%s,%s,%.0e,%zu,%zu,%zu,%.2e,%zu,%.1f\n", control_name(&options),
           r.method, options.tol, r.steps, r.rejected, r.passes, r.E_inf,
           uniform, (double)uniform / (double)r.steps);
  }
  model_free(&transient);
}

/* The pass that is to be printed, and under what label. */
static size_t shown_pass, shown_control;

static int print_node(expmid_solver *s, void *params) {
  const expmid_report *r = &s->report;
  (void)params;
  if (r->passes == shown_pass && r->steps > 0)
    ROW((double)shown_control, r->t, r->k, r->E_T, r->upper);
  return 0;
}

void print_steps(void) {
  MUST(model_load(&transient, "data/problems/transient.ini", EXPMID_AUTO));
  puts("control,t,k,error,upper");
  for (shown_control = 0; shown_control < 3; shown_control++) {
    expmid_options options = controls[shown_control];
    shown_pass = run(&transient.problem, options, NULL).passes;
    run(&transient.problem, options, print_node);
  }
  model_free(&transient);
}
