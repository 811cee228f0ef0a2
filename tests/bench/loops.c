/* Debian 12 compiles SUNDIALS without optimisation, so its loops over vectors
 * are several times slower than they need be.  These take their place. */
#include "peer.h"
#include <nvector/nvector_serial.h>

#define FOR_ALL(v)                                                             \
  size_t n = (size_t)NV_LENGTH_S(v);                                           \
  _Pragma("omp simd") for (size_t i = 0; i < n; i++)

VECTORISED static void linear_sum(double a, N_Vector x, double b, N_Vector y,
                                  N_Vector z) {
  double *xs = NV_DATA_S(x), *ys = NV_DATA_S(y), *zs = NV_DATA_S(z);
  FOR_ALL(z) zs[i] = a * xs[i] + b * ys[i];
}

VECTORISED static void affine(double a, N_Vector x, double b, N_Vector z) {
  double *xs = NV_DATA_S(x), *zs = NV_DATA_S(z);
  FOR_ALL(z) zs[i] = a * xs[i] + b;
}

static void scale(double a, N_Vector x, N_Vector z) { affine(a, x, 0, z); }
static void add_constant(N_Vector x, double b, N_Vector z) {
  affine(1, x, b, z);
}

VECTORISED static void constant(double c, N_Vector z) {
  double *zs = NV_DATA_S(z);
  FOR_ALL(z) zs[i] = c;
}

VECTORISED static void product(N_Vector x, N_Vector y, N_Vector z) {
  double *xs = NV_DATA_S(x), *ys = NV_DATA_S(y), *zs = NV_DATA_S(z);
  FOR_ALL(z) zs[i] = xs[i] * ys[i];
}

VECTORISED static void quotient(N_Vector x, N_Vector y, N_Vector z) {
  double *xs = NV_DATA_S(x), *ys = NV_DATA_S(y), *zs = NV_DATA_S(z);
  FOR_ALL(z) zs[i] = xs[i] / ys[i];
}

VECTORISED static void absolute(N_Vector x, N_Vector z) {
  double *xs = NV_DATA_S(x), *zs = NV_DATA_S(z);
  FOR_ALL(z) zs[i] = fabs(xs[i]);
}

VECTORISED static void reciprocal(N_Vector x, N_Vector z) {
  double *xs = NV_DATA_S(x), *zs = NV_DATA_S(z);
  FOR_ALL(z) zs[i] = 1 / xs[i];
}

VECTORISED static double inner(N_Vector x, N_Vector y) {
  double *xs = NV_DATA_S(x), *ys = NV_DATA_S(y), sum = 0;
#pragma omp simd reduction(+ : sum)
  for (sunindextype i = 0; i < NV_LENGTH_S(x); i++) sum += xs[i] * ys[i];
  return sum;
}

VECTORISED static double weighted_rms(N_Vector x, N_Vector w) {
  double *xs = NV_DATA_S(x), *ws = NV_DATA_S(w), sum = 0;
#pragma omp simd reduction(+ : sum)
  for (sunindextype i = 0; i < NV_LENGTH_S(x); i++)
    sum += (xs[i] * ws[i]) * (xs[i] * ws[i]);
  return sqrt(sum / (double)NV_LENGTH_S(x));
}

static N_Vector padded_clone(N_Vector model) {
  N_Vector v = N_VCloneEmpty(model);
  if (v) NV_DATA_S(v) = take_vector((size_t)NV_LENGTH_S(v));
  return v;
}

void optimise_loops(N_Vector vector) {
  N_Vector_Ops ops = vector->ops;
  ops->nvclone = padded_clone;
  ops->nvdiv = quotient;
  ops->nvlinearsum = linear_sum;
  ops->nvscale = scale;
  ops->nvaddconst = add_constant;
  ops->nvconst = constant;
  ops->nvprod = product;
  ops->nvabs = absolute;
  ops->nvinv = reciprocal;
  ops->nvdotprod = inner;
  ops->nvwrmsnorm = weighted_rms;
}
