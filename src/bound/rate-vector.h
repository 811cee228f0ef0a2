/* A positive vector that nearly solves (J - A) psi = a psi, for an operator of
 * one species with a diagonal mass and no positive entry off its diagonal. */
#ifndef RATE_VECTOR_H
#define RATE_VECTOR_H

#include "operator/operator.h"

/* How far a rate may lie above the least.  Growth cannot go on for long, since
 * it soon uses up the digits of a double, and a slower decay costs little. */
static inline double tolerance(double a, double slack) {
  return slack + (a > 0 ? a / 64 : -a / 8);
}

struct search {
  expmid_operator *A;
  double *psi, *A_psi; /* psi has norm 1 */
  double *diagonal;    /* of A, or NULL if every entry is `centre` */
  double centre;
  size_t terms;      /* the most in an entry of a product with A */
  size_t iterations; /* so far */
  double *p, *A_p, *w, *before;
};

static inline double search_diagonal(const struct search *S, size_t i) {
  return S->diagonal ? S->diagonal[i] : S->centre;
}

/* Whether A is such an operator. */
bool search_suits(const expmid_operator *A);
void search_init(struct search *S, expmid_operator *A, struct pool *pool);
/* out = A v, at the nodes.  It is not v. */
void search_multiply(const struct search *S, const double *v, double *out);
/* ((J - A) psi, psi) */
double search_quotient(const struct search *S, const double *J);
/* Improves psi until no ((J - A) psi)[i] / psi[i] is more than a tolerance
 * above that quotient, or it gives up.  A_psi is then freshly computed. */
void search_improve(struct search *S, const double *J, double slack);

#endif
