/* The tables of the examples. */
#include "study/audit.h"
#include "study/study.h"

void print_cells(size_t count, const double *values) {
  for (size_t i = 0; i < count; i++) {
    if (!isnan(values[i])) printf("%.8g", values[i]);
    putchar(i + 1 < count ? ',' : '\n');
  }
}

static size_t most_steps(size_t example) {
  return example == EXAMPLE4 ? 80 : 320;
}

/* The constants that the report's table of inequalities states. */
static struct audit constants_for(const struct trial *trial, size_t example) {
  MUST(operator_ground(trial->problem.A));
  if (example == EXAMPLE3)
    return (struct audit){
        .theta = 1.0 / 6, .lambda = 1.0 / 6, .L = sqrt(2.0 / 3)};
  if (example == EXAMPLE4)
    return (struct audit){
        .theta = 1.0 / 8, .L = 2 / trial->problem.A->lambda_1, .mu = 1};
  return (struct audit){.theta = 1.0 / 12};
}

static expmid_report bounded_run(size_t example, size_t steps) {
  struct trial trial;
  trial_begin(&trial, example, EXPMID_SPECTRAL);
  trial_sharpen(&trial);
  MUST(trial_run(&trial,
                 (expmid_options){.steps = steps, .no_estimators = true}, NULL,
                 NULL));
  expmid_report report = *trial.report;
  trial_end(&trial);
  return report;
}

static void print_row(size_t example, size_t steps) {
  struct trial trial;
  trial_begin(&trial, example, EXPMID_SPECTRAL);
  struct audit a = constants_for(&trial, example);
  MUST(trial_run(&trial, (expmid_options){.steps = steps, .no_bound = true},
                 auditor, &a));
  const expmid_report *r = trial.report, b = bounded_run(example, steps);
  bool linear = !trial.example->reaction;
  for (size_t i = MAXIMUM; !linear && i <= COROLLARY; i++) a.ratio[i] = NAN;
  struct indices ei = indices_of(r, linear);
  struct inferred printed = example <= EXAMPLE3
                                ? infer(example, steps)
                                : (struct inferred){NAN, NAN, NAN};
  const double *q = a.ratio;
  ROW((double)steps, r->E_T, r->E_inf, r->E_1, r->E_U, r->E_B, r->zeta_U,
      ei.lower, ei.lower_error, ei.upper_error, ei.upper, r->ei_L, r->ei_U,
      printed.E_1, printed.E_B, printed.E_U, sqrt(a.integral[0][R_HAT]),
      sqrt(a.integral[0][R_CHECK]), q[MAXIMUM], q[THEOREM1], q[THEOREM2_LOWER],
      q[THEOREM2], q[COROLLARY], q[SEMILINEAR_LOWER], q[SEMILINEAR],
      q[SEMILINEAR_PRINTED], q[REPAIR], b.lower, b.upper, b.lower / b.E_T,
      b.upper / b.E_T);
  trial_end(&trial);
}

void print_example(size_t example) {
  puts("N,E_T,E_inf,E_1,E_U,E_B,zeta_U,lower_estimator,lower_error,upper_error,"
       "upper_estimator,ei_L,ei_U,"
       "E_1_inferred,E_B_inferred,E_U_inferred,R_hat,R_check,maximum,theorem1,"
       "theorem2_lower,theorem2,corollary,"
       "semilinear_lower,semilinear,semilinear_printed,repair,lower,upper,"
       "lower_ratio,upper_ratio");
  for (size_t steps = 10; steps <= most_steps(example); steps *= 2)
    print_row(example, steps);
}

static void six_numbers(size_t example, size_t steps, expmid_backend backend,
                        double *numbers) {
  struct trial trial;
  trial_begin(&trial, example, backend);
  MUST(trial_run(&trial, (expmid_options){.steps = steps, .no_bound = true},
                 NULL, NULL));
  const expmid_report *r = trial.report;
  memcpy(numbers,
         (double[]){r->E_T, r->E_inf, r->E_1, r->E_U, r->E_B, r->zeta_U},
         6 * sizeof *numbers);
  trial_end(&trial);
}

/* The largest relative difference between Lanczos and the eigenbasis. */
void print_backends(void) {
  puts("example,N,difference");
  for (size_t example = EXAMPLE1; example <= EXAMPLE4; example++)
    for (size_t steps = 10; steps <= most_steps(example); steps *= 2) {
      double exact[6], krylov[6], largest = 0;
      six_numbers(example, steps, EXPMID_SPECTRAL, exact);
      six_numbers(example, steps, EXPMID_LANCZOS, krylov);
      for (size_t i = 0; i < 6; i++)
        largest = fmax(largest, fabs(krylov[i] / exact[i] - 1));
      ROW((double)example + 1, (double)steps, largest);
    }
}
