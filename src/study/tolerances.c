/* What the control of steps achieves. */
#include "study/study.h"

void print_tolerances(void) {
  static const char *const names[] = {"example1", "example2", "example3",
                                      "example4"};
  puts("tol,method,steps_1,error_1,upper_1,steps_2,error_2,upper_2,steps_3,"
       "error_3,upper_3,steps_4,error_4,upper_4");
  for (int digits = 2; digits <= 10; digits++) {
    double tol = pow(10, -digits), error = 0;
    for (size_t i = 0; i < COUNT(names); i++) {
      expmid_problem problem = problem_named(names[i]);
      expmid_report r =
          report_of(&problem, (expmid_options){.tol = tol}, &error);
      if (i == 0) printf("%.0e,%s", tol, r.method);
      printf(",%zu,%.3f,%.3f", r.steps, error / tol, r.upper_max / tol);
      expmid_problem_free(&problem);
    }
    putchar('\n');
  }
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

/* The pass that is to be printed, and under what label. */
struct shown {
  size_t pass, control;
};

static int print_node(expmid_solver *s, void *params) {
  const expmid_report *r = expmid_solver_report(s);
  const struct shown *shown = params;
  if (r->passes == shown->pass && r->steps > 0)
    ROW((double)shown->control, r->t, r->k, r->E_T, r->upper);
  return 0;
}

void print_steps(void) {
  expmid_problem problem = problem_named("transient");
  puts("control,t,k,error,upper");
  for (size_t i = 0; i < 3; i++) {
    struct shown shown = {report_of(&problem, controls[i], NULL).passes, i};
    expmid_solver *s = NULL;
    MUST(expmid_solver_alloc(&s, &problem, &controls[i], NULL));
    MUST(expmid_solver_run(s, print_node, &shown));
    expmid_solver_free(s);
  }
  expmid_problem_free(&problem);
}
