/* The inside of a solver.  The report defines and explains the companion and
 * the control of steps; solver.c and driver.c hold their plumbing. */
#ifndef SOLVER_H
#define SOLVER_H

#include "step/estimators.h"

#include "companion-state.h"

typedef int observer_fn(expmid_solver *s, void *params);

struct expmid_solver {
  expmid_options options;
  struct rhs B;
  struct stepper stepper;
  struct reconstruction *hat; /* NULL without estimators */
  struct companion *Z;        /* NULL if nothing needs one */
  double *initial, *U, *before, *work[2];
  bool dense; /* the stepper still holds the step that led to U */
  /* A step fills `next`; only accept_step makes it the report. */
  expmid_report report, next;
  /* Local tolerances, of the solution's steps and of the companion's. */
  double tau, tau_Z;
  struct pass {
    double local;    /* the largest local error over tau */
    double measured; /* the largest global error, as estimated */
    double eta;      /* the largest eta */
    bool missed;     /* tol, at some node */
  } pass;
  observer_fn *observer;
  void *params;
  int verdict; /* what the observer returned, if it stopped the run */
  char message[320];
  struct pool pool;
};

/* expmid_solver_alloc, with the cause of a refusal; and the cause of the latest
 * failure of a run. */
int solver_make(expmid_solver **s, const expmid_problem *problem,
                const expmid_options *options, struct fault *fault);
enum cause solver_cause(const expmid_solver *s);

/* companion.c */
int accompany(struct companion *Z, const struct stepper *guide, double t1,
              double allowance);
void report_bounds(expmid_solver *s);

/* control.c */
int try_step(expmid_solver *s, double t1, double tau, double *local);
int adapt(expmid_solver *s, double stop, double *k);
int run_to_tolerance(expmid_solver *s);
int run_fixed(expmid_solver *s);

/* driver.c */
void restart(expmid_solver *s);
int accept_step(expmid_solver *s);
int run_pass(expmid_solver *s);
int cannot_meet(expmid_solver *s, const char *reason);

/* The tolerance of the stage iteration, beside a local tolerance tau. */
static inline double iteration_tol(const expmid_solver *s, double tau) {
  if (s->options.iteration_tol > 0) return s->options.iteration_tol;
  if (tau < INFINITY) return tau / 8;
  return s->stepper.s == 1 ? 1e-10 : 1e-12;
}

/* The next node on the way to `stop`, in equal steps of about k. */
static inline double next_node(double t, double stop, double k) {
  double pieces = ceil((stop - t) / k - 0.05);
  return pieces > 1 ? t + (stop - t) / pieces : stop;
}

/* What to multiply a step by, when its error was `ratio` times the allowed. */
static inline double resize(double ratio, size_t order) {
  return fmin(4, fmax(0.1, 0.85 * pow(ratio, -1 / (double)order)));
}

static inline double span_of(const expmid_problem *p) {
  return p->end - p->start;
}

static inline bool too_short(const expmid_problem *p, double t, double k) {
  return k <= fmax(64 * DBL_EPSILON * fabs(t), 1e-30 * span_of(p));
}

/* Whether a shorter step might succeed where one failed. */
static inline bool curable(int status) {
  return status == GSL_EMAXITER || status == GSL_EBADFUNC;
}

static inline int stuck(expmid_operator *A, int status) {
  if (status == GSL_EBADFUNC) return status;
  return fail(A, GSL_ETOL,
              "the steps shrink to nothing; the solution blows up here, or the "
              "data jump at a time that is not among the breaks");
}

#endif
