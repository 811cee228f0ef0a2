/* How each back end takes over an operator, and what some of them share. */
#ifndef BACKENDS_H
#define BACKENDS_H

#include "operator/grid.h"
#include "operator/operator.h"

int dense_attach(expmid_operator *A);
int spectral_attach(expmid_operator *A);
int lanczos_attach(expmid_operator *A);
int rational_attach(expmid_operator *A);

/* For back ends in whose coordinates A is diag(A->lambda). */
double diagonal_dot(expmid_operator *A, const double *v, const double *w);
int diagonal_apply(expmid_operator *A, const double *v, double *Av);
int diagonal_solve(expmid_operator *A, const double *v, double *x);
int diagonal_flow(expmid_operator *A, struct flow *f);

/* For back ends whose coordinates are the user's. */
void nodal_copy(expmid_operator *A, const double *from, double *to);
double nodal_dot(expmid_operator *A, const double *v, const double *w);
int nodal_apply(expmid_operator *A, const double *v, double *Av);

#endif
