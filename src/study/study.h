/* The computations behind the report.  Each print_ function writes one CSV
 * table to the standard output. */
#ifndef STUDY_H
#define STUDY_H

#include "study/trial.h"
#include <stdio.h>

/* replication.c */
void print_example(size_t example);
void print_backends(void);

/* conventions.c: E_1, E_B and E_U as the printed tables seem to define them. */
struct inferred {
  double E_1, E_B, E_U;
};
struct inferred infer(size_t example, size_t steps);

/* phi.c */
double phi_ulps(int j, double z);
double phi_worst_ulps(int j);
void print_phi_ulps(void);
void print_phi(void);

/* pictures.c */
void print_layer(void);
void print_reconstructions(void);
void print_allen_cahn(void);
void print_lanczos(void);

/* methods.c.  The named methods are listed by classical order, from 1. */
enum { METHODS = 10 };
extern const char *const methods[METHODS];
void print_orders(void);
void print_tolerances(void);
void print_adaptive(void);
void print_steps(void);

/* sweep.c */
void print_sweep(size_t problems);

/* Prints the rest of a row, with NaN as an empty cell, and ends the line. */
void print_cells(size_t count, const double *values);
#define ROW(...)                                                               \
  print_cells(COUNT(((double[]){__VA_ARGS__})), (double[]){__VA_ARGS__})

#endif
