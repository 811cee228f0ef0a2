/* Matrices and vectors from files. */
#ifndef MARKET_H
#define MARKET_H

#include "expmid.h"
#include "io/text.h"

/* Reads a real Matrix Market file into triplets, with both triangles of a
 * symmetric matrix.  A repeated entry stays repeated, for the library to sum.
 * Call market_free afterwards, whatever the outcome. */
bool market_matrix(const char *path, gsl_spmatrix *S, struct place named_at);
void market_free(gsl_spmatrix *S);

/* Reads n numbers: a Matrix Market row or column, or a plain list. */
bool market_vector(const char *path, size_t n, double *v,
                   struct place named_at);

#endif
