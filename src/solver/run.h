/* The inside of a solver.  Calls go from driver.c to control.c, pass.c and
 * steps.c, and from those to node.c and the companion. */
#ifndef RUN_H
#define RUN_H

#include "solver/companion.h"
#include "solver/solver.h"
#include "step/estimator.h"

typedef int observer_fn(expmid_solver *s, void *params);

enum mode {
  GIVEN_STEPS,   /* U, and Z beside it if there is to be a bound */
  BY_ESTIMATORS, /* the same, on steps that the estimators choose */
  PAIR,          /* U, on steps that its distance from Z chooses */
  ALONE,         /* Z, on its own pieces */
  TWINS          /* the same, with U beside it for an estimate */
};

struct expmid_solver {
  expmid_options options;
  enum mode mode;
  struct rhs B;
  const char *method; /* the name of the rule */
  struct rule rule;   /* of the method that is named, or of single steps */
  struct stepper *stepper, *twin; /* made when first needed */
  struct estimator *estimator;    /* NULL without estimators */
  struct companion *Z;            /* NULL if nothing needs one */
  double *initial, *U, *before, *work[2];
  bool dense; /* a stepper still holds the step that led to the node */
  /* A step fills `next`; only accept_step makes it the report. */
  expmid_report report, next;
  double tau; /* the local tolerance of U, as a part of the whole */
  double
      strictness; /* the factor by which passes have tightened the goal of Z */
  double known_norm; /* the largest, in earlier passes */
  struct pass {
    double local;      /* the largest local error over tau */
    double measured;   /* the largest global error, as estimated */
    double t;          /* when the pace was last taken, */
    size_t rejected;   /* and the rejections by then */
    double eta, floor; /* the largest of each */
    bool near_floor; /* eta was mostly round-off when it passed the tolerance */
  } pass;
  observer_fn *observer;
  void *params;
  int verdict; /* what the observer returned, if it stopped the run */
  char message[1024];
  enum cause cause;
  struct pool pool;
};

/* node.c */
enum mode first_mode(const expmid_solver *s);
int enter_mode(expmid_solver *s, enum mode mode);
int restart(expmid_solver *s);
int observe(expmid_solver *s);
/* Completes s->next for a step from the node to t1, and makes it the node. */
int accept_step(expmid_solver *s, double t1);
int cannot_meet(expmid_solver *s, const char *reason);

/* steps.c.  Each tries one step and leaves it for accept_step. */
int step_given(expmid_solver *s, double t1);
/* *local is the local error over what is allowed.  If that is above 1, the step
 * is unfinished. */
int step_named(expmid_solver *s, double t1, double *local);
int step_galerkin(expmid_solver *s, double stop);

/* pass.c */
int run_pass(expmid_solver *s);
int step_to(expmid_solver *s, double t);
/* control.c */
int run_to_tolerance(expmid_solver *s);
int run_given_steps(expmid_solver *s);

static inline bool Z_is_answer(const expmid_solver *s) {
  return s->mode == ALONE || s->mode == TWINS;
}

static inline bool is_bounded(const expmid_solver *s) {
  return s->Z && s->Z->rigour != ESTIMATED;
}

/* Whether sampled slopes promise more growth than they can be trusted with. */
static inline bool outgrows_estimate(const expmid_solver *s) {
  const struct position *at = &s->Z->now;
  double ahead = fmax(0, at->account.a) * (s->B.problem.end - at->t);
  return log(at->account.rise) + ahead > most_foresight;
}

/* By what is known so far of the size of the solution. */
static inline double tolerance_of(const expmid_solver *s) {
  double size = fmax(s->report.norm_max, s->known_norm);
  return fmax(s->options.tol, s->options.rtol * size);
}

#endif
