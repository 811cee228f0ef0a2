/* Making a solver: checking what the caller asks for, and finding it memory. */
#include "solver/solver.h"
#include "operator/grid.h"

static int check_times(const expmid_problem *p, const char **why) {
  if (!(p->start < p->end && isfinite(span_of(p))))
    return refuse(why, "start and end must be finite, and end the later");
  if (p->break_count > 0 && !p->breaks)
    return refuse(why, "the breaks are missing");
  for (size_t i = 0; i < p->break_count; i++)
    if (!(p->breaks[i] > (i ? p->breaks[i - 1] : p->start) &&
          p->breaks[i] < p->end))
      return refuse(why, "the breaks must increase, between start and end");
  return GSL_SUCCESS;
}

static int check_problem(const expmid_problem *p, const char **why) {
  if (!p || !p->A || !p->initial)
    return refuse(why, "a problem needs an operator and an initial vector");
  if ((unsigned)p->dependence > EXPMID_COUPLED)
    return refuse(why, "there is no such dependence");
  if (p->slope_bound && !isfinite(*p->slope_bound))
    return refuse(why, "the slope bound is not finite");
  if (p->boundary && !(p->A->grid && p->A->grid->links))
    return refuse(why, "boundary values need a box with a Dirichlet boundary");
  if (p->load && p->A->grid) return refuse(why, "a box takes no load");
  return check_times(p, why);
}

static int check_options(const expmid_options *o, const expmid_problem *p,
                         const char **why) {
  if (!(o->tol >= 0 && isfinite(o->tol) && o->iteration_tol >= 0 &&
        isfinite(o->iteration_tol)))
    return refuse(why, "a tolerance must be finite and not negative");
  if (o->steps && o->tol > 0)
    return refuse(why, "give the steps or a tolerance, not both");
  if (o->steps > EXPMID_MAX_STEPS)
    return refuse(why, "the limit is " SPELT(EXPMID_MAX_STEPS) " steps");
  if ((unsigned)o->control > EXPMID_BY_ESTIMATORS)
    return refuse(why, "there is no such control");
  if (o->method && o->nodes)
    return refuse(why, "give a method or its nodes, not both");
  if (p->B && p->dependence == EXPMID_COUPLED && !p->slope_bound &&
      !o->no_bound)
    return refuse(why, "a coupled B needs a slope bound, or no_bound");
  return GSL_SUCCESS;
}

struct method {
  const char *name;
  size_t s;
  double c[STAGES];
};

static int given_nodes(const expmid_options *o, struct method *m,
                       const char **why) {
  if (o->stages < 1 || o->stages > STAGES)
    return refuse(why, "a method has 1 to " SPELT(EXPMID_MAX_STAGES) " stages");
  *m = (struct method){.name = "collocation", .s = o->stages};
  memcpy(m->c, o->nodes, m->s * sizeof *m->c);
  qsort(m->c, m->s, sizeof *m->c, increasing);
  for (size_t i = 0; i < m->s; i++)
    if (!(m->c[i] > (i ? m->c[i - 1] : 0) && m->c[i] <= 1))
      return refuse(why, "the nodes must be distinct, above 0 and at most 1");
  return GSL_SUCCESS;
}

/* More stages pay as the tolerance tightens. */
static const char *default_method(const expmid_options *o) {
  if (o->tol == 0 || o->control == EXPMID_BY_ESTIMATORS) return "midpoint";
  return o->tol > 3e-6 ? "gauss2" : o->tol > 3e-9 ? "gauss3" : "gauss4";
}

static int choose_method(const expmid_options *o, struct method *m,
                         const char **why) {
  static const char *const names[2][5] = {
      {"midpoint", "gauss2", "gauss3", "gauss4", "gauss5"},
      {"radau1", "radau2", "radau3", "radau4", "radau5"}};
  if (o->nodes) return given_nodes(o, m, why);
  const char *name = o->method ? o->method : default_method(o);
  if (strcmp(name, "gauss1") == 0) name = "midpoint";
  for (int radau = 0; radau < 2; radau++)
    for (int s = 1; s <= 5; s++)
      if (strcmp(name, names[radau][s - 1]) == 0) {
        *m = (struct method){.name = names[radau][s - 1], .s = (size_t)s};
        legendre_nodes(s, radau, m->c);
        return GSL_SUCCESS;
      }
  return refuse(
      why, "the methods are midpoint, gauss2 to gauss5, and radau1 to radau5");
}

void stepper_init(struct stepper *st, struct rhs *B, size_t s, const double *c,
                  struct pool *pool) {
  size_t n = B->problem.A->n;
  *st = (struct stepper){.B = B,
                         .s = s,
                         .last = s - (c[s - 1] == 1),
                         .k = 1,
                         .patience = 24,
                         .pool = pool};
  memcpy(st->c, c, s * sizeof *c);
  st->c[st->last] = 1;
  pool_vectors(pool, n, s, st->p);
  pool_vectors(pool, n, s, st->dp);
  pool_vectors(pool, n, st->last + 1, st->Y);
  pool_vectors(pool, n, st->last + 1, st->dY);
}

void reconstruction_init(struct reconstruction *r, struct rhs *B,
                         struct pool *pool) {
  double **vectors[] = {&r->dU, &r->AU0, &r->AdU, &r->dB,  &r->bubble,
                        &r->U,  &r->R,   &r->R_b, &r->work};
  r->B = B;
  for (size_t i = 0; i < COUNT(vectors); i++)
    *vectors[i] = pool_vector(pool, B->problem.A->n);
}

/* The samples of a piece borrow vectors that its iteration has done with, and
 * the last of them is the end of the piece. */
static void companion_init(struct companion *Z, expmid_solver *solver) {
  struct stepper *st = &Z->stepper;
  size_t n = solver->B.problem.A->n, s = solver->stepper.s + 3;
  double c[STAGES];
  if (s > STAGES) s = STAGES;
  legendre_nodes((int)s, false, c);
  stepper_init(st, &solver->B, s, c, &solver->pool);
  Z->certify = !solver->options.no_bound;
  /* The widest gap between samples is at most this part of a piece. */
  double gap = PI / (6 * (double)s);
  Z->longest = Z->certify ? span_of(&solver->B.problem) / (48 * gap) : INFINITY;
  Z->Z = pool_vector(&solver->pool, n);
  Z->ahead = pool_vector(&solver->pool, n);
  Z->r = st->dY[s];
  for (size_t i = 0; i < s; i++) {
    Z->z[i] = st->dp[i];
    Z->z[s + i] = st->dY[i];
    Z->z[2 * s + i] = st->Y[i + 1];
  }
  for (size_t i = 0; i <= 3 * s; i++)
    Z->c[i] = pow(sin(PI / 2 * (double)i / (double)(3 * s)), 2);
}

/* Replaces the caller's arrays by copies. */
static void own_arrays(expmid_problem *p, struct pool *pool) {
  double *copy = pool_vector(pool, p->break_count + 1);
  if (!copy) return;
  if (p->break_count)
    p->breaks = memcpy(copy + 1, p->breaks, p->break_count * sizeof *copy);
  if (p->slope_bound)
    p->slope_bound = memcpy(copy, p->slope_bound, sizeof *copy);
}

static int allocate(expmid_solver *s, const expmid_problem *problem,
                    const struct method *m, bool estimators) {
  const expmid_options *o = &s->options;
  size_t n = problem->A->n;
  TRY(rhs_init(&s->B, problem, &s->pool));
  own_arrays(&s->B.problem, &s->pool);
  stepper_init(&s->stepper, &s->B, m->s, m->c, &s->pool);
  /* A step that cannot be shortened deserves a longer struggle. */
  if (o->tol == 0) s->stepper.patience = 200;
  s->initial = pool_vector(&s->pool, n);
  s->U = pool_vector(&s->pool, n);
  s->before = pool_vector(&s->pool, n);
  pool_vectors(&s->pool, n, COUNT(s->work), s->work);
  if (estimators) s->hat = pool_take(&s->pool, 1, sizeof *s->hat);
  if (s->hat) reconstruction_init(s->hat, &s->B, &s->pool);
  if (!o->no_bound || (o->tol > 0 && o->control == EXPMID_BY_BOUND))
    s->Z = pool_take(&s->pool, 1, sizeof *s->Z);
  if (s->Z) companion_init(s->Z, s);
  return s->pool.failed ? GSL_ENOMEM : GSL_SUCCESS;
}

static int make(expmid_solver *s, const expmid_problem *problem,
                const char **why) {
  expmid_options *o = &s->options;
  struct method m;
  TRY(check_problem(problem, why));
  TRY(check_options(o, problem, why));
  TRY(choose_method(o, &m, why));
  bool estimators = m.s == 1 && m.c[0] == 0.5 && !o->no_estimators;
  if (o->control == EXPMID_BY_ESTIMATORS && !(estimators && o->tol > 0))
    return refuse(why, "control by the estimators needs them, the midpoint "
                       "method and a tolerance");
  if (o->tol == 0 && o->steps == 0) o->steps = 100;
  expmid_operator *A = problem->A;
  TRY(allocate(s, problem, &m, estimators));
  int status = s->hat || problem->exact || !o->no_bound ? operator_ground(A)
                                                        : GSL_SUCCESS;
  if (status != GSL_SUCCESS) {
    *why = A->fault.why;
    return status;
  }
  A->backend->enter(A, problem->initial, s->initial);
  if (!isfinite(norm(A, s->initial)))
    return refuse(why,
                  "the initial value is not finite, or too large to square");
  if (s->B.load && !isfinite(norm(A, s->B.load)))
    return refuse(why, "the load is not finite");
  s->report.method = m.name;
  s->report.passes = 1;
  restart(s);
  return GSL_SUCCESS;
}

int expmid_solver_alloc(expmid_solver **s, const expmid_problem *problem,
                        const expmid_options *options, const char **why) {
  const char *cause = "memory ran out";
  expmid_solver *made = s ? calloc(1, sizeof *made) : NULL;
  int status =
      s ? GSL_ENOMEM : refuse(&cause, "there is nowhere to put the solver");
  if (made && options) made->options = *options;
  if (made) status = make(made, problem, &cause);
  if (status != GSL_SUCCESS) {
    if (why) *why = cause;
    expmid_solver_free(made);
    made = NULL;
  }
  if (s) *s = made;
  return status;
}

void expmid_solver_free(expmid_solver *s) {
  if (s) pool_free(&s->pool);
  free(s);
}

int solver_make(expmid_solver **s, const expmid_problem *problem,
                const expmid_options *options, struct fault *fault) {
  return expmid_solver_alloc(s, problem, options, &fault->why);
}

enum cause solver_cause(const expmid_solver *s) {
  return s->B.problem.A->fault.cause;
}
