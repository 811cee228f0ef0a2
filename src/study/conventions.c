/* Three definitions under which Examples 1 to 3 give the printed numbers.  They
 * are inferred from those numbers, and the library knows nothing of them. */
#include "study/study.h"

struct inference {
  struct inferred squares;
  struct stepper partial;
  double sign, *e; /* the forcing on the boundary is 2 exp(sign t) */
};

static const double dx = 1.0 / MOST_CELLS;

/* E_1, against a fresh step from the last node to each Gauss point. */
static int partial_steps(struct inference *in, expmid_solver *s) {
  const struct stepper *st = &s->stepper;
  expmid_operator *A = s->B.problem.A;
  for (size_t q = 0; q < 3; q++) {
    double t = st->t + gauss_c[q] * st->k;
    aim(&in->partial, st, st->t, t);
    TRY(collocate(&in->partial, st->start, 1e-12));
    TRY(rhs_exact(&s->B, t, in->e));
    SUM(A->n, in->e, {1, in->e}, {-1, in->partial.Y[1]});
    TRY(add_energy(A, &in->squares.E_1, st->k * gauss_w[q], in->e));
  }
  return GSL_SUCCESS;
}

/* The share of E_B of one more unknown, whose eigenvalue is 1. */
static void boundary_unknown(struct inference *in, double t, double k) {
  double start = 2 * exp(in->sign * t),
         middle = 2 * exp(in->sign * (t + k / 2));
  for (size_t q = 0; q < 3; q++) {
    double c = gauss_c[q], f = 2 * exp(in->sign * (t + c * k));
    double R_f = f - middle - (2 * c - 1) * (middle - start);
    in->squares.E_B += k * gauss_w[q] * dx * pow(expmid_phi(1, -k) * R_f, 2);
  }
}

/* E_U, without the two cells at the boundary. */
static void interior_cells(struct inference *in, expmid_solver *s) {
  expmid_operator *A = s->B.problem.A;
  A->backend->leave(A, s->hat->bubble, in->e);
  for (size_t i = 1; i < A->n; i++)
    in->squares.E_U +=
        pow(s->report.k, 3) / 30 * pow(in->e[i] - in->e[i - 1], 2) / dx;
}

static int observe(expmid_solver *s, void *params) {
  struct inference *in = params;
  if (s->report.steps == 0) {
    stepper_init(&in->partial, &s->B, 1, s->stepper.c, &s->pool);
    in->e = pool_vector(&s->pool, s->B.problem.A->n);
    return s->pool.failed ? GSL_ENOMEM : GSL_SUCCESS;
  }
  boundary_unknown(in, s->stepper.t, s->stepper.k);
  interior_cells(in, s);
  return partial_steps(in, s);
}

struct inferred infer(size_t example, size_t steps) {
  struct inference in = {.sign = example == EXAMPLE2 ? -1 : 1};
  struct trial trial;
  trial_begin(&trial, example, EXPMID_SPECTRAL);
  MUST(trial_run(&trial, (expmid_options){.steps = steps, .no_bound = true},
                 observe, &in));
  double E_B = hypot(trial.report->E_B, sqrt(in.squares.E_B));
  trial_end(&trial);
  return (struct inferred){sqrt(in.squares.E_1), E_B, sqrt(in.squares.E_U)};
}
