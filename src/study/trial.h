/* The examples of the report, and runs of them. */
#ifndef TRIAL_H
#define TRIAL_H

#include "io/reference.h"
#include "solver/solver.h"

/* u_t = diffusion u_xx + reaction(u) + f(x, t) on (left, 1), up to t = 1. */
struct example {
  const char *name;
  double left;
  size_t cells;
  double diffusion;
  /* The solution if `solved`; otherwise its initial and boundary values. */
  double (*u)(double x, double t);
  double (*f)(double x, double t);
  bool solved;
  double (*reaction)(double u);
  double slope; /* a bound on that of the reaction */
};

enum {
  EXAMPLE1,
  EXAMPLE2,
  EXAMPLE3,
  EXAMPLE4,
  CONTROL,
  QUARTIC,
  COUNTEREXAMPLE,
  EXAMPLES
};
enum { MOST_CELLS = 100 };
extern const struct example examples[];

struct trial {
  const struct example *example;
  expmid_problem problem;
  size_t n;
  double x[MOST_CELLS], initial[MOST_CELLS];
  struct reference reference; /* unless the example is solved */
  expmid_solver *solver;
  const expmid_report *report;
};

/* In the study any failure is fatal. */
#define MUST(call) must(call, #call)
void must(int status, const char *call);

void trial_begin(struct trial *trial, size_t example, expmid_backend backend);
/* The bounds are sharper than the article's reference solution is exact.  This
 * puts a better one in its place. */
void trial_sharpen(struct trial *trial);
int trial_run(struct trial *trial, expmid_options options,
              observer_fn *observer, void *params);
void trial_end(struct trial *trial);

#endif
