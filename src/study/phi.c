/* The phi-functions against an evaluation in 113-bit arithmetic. */
#include "study/study.h"

#if LDBL_MANT_DIG >= 113
typedef long double wide;
#else
__extension__ typedef __float128 wide;
#endif

/* By Kummer's transformation, a quotient of two series of positive terms:
 * phi_j(-x) (j-1)! = sum x^m / (m! (m+j)) / sum x^m / m!.  Beyond x = 800 the
 * exponential is nothing, and phi_j is a polynomial in 1/x. */
static wide exact_phi(int j, wide x) {
  wide term = 1, top = 0, bottom = 0, factorial = 1;
  for (int m = 1; m < j; m++) factorial *= m;
  if (x > 800) {
    for (int m = j - 1; m >= 0; term *= -m / x, m--) top += term;
    return top / (factorial * x);
  }
  int m = 0;
  while (term > 1e-36 * bottom) {
    top += j > 0 ? term / (m + j) : m == 0;
    bottom += term;
    term *= x / ++m;
  }
  return top / (bottom * factorial);
}

double phi_ulps(int j, double z) {
  wide exact = exact_phi(j, -z);
  double unit = nextafter((double)exact, INFINITY) - (double)exact;
  return fabs((double)((expmid_phi(j, z) - exact) / unit));
}

/* Over the whole range, and closely where the two formulas meet. */
double phi_worst_ulps(int j) {
  double worst = phi_ulps(j, 0);
  for (int i = -3000; i <= 3000; i++) {
    double wide_range = phi_ulps(j, -pow(10, i / 10.0)),
           close = phi_ulps(j, -(i + 3000) / 251.0);
    worst = isnan(wide_range + close) ? INFINITY
                                      : fmax(worst, fmax(wide_range, close));
  }
  return worst;
}

void print_phi_ulps(void) {
  puts("j,ulps");
  for (int j = 0; j <= 8; j++) ROW(j, phi_worst_ulps(j));
}

static double naive_phi(int j, double z) {
  double phi = exp(z), factorial = 1;
  for (int m = 0; m < j; factorial *= ++m) phi = (phi - 1 / factorial) / z;
  return phi;
}

static double relative_error(int j, double z, double value) {
  return fabs((double)(value / exact_phi(j, -z) - 1));
}

void print_phi(void) {
  puts("x,naive_1,ours_1,naive_4,ours_4");
  for (int i = -160; i <= 60; i++) {
    double z = -pow(10, i / 20.0);
    ROW(-z, relative_error(1, z, naive_phi(1, z)),
        relative_error(1, z, expmid_phi(1, z)),
        relative_error(4, z, naive_phi(4, z)),
        relative_error(4, z, expmid_phi(4, z)));
  }
}
