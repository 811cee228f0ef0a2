/* CVODE on the problem of a problem file. */
#ifndef PEER_H
#define PEER_H

#include "io/model.h"

/* `solver` is one of
 *   cg, klu, band      CVODE as it comes;
 *   fftw, fftw-measure conjugate gradients, with the inverse of I + gamma A by
 *                      FFTW's own transforms as the preconditioner;
 *   ours               the same, by the transforms of the spectral back end.
 * The model must be on the spectral back end if it is a box.  u holds the
 * initial state, and then the final one.  Returns whether CVODE succeeded. */
bool peer_solve(struct model *m, const char *solver, double tol, bool optimised,
                double *u);

/* Gives a serial N_Vector, and so its clones, faster loops. */
void optimise_loops(void *vector);

/* The preconditioner: z = (1 - gamma slope + gamma A)^-1 r. */
struct inverse;
struct inverse *inverse_alloc(expmid_operator *A, const char *solver);
void inverse_apply(struct inverse *P, double gamma, double slope,
                   const double *r, double *z);
void inverse_free(struct inverse *P);

#endif
