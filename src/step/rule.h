/* The points at which a step evaluates B, and how a polynomial is made of the
 * values.  L_l is the Legendre polynomial of degree l, orthonormal on [0, 1].
 */
#ifndef RULE_H
#define RULE_H

#include "vector/vector.h"

/* Galerkin's rule has this many more points than coefficients. */
enum { SPARE_POINTS = 2, MOST_POINTS = STAGES + SPARE_POINTS };

struct rule {
  size_t s, m;               /* coefficients of p, and points */
  double c[MOST_POINTS + 1]; /* the points, and then 1 */
  /* The coefficient of L_l in the polynomial through some values is the sum of
   * analysis[l][i] times value i. */
  double analysis[MOST_POINTS][MOST_POINTS];
  double derivative[STAGES][STAGES]; /* [j][l]: the j-th of L_l, at 0 */
  double chebyshev[MOST_POINTS][MOST_POINTS]; /* rule_chebyshev from 0 to 1 */
  double fold[MOST_POINTS];                   /* L_l(1) / L_(s-1)(1) */
  double mean; /* of the s points at which the residual nearly vanishes */
};

/* Gauss's or Radau's nodes in (0, 1]. */
void legendre_nodes(size_t s, bool radau, double *c);
/* L_0(c) to L_(count-1)(c) */
void legendre_values(size_t count, double c, double *L);

/* Collocation at s increasing nodes. */
void rule_collocation(struct rule *rule, size_t s, const double *c);
void rule_galerkin(struct rule *rule, size_t s);

/* Row l of `matrix` gives, from the values at the points, the l-th Chebyshev
 * coefficient on [c0, c1] of the polynomial through them. */
void rule_chebyshev(const struct rule *rule, double c0, double c1,
                    double matrix[MOST_POINTS][MOST_POINTS]);
/* matrix[l][j] is the coefficient of L_l(c) in L_j(origin + scale c). */
void legendre_moved(double origin, double scale, double matrix[STAGES][STAGES]);

#endif
