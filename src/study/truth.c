/* The solutions of the random problems.  Nothing here calls the library: the
 * pencil is diagonalised by Jacobi's method in long double, linear problems are
 * then solved in closed form, and the others by GSL's odeiv2. */
#include "study/random.h"
#include <gsl/gsl_odeiv2.h>

void rotate(square S, size_t n, size_t a, size_t b, long double c,
            long double s, bool both) {
  for (int rows = 0; rows <= both; rows++)
    for (size_t i = 0; i < n; i++) {
      long double *x = rows ? &S[a][i] : &S[i][a],
                  *y = rows ? &S[b][i] : &S[i][b], was = *x;
      *x = c * was - s * *y;
      *y = s * was + c * *y;
    }
}

/* Makes S diagonal, and multiplies Q by the rotations. */
static void jacobi(square S, square Q, size_t n) {
  for (int sweep = 0; sweep < 12; sweep++)
    for (size_t a = 0; a < n; a++)
      for (size_t b = a + 1; b < n; b++) {
        if (fabsl(S[a][b]) <= 1e-24L * sqrtl(fabsl(S[a][a] * S[b][b])) + 1e-40L)
          continue;
        long double ratio = (S[b][b] - S[a][a]) / (2 * S[a][b]);
        long double t = copysignl(1, ratio) / (fabsl(ratio) + hypotl(ratio, 1)),
                    c = 1 / hypotl(t, 1);
        rotate(S, n, a, b, c, t * c, true);
        rotate(Q, n, a, b, c, t * c, false);
      }
}

/* out = X' Y */
static void multiply(square out, square X, square Y, size_t n) {
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++) {
      out[i][j] = 0;
      for (size_t l = 0; l < n; l++) out[i][j] += X[l][i] * Y[l][j];
    }
}

/* First Q' M Q = I, and then Q' K Q diagonal as well. */
void diagonalise(struct random_problem *p) {
  size_t n = p->n;
  square S, KQ;
  memcpy(S, p->M, sizeof S);
  for (size_t i = 0; i < n; i++) p->from_modes[i][i] = 1;
  jacobi(S, p->from_modes, n);
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++) p->from_modes[i][j] /= sqrtl(S[j][j]);
  multiply(KQ, p->K, p->from_modes, n);
  multiply(S, p->from_modes, KQ, n);
  jacobi(S, p->from_modes, n);
  multiply(p->to_modes, p->from_modes, p->M, n);
  /* The constant mode of a box without Dirichlet values is exactly singular. */
  for (size_t i = 0; i < n; i++)
    p->lambda[i] = S[i][i] > 1e-16 * p->stiffness ? S[i][i] : 0;
}

static long double mode(const struct random_problem *p, size_t j,
                        const double *v) {
  long double sum = 0;
  for (size_t i = 0; i < p->n; i++) sum += p->to_modes[j][i] * v[i];
  return sum;
}

static void from_modes(const struct random_problem *p, const double *y,
                       double *u) {
  for (size_t i = 0; i < p->n; i++) {
    long double sum = 0;
    for (size_t j = 0; j < p->n; j++) sum += p->from_modes[i][j] * y[j];
    u[i] = (double)sum;
  }
}

double true_distance(const struct random_problem *p, const double *u,
                     const double *v) {
  long double sum = 0;
  for (size_t j = 0; j < p->n; j++)
    sum = hypotl(sum, mode(p, j, u) - mode(p, j, v));
  return (double)sum;
}

static long double charged(long double lambda, long double time) {
  return time <= 0 ? 0 : lambda > 0 ? -expm1l(-lambda * time) / lambda : time;
}

void linear_solution(const struct random_problem *p, double t, double *u) {
  long double start = p->problem.start, omega = p->omega, time = t - start;
  long double now = omega * t + p->phase, then = omega * start + p->phase;
  long double sines[] = {sinl(now), cosl(now), sinl(then), cosl(then)};
  double y[SMALL_N];
  for (size_t j = 0; j < p->n; j++) {
    long double lambda = p->lambda[j],
                left = lambda * time < 100 ? expl(-lambda * time) : 0;
    long double swing = lambda * sines[0] - omega * sines[1] -
                        left * (lambda * sines[2] - omega * sines[3]);
    y[j] = (double)(left * mode(p, j, p->initial) +
                    charged(lambda, time) * mode(p, j, p->steady) +
                    charged(lambda, (long double)t - p->break_time) *
                        mode(p, j, p->jump) +
                    swing / (lambda * lambda + omega * omega) *
                        (mode(p, j, p->wave) + mode(p, j, p->from_wall)));
  }
  from_modes(p, y, u);
}

double reaction(const struct random_problem *p, double u) {
  return p->linear * u - p->cubic * u * u * u + p->sine * sin(u);
}

static double reaction_slope(const struct random_problem *p, double u) {
  return p->linear - 3 * p->cubic * u * u + p->sine * cos(u);
}

/* The system is in the eigenbasis, where stiffness costs no accuracy.  Its time
 * runs from `origin`, so that a first step can be as short as need be. */
struct system {
  const struct random_problem *p;
  double origin, wave[SMALL_N], to[SMALL_N][SMALL_N], from[SMALL_N][SMALL_N];
  bool after_break;
};

static double point_value(const struct system *s, size_t i, const double *y) {
  double u = 0;
  for (size_t j = 0; j < s->p->n; j++) u += s->from[i][j] * y[j];
  return u;
}

static int derivative(double t, const double *y, double *dy, void *params) {
  const struct system *s = params;
  const struct random_problem *p = s->p;
  double sine = sin(p->omega * (s->origin + t) + p->phase);
  for (size_t j = 0; j < p->n; j++)
    dy[j] = s->wave[j] * sine - (double)p->lambda[j] * y[j];
  for (size_t i = 0; i < p->n; i++) {
    double b = reaction(p, point_value(s, i, y)) + p->steady[i] +
               (s->after_break ? p->jump[i] : 0);
    for (size_t j = 0; j < p->n; j++) dy[j] += s->to[j][i] * b;
  }
  return GSL_SUCCESS;
}

static int jacobian(double t, const double *y, double *J, double *dt,
                    void *params) {
  const struct system *s = params;
  const struct random_problem *p = s->p;
  size_t n = p->n;
  memset(J, 0, n * n * sizeof *J);
  for (size_t i = 0; i < n; i++) {
    double slope = reaction_slope(p, point_value(s, i, y));
    for (size_t j = 0; j < n; j++)
      for (size_t l = 0; l < n; l++)
        J[j * n + l] += s->to[j][i] * slope * s->from[i][l];
    J[i * n + i] -= (double)p->lambda[i];
    dt[i] = s->wave[i] * p->omega * cos(p->omega * (s->origin + t) + p->phase);
  }
  return GSL_SUCCESS;
}

int integrate(const struct random_problem *p, double tol, size_t count,
              const double *t, double (*u)[SMALL_N]) {
  struct system s = {p, .origin = p->problem.start};
  double y[SMALL_N], now = 0, first = 1e-4 / p->stiffness;
  for (size_t j = 0; j < p->n; j++) {
    y[j] = (double)mode(p, j, p->initial);
    s.wave[j] = (double)(mode(p, j, p->wave) + mode(p, j, p->from_wall));
    for (size_t i = 0; i < p->n; i++) {
      s.to[j][i] = (double)p->to_modes[j][i];
      s.from[j][i] = (double)p->from_modes[j][i];
    }
  }
  gsl_odeiv2_system system = {derivative, jacobian, p->n, &s};
  gsl_odeiv2_driver *driver = gsl_odeiv2_driver_alloc_y_new(
      &system, gsl_odeiv2_step_msbdf, first, tol, tol);
  int status = driver ? gsl_odeiv2_driver_set_nmax(driver, 200000) : GSL_ENOMEM;
  for (size_t i = 0; i < count && !status; i++) {
    if (!s.after_break && t[i] > p->break_time) {
      status =
          gsl_odeiv2_driver_apply(driver, &now, p->break_time - s.origin, y);
      s.origin = p->break_time, s.after_break = true, now = 0;
      gsl_odeiv2_driver_reset_hstart(driver, first);
    }
    if (!status)
      status = gsl_odeiv2_driver_apply(driver, &now, t[i] - s.origin, y);
    from_modes(p, y, u[i]);
  }
  if (driver) gsl_odeiv2_driver_free(driver);
  return status;
}
