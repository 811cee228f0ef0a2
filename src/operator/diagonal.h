/* What the flow of a range of modes is given, and its exponential. */
#ifndef DIAGONAL_H
#define DIAGONAL_H

#include "operator/backends.h"

/* Taylor's series needs at most TERMS terms, and e^-FADED counts as zero. */
enum { TERMS = STAGES + 22, FADED = 660 };

/* Smaller results become zero: many processors are slow with subnormals. */
static const double FLUSHED = 1e-290;

struct modes {
  const struct flow *f;
  const double *lambda;
  double kappa;
  double scale;                    /* of the terms of both sums of squares */
  double power[MOST_TIMES][TERMS]; /* c[i]^m / m! */
  double back[MOST_TIMES];         /* Lagrange's polynomials at c = 0 */
  double per_factorial[STAGES + 1];
};

/* Computes z, and if f->fitted, sums of squares over the modes: of the size of
 * what is rounded, and of the error of interpolation. */
enum { SIZE, GAP, SQUARES };
range_totals flow_range;

/* e^-x for x >= 0, since the library's exp cannot be vectorised.  It is 2^n e^r
 * with |r| <= ln(2) / 2.  Adding 3 * 2^51 rounds n to an integer and leaves it
 * in the low bits, from where a shift makes 2^n.  Pade's (6, 6) approximant is
 * within 1e-18 of e^r. */
INLINE double decay(double x) {
  union {
    double value;
    uint64_t bits;
  } scale = {0x3p51 - x * 0x1.71547652b82fep0};
  double n = scale.value - 0x3p51;
  double r = (-x - n * 0x1.62e42feep-1) - n * 0x1.a39ef35793c76p-33, q = r * r;
  double even = 665280 + q * (75600 + q * (840 + q));
  double odd = r * (332640 + q * (10080 + q * 42));
  scale.bits = (scale.bits + 1023) << 52;
  return x < FADED ? (even + odd) / (even - odd) * scale.value : 0;
}

INLINE double squared(double x) { return x * x; }
INLINE double flushed(double z) { return fabs(z) < FLUSHED ? 0 : z; }

/* Sets x = k (lambda + kappa) on a block, and gives its range. */
INLINE void stiffness(const struct modes *job, size_t at, double *x,
                      double *least, double *most) {
  double lo = INFINITY, hi = 0, k = job->f->k, kappa = job->kappa;
  const double *lambda = job->lambda + at;
#pragma omp simd reduction(min : lo) reduction(max : hi)
  for (size_t l = 0; l < LANES; l++) {
    x[l] = k * (lambda[l] + kappa);
    lo = x[l] < lo ? x[l] : lo;
    hi = x[l] > hi ? x[l] : hi;
  }
  *least = lo;
  *most = hi;
}

/* How many terms of Taylor's series suffice where -1 < x < 1. */
INLINE size_t taylor_terms(size_t s, double least, double most) {
  double largest = most > -least ? most : -least;
  if (largest > 1) largest = 1;
  size_t more = 0;
  for (double power = 1, factorial = 1; power > DBL_EPSILON / 8 * factorial;) {
    power *= largest;
    factorial *= (double)++more;
  }
  return s + more + 1;
}

#endif
