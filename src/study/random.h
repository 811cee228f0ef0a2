/* Seeded random problems, whose solutions are found without the library. */
#ifndef RANDOM_H
#define RANDOM_H

#include "vector/vector.h"
#include <gsl/gsl_rng.h>

enum { SMALL_N = 16 };
typedef long double square[SMALL_N][SMALL_N];

/* B = f(t) + R(u), with f = steady + wave sin(omega t + phase), and `jump`
 * added after the break.  A linear problem has R = 0.  A manufactured one
 * subtracts R(u(t)), so that it keeps the solution of the linear one. */
enum kind { LINEAR, MANUFACTURED, SEMILINEAR_PROPER, KINDS };

struct random_problem {
  expmid_problem problem;
  enum kind kind;
  size_t n;
  double stiffness, initial[SMALL_N];
  double steady[SMALL_N], wave[SMALL_N], jump[SMALL_N], omega, phase,
      break_time;
  double wall, from_wall[SMALL_N];   /* the wave in boundary values, and in B */
  double cubic, linear, sine, slope; /* R = linear u - cubic u^3 + sine sin u */
  square K, M;
  /* The eigenvalues, and the matrices that take a vector to the coefficients of
   * orthonormal eigenvectors and back. */
  long double lambda[SMALL_N];
  square to_modes, from_modes;
};

/* random.c.  The back end is never auto.  The caller frees problem.A. */
void random_problem(struct random_problem *p, gsl_rng *rng, enum kind kind,
                    expmid_backend backend, double stiffness);
double log_uniform(gsl_rng *rng, double low, double high);
/* The i-th of `steps` uneven nodes; it depends only on i and on `salt`. */
double uneven_node(const expmid_problem *p, size_t i, size_t steps,
                   double salt);

/* truth.c */
/* Turns columns a and b of S by an angle, and if `both`, rows a and b too. */
void rotate(square S, size_t n, size_t a, size_t b, long double c,
            long double s, bool both);
void diagonalise(struct random_problem *p);
double reaction(const struct random_problem *p, double u);
void linear_solution(const struct random_problem *p, double t, double *u);
/* The solution at `count` increasing times, by odeiv2 at this tolerance. */
int integrate(const struct random_problem *p, double tol, size_t count,
              const double *t, double (*u)[SMALL_N]);
double true_distance(const struct random_problem *p, const double *u,
                     const double *v);

#endif
