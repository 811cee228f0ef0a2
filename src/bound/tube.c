/* Loops over the entries of a piece. */
#include "bound/tube.h"
#include "step/lanes.h"

struct spreading {
  struct spread job;
  const struct stepper *st;
  double matrix[MOST_POINTS][MOST_POINTS], growth[MOST_POINTS];
};

/* Values are taken relative to one of them, so that a constant has no reach. */
VECTORISED static void spread_range(const void *data, size_t lo, size_t hi) {
  const struct spreading *s = data;
  size_t m = s->st->rule.m;
  for (size_t at = lo; at < hi; at += LANES) {
    double Z[MOST_POINTS][LANES], base[LANES];
    double reach[LANES] = {0}, radius[LANES] = {0};
    load(base, s->st->Z[m / 2] + at, LANES);
    for (size_t i = 0; i < m; i++) {
      load(Z[i], s->st->Z[i] + at, LANES);
      EACH_LANE(l) Z[i][l] -= base[l];
    }
    for (size_t j = 0; j < m; j++) {
      double a[LANES], growth = s->growth[j];
      weighted_sum(a, m, s->matrix[j], Z);
      if (j == 0) {
        EACH_LANE(l) base[l] += a[l];
        continue;
      }
      EACH_LANE(l) reach[l] += fabs(a[l]), radius[l] += growth * fabs(a[l]);
    }
    store(s->job.centre + at, base, LANES);
    store(s->job.reach + at, reach, LANES);
    store(s->job.radius + at, radius, LANES);
  }
}

void find_spread(const struct stepper *st, const struct spread *job) {
  struct spreading s = {.job = *job, .st = st};
  if (job->c0 == 0 && job->c1 == 1)
    memcpy(s.matrix, st->rule.chebyshev, sizeof s.matrix);
  else
    rule_chebyshev(&st->rule, job->c0, job->c1, s.matrix);
  double power = 1;
  for (size_t j = 0; j < st->rule.m; j++, power *= job->rho)
    s.growth[j] = (power + 1 / power) / 2;
  share(st->B->problem.A->size, spread_range, &s);
}

struct widening {
  const double *mass, *centre, *reach;
  double width, *lo, *hi;
};

VECTORISED static void widen_range(const void *data, size_t lo, size_t hi) {
  const struct widening w = *(const struct widening *)data;
#pragma omp simd
  for (size_t i = lo; i < hi; i++) {
    double by = w.reach[i] + (w.mass[i] > 0 ? w.width / sqrt(w.mass[i]) : 0);
    by += 4 * DBL_EPSILON * (by + fabs(w.centre[i]));
    w.lo[i] = w.centre[i] - by;
    w.hi[i] = w.centre[i] + by;
  }
}

void widen(const expmid_operator *A, const double *centre, const double *reach,
           double width, double *lo, double *hi) {
  struct widening job = {A->mass, centre, reach, width / sqrt(A->lightest),
                         lo,      hi};
  share(A->size, widen_range, &job);
}

struct weighing {
  const double *mass, *v, *margin;
  bool squares;
  double unit;
};

VECTORISED static void weigh_range(const void *data, size_t lo, size_t hi,
                                   double *part) {
  const struct weighing *job = data;
  double soft[LANES] = {0}, stiff[LANES] = {0}, most[LANES] = {0};
  double margin[LANES] = {0}, unit = job->unit, squares = job->squares;
  for (size_t at = lo; at < hi; at += LANES) {
    const double *mass = job->mass + at, *v = job->v + at;
    if (job->margin) load(margin, job->margin + at, LANES);
    EACH_LANE(l) {
      double x = mass[l] > 0 ? fabs(v[l]) * unit : 0;
      double square = mass[l] * (squares > 0 ? x : x * x);
      soft[l] += margin[l] > 0 ? 0 : square;
      stiff[l] += margin[l] > 0 ? square / (4 * margin[l]) : 0;
      most[l] = larger(most[l], x);
    }
  }
  part[0] = lane_sum(soft), part[1] = lane_sum(stiff), part[2] = lane_max(most);
}

struct parts parts_of(const expmid_operator *A, const double *v, bool squares,
                      const double *margin) {
  struct weighing job = {A->mass, v, margin, squares, 1};
  double total[3];
  share_totals(A->size, weigh_range, &job, 2, 1, total);
  if (!squares && !can_square(total[2])) {
    job.unit = unit_for(total[2]);
    share_totals(A->size, weigh_range, &job, 2, 1, total);
  }
  for (size_t i = 0; i < 2; i++)
    total[i] = total[i] < INFINITY ? sqrt(A->heaviest * total[i]) / job.unit
                                   : INFINITY;
  return (struct parts){total[0], total[1]};
}

struct slope_job {
  const expmid_operator *A;
  const struct slope_range *J;
  const double *kappa;
  double k, *margin, *first, *second;
};

static bool lumped(const expmid_operator *A) {
  return A->lightest == A->heaviest;
}

INLINE void margin_block(const struct slope_job *job, size_t a, size_t at,
                         double sum[2][LANES]) {
  const expmid_operator *A = job->A;
  size_t n = lanes_at(A, at), i = a * A->points + at;
  double slope[LANES] = {0}, row[LANES] = {0}, lo[LANES], hi[LANES];
  double k = job->k, kappa = job->kappa[a];
  for (size_t b = 0; b < A->species; b++) {
    double own = b == a;
    load(lo, job->J->lo[b] + i, n);
    load(hi, job->J->hi[b] + i, n);
    EACH_LANE(l) {
      double size = larger(hi[l] + own * kappa, -lo[l] - own * kappa);
      slope[l] += own > 0 ? hi[l] : size;
      row[l] += size * size;
    }
  }
  double mass[LANES], margin[LANES], barrier[LANES];
  load(mass, A->mass + i, n);
  EACH_LANE(l) {
    margin[l] = margin_of(k, slope[l]);
    barrier[l] = row[l] < INFINITY ? 0 : INFINITY;
    double square = mass[l] == 0        ? 0
                    : row[l] < INFINITY ? row[l]
                                        : kappa * kappa;
    sum[0][l] += margin[l] > 0 ? 0 : square;
    sum[1][l] += margin[l] > 0 ? square / (4 * margin[l]) : 0;
  }
  store(job->margin + i, margin, n);
  store(job->first + i, barrier, n);
}

VECTORISED static void margin_range(const void *data, size_t lo, size_t hi,
                                    double *part) {
  const struct slope_job *job = data;
  double soft[LANES] = {0}, stiff[LANES] = {0};
  for (size_t at = lo; at < hi; at += LANES) {
    double sum[2][LANES] = {{0}};
    for (size_t a = 0; a < job->A->species; a++) margin_block(job, a, at, sum);
    EACH_LANE(l) {
      soft[l] = larger(soft[l], sum[0][l]);
      stiff[l] = larger(stiff[l], sum[1][l]);
    }
  }
  part[0] = lane_max(soft), part[1] = lane_max(stiff);
}

struct parts choose_margins(const struct stepper *st,
                            const struct slope_range *J, double *margin,
                            double *barrier) {
  const expmid_operator *A = st->B->problem.A;
  double k = lumped(A) && st->B->local ? st->k : 0; /* 0 gives no margins */
  struct slope_job job = {A, J, st->kappa, k, margin, barrier, NULL};
  double most[2], skew = sqrt(A->heaviest / A->lightest);
  share_totals(A->points, margin_range, &job, 0, 2, most);
  return (struct parts){skew * sqrt(most[0]), skew * sqrt(most[1])};
}

/* The largest theta in 2 |x y| <= theta x^2 + y^2 / theta. */
enum { MOST_THETA = 100 };

/* Shares the coupling of species a and b between their slopes, the lesser slope
 * taking more of it.  For two species that gives the larger eigenvalue. */
INLINE void couple(const struct slope_job *job, size_t a, size_t b, size_t at,
                   double top[MOST_SPECIES][LANES], double *couplings) {
  const expmid_operator *A = job->A;
  size_t n = lanes_at(A, at), i = a * A->points + at, j = b * A->points + at;
  double lo[2][LANES], hi[2][LANES], others = (double)(A->species - 1);
  load(lo[0], job->J->lo[b] + i, n), load(lo[1], job->J->lo[a] + j, n);
  load(hi[0], job->J->hi[b] + i, n), load(hi[1], job->J->hi[a] + j, n);
  if (!lumped(A)) {
    EACH_LANE(l) {
      double x = larger(hi[0][l], -lo[0][l]), y = larger(hi[1][l], -lo[1][l]);
      couplings[l] += x * x + y * y;
    }
    return;
  }
  EACH_LANE(l) {
    double size = larger(hi[0][l] + hi[1][l], -lo[0][l] - lo[1][l]) / 2;
    double lead = top[a][l] - top[b][l], g = fabs(lead / (2 * others * size));
    double theta = g < MOST_THETA / 2.0 ? g + sqrt(g * g + 1) : MOST_THETA;
    top[a][l] += size * (lead > 0 ? 1 / theta : theta);
    top[b][l] += size * (lead > 0 ? theta : 1 / theta);
  }
}

enum { TOP, BOTTOM, COUPLINGS, EXTREMES };

INLINE void majorise_block(const struct slope_job *job, size_t at,
                           double most[EXTREMES][LANES]) {
  const expmid_operator *A = job->A;
  double top[MOST_SPECIES][LANES], width[MOST_SPECIES][LANES];
  double couplings[LANES] = {0}, other[LANES];
  size_t n = lanes_at(A, at);
  for (size_t a = 0, i = at; a < A->species; a++, i += A->points) {
    load(top[a], job->J->hi[a] + i, n);
    load(width[a], job->J->lo[a] + i, n);
    load(other, job->margin + i, n);
    EACH_LANE(l) width[a][l] = top[a][l] - width[a][l], top[a][l] += other[l];
  }
  for (size_t a = 0; a < A->species; a++)
    for (size_t b = a + 1; b < A->species; b++)
      couple(job, a, b, at, top, couplings);
  for (size_t a = 0, i = at; a < A->species; a++, i += A->points) {
    double low[LANES];
    load(other, A->mass + i, n);
    EACH_LANE(l) {
      top[a][l] = top[a][l] < INFINITY ? top[a][l] : INFINITY;
      low[l] = width[a][l] < INFINITY ? top[a][l] - width[a][l] : -INFINITY;
      most[TOP][l] = larger(most[TOP][l], other[l] > 0 ? top[a][l] : -INFINITY);
      most[BOTTOM][l] =
          larger(most[BOTTOM][l], other[l] > 0 ? -low[l] : -INFINITY);
    }
    store(job->first + i, low, n);
    store(job->second + i, top[a], n);
  }
  EACH_LANE(l) most[COUPLINGS][l] = larger(most[COUPLINGS][l], couplings[l]);
}

VECTORISED static void majorise_range(const void *job, size_t lo, size_t hi,
                                      double *part) {
  double most[EXTREMES][LANES];
  for (size_t i = 0; i < EXTREMES; i++) fill(most[i], -INFINITY);
  for (size_t at = lo; at < hi; at += LANES) majorise_block(job, at, most);
  for (size_t i = 0; i < EXTREMES; i++) part[i] = lane_max(most[i]);
}

/* In the norm of a full mass matrix, a matrix that acts point by point can gain
 * the factor `skew`; but a multiple of the identity gains nothing. */
struct majorant majorise(const expmid_operator *A, const struct slope_range *J,
                         const double *margin, double *low, double *top) {
  struct slope_job job = {A, J, NULL, 0, (double *)margin, low, top};
  double most[EXTREMES], skew = sqrt(A->heaviest / A->lightest);
  share_totals(A->points, majorise_range, &job, 0, EXTREMES, most);
  if (lumped(A)) return (struct majorant){most[TOP], 0};
  double half_width = fmax(0, most[TOP] + most[BOTTOM]) / 2;
  return (struct majorant){most[TOP] + (skew - 1) * half_width,
                           skew * sqrt(most[COUPLINGS])};
}

struct lowering {
  double *E, a, b;
  const double *x, *y;
};

VECTORISED static void lower_range(const void *data, size_t lo, size_t hi) {
  const struct lowering job = *(const struct lowering *)data;
#pragma omp simd
  for (size_t i = lo; i < hi; i++)
    job.E[i] = smaller(job.a * job.x[i] + job.b * job.y[i], job.E[i]);
}

void lower(size_t n, double *E, double a, const double *x, double b,
           const double *y) {
  share(n, lower_range, &(struct lowering){E, a, b, x, y});
}

/* The units in the last place that fitting p to values of B may lose, and by
 * which the time of a value may be wrong. */
enum { FIT_ULPS = 8, TIME_ULPS = 4 };

struct modelling {
  const struct stepper *st;
  bool formula;
  double *lo, *hi;
  double size[STAGES], error[STAGES]; /* that a unit of P[l] brings */
};

INLINE void model_block(const struct modelling *job, size_t a, size_t at) {
  const struct stepper *st = job->st;
  const expmid_operator *A = st->B->problem.A;
  size_t n = lanes_at(A, at), i = a * A->points + at;
  double size[LANES] = {0}, error[LANES] = {0}, P[LANES];
  double memory = fmin(st->k, 1 / (st->kappa[a] + fmax(0, A->lambda_1)));
  if (job->formula) {
    load(error, job->hi + i, n), load(P, job->lo + i, n);
    EACH_LANE(l) error[l] = (error[l] - P[l]) / 2;
  }
  for (size_t j = 0; j < st->rule.s; j++) {
    double by_size = memory * job->size[j], by_error = job->error[j];
    load(P, st->P[j] + i, n);
    EACH_LANE(l) {
      size[l] += by_size * fabs(P[l]);
      error[l] += by_error * fabs(P[l]);
    }
  }
  store(job->lo + i, error, n);
  store(job->hi + i, size, n);
}

VECTORISED static void model_range(const void *data, size_t lo, size_t hi) {
  const struct modelling *job = data;
  for (size_t a = 0; a < job->st->B->problem.A->species; a++)
    for (size_t at = lo; at < hi; at += LANES) model_block(job, a, at);
}

/* The size of L_l is that of its powers of c, in which the flow takes it.  The
 * mean of B is not rounded by the fit, but only where B is evaluated. */
void model_round_off(const struct stepper *st, bool formula, double *lo,
                     double *hi) {
  const struct expmid_formulas *f = st->B->problem.formulas;
  struct modelling job = {.st = st, .formula = formula, .lo = lo, .hi = hi};
  double in_time = f && !f->in_t ? 0 : TIME_ULPS * (1 + fabs(st->t) / st->k);
  for (size_t l = 0; l < st->rule.s; l++) {
    double factorial = 1, steepest = l ? fabs(st->rule.derivative[1][l]) : 0;
    for (size_t j = 0; j <= l; factorial *= (double)++j)
      job.size[l] += fabs(st->rule.derivative[j][l]) / factorial;
    job.error[l] = DBL_EPSILON * (FIT_ULPS * job.size[l] + in_time * steepest);
  }
  bool shifted = false;
  for (size_t a = 0; a < MOST_SPECIES; a++) shifted |= st->kappa[a] > 0;
  if (formula && !shifted) job.error[0] = DBL_EPSILON;
  share(st->B->problem.A->points, model_range, &job);
}
