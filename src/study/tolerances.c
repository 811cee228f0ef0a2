/* What the control of steps achieves. */
#include "study/study.h"

static void print_run(const char *example, const char *method, double tol) {
  expmid_problem problem = problem_named(example);
  double error = 0;
  expmid_report r =
      report_of(&problem, (expmid_options){method, .tol = tol}, &error);
  printf("%s,%s,%.0e,%zu,%.2g,%.2g\n", method ? "named" : "plain", example, tol,
         r.steps, error / tol, r.upper_max / tol);
  expmid_problem_free(&problem);
}

/* The final error and the largest bound, as fractions of the tolerance. */
void print_tolerances(void) {
  static const char *const names[] = {"example1", "example2", "example3",
                                      "example4"};
  puts("request,problem,tol,steps,error,upper");
  for (int named = 0; named < 2; named++)
    for (size_t i = 0; i < COUNT(names); i++)
      for (int digits = 2; digits <= 10; digits++)
        print_run(names[i],
                  !named       ? NULL
                  : digits < 6 ? "gauss2"
                               : "gauss3",
                  pow(10, -digits));
}

static double largest_error(const expmid_problem *problem, const char *method,
                            size_t steps) {
  expmid_options options = {method, .steps = steps, .no_bound = true,
                            .no_estimators = true};
  return report_of(problem, options, NULL).E_inf;
}

/* The fewest equal steps, to within 3 %, whose largest error is no greater. */
static size_t uniform_steps(const expmid_problem *problem, const char *method,
                            double error) {
  size_t low = 0, high = 64;
  for (; largest_error(problem, method, high) > error; high *= 2) low = high;
  while (high - low > high / 32 + 1) {
    size_t middle = (low + high) / 2;
    *(largest_error(problem, method, middle) > error ? &low : &high) = middle;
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
  expmid_problem problem = problem_named("transient");
  puts("control,method,tol,steps,rejected,passes,E_inf,uniform,saving");
  for (size_t i = 0; i < COUNT(controls); i++) {
    expmid_options options = controls[i];
    expmid_report r = report_of(&problem, options, NULL);
    size_t uniform = uniform_steps(&problem, r.method, r.E_inf);
    printf("%s,%s,%.0e,%zu,%zu,%zu,%.2e,%zu,%.1f\n", control_name(&options),
           r.method, options.tol, r.steps, r.rejected, r.passes, r.E_inf,
           uniform, (double)uniform / (double)r.steps);
  }
  expmid_problem_free(&problem);
}
