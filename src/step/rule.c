/* Nodes, and small matrices that change the basis of a polynomial. */
#include "step/rule.h"

enum { SCAN = 101, BISECTIONS = 60 };

void legendre_values(size_t count, double c, double *L) {
  double P = 1, before = 0;
  for (size_t l = 0; l < count; l++) {
    double n = (double)l;
    double next = ((2 * n + 1) * (2 * c - 1) * P - n * before) / (n + 1);
    L[l] = sqrt(2 * n + 1) * P;
    before = P, P = next;
  }
}

/* The sign of P_s, or for Radau of P_s - P_(s-1), where each P is 1 at 1. */
static bool positive(size_t s, bool radau, double c) {
  double L[MOST_POINTS + 1] = {0}, n = (double)s;
  legendre_values(s + 1, c, L);
  return L[s] > (radau ? L[s - 1] * sqrt((2 * n + 1) / (2 * n - 1)) : 0);
}

void legendre_nodes(size_t s, bool radau, double *c) {
  c[s - 1] = 1;
  for (size_t cell = 0, found = 0; found < s - radau; cell++) {
    double a = (double)cell / SCAN, b = (double)(cell + 1) / SCAN;
    bool left = positive(s, radau, a);
    if (left == positive(s, radau, b)) continue;
    for (int i = 0; i < BISECTIONS; i++)
      *(positive(s, radau, (a + b) / 2) == left ? &a : &b) = (a + b) / 2;
    c[found++] = s == 1 ? 0.5 : b;
  }
}

/* Lagrange's polynomial of point i, at c. */
static double lagrange(const struct rule *rule, size_t i, double c) {
  double above = 1, below = 1;
  for (size_t j = 0; j < rule->m; j++)
    if (j != i) above *= c - rule->c[j], below *= rule->c[i] - rule->c[j];
  return above / below;
}

/* Gauss's quadrature gives the coefficients of Lagrange's polynomials. */
static void find_analysis(struct rule *rule) {
  double gauss[MOST_POINTS], L[MOST_POINTS];
  legendre_nodes(rule->m, false, gauss);
  for (size_t g = 0; g < rule->m; g++) {
    double per_weight = 0;
    legendre_values(rule->m, gauss[g], L);
    for (size_t l = 0; l < rule->m; l++) per_weight += L[l] * L[l];
    for (size_t i = 0; i < rule->m; i++) {
      double part = lagrange(rule, i, gauss[g]) / per_weight;
      for (size_t l = 0; l < rule->m; l++) rule->analysis[l][i] += part * L[l];
    }
  }
}

static void complete(struct rule *rule) {
  rule->c[rule->m] = 1;
  find_analysis(rule);
  for (size_t l = 0; l < rule->m; l++)
    rule->fold[l] = sqrt((double)(2 * l + 1) / (double)(2 * rule->s - 1));
  for (size_t l = 0; l < rule->s; l++) {
    double whole = l % 2 ? -1 : 1;
    for (size_t j = 0; j <= l; j++) {
      rule->derivative[j][l] = sqrt((double)(2 * l + 1)) * whole;
      whole = -whole * (double)((l + j + 1) * (l - j)) / (double)(j + 1);
    }
  }
}

void rule_collocation(struct rule *rule, size_t s, const double *c) {
  *rule = (struct rule){.s = s, .m = s};
  for (size_t i = 0; i < s; i++) rule->mean += (rule->c[i] = c[i]) / (double)s;
  complete(rule);
}

void rule_galerkin(struct rule *rule, size_t s) {
  *rule = (struct rule){.s = s, .m = s + SPARE_POINTS};
  rule->mean = (double)s / (double)(2 * s - 1);
  legendre_nodes(rule->m, false, rule->c);
  complete(rule);
  rule_chebyshev(rule, 0, 1, rule->chebyshev);
}

void rule_chebyshev(const struct rule *rule, double c0, double c1,
                    double matrix[MOST_POINTS][MOST_POINTS]) {
  double m = (double)rule->m;
  memset(matrix, 0, MOST_POINTS * sizeof *matrix);
  for (size_t g = 0; g < rule->m; g++) {
    double x = cos(PI * ((double)g + 0.5) / m);
    for (size_t i = 0; i < rule->m; i++) {
      double part = lagrange(rule, i, c0 + (c1 - c0) * (1 + x) / 2) / m;
      double T = 1, before = x;
      for (size_t l = 0; l < rule->m; l++) {
        double next = 2 * x * T - before;
        matrix[l][i] += (l ? 2 : 1) * part * T;
        before = T, T = next;
      }
    }
  }
}

/* Legendre's recurrence, run on polynomials: with x = 2c - 1, it reads
 * x L_l = g(l+1) L_(l+1) + g(l) L_(l-1). */
static double g(size_t l) {
  return l ? (double)l / sqrt((double)(4 * l * l - 1)) : 0;
}

void legendre_moved(double origin, double scale,
                    double matrix[STAGES][STAGES]) {
  double shift = 2 * origin + scale - 1;
  memset(matrix, 0, STAGES * sizeof *matrix);
  matrix[0][0] = 1;
  for (size_t j = 0; j + 1 < STAGES; j++)
    for (size_t l = 0; l <= j + 1; l++) {
      double times_x = (l > 0 ? g(l) * matrix[l - 1][j] : 0) +
                       (l < j ? g(l + 1) * matrix[l + 1][j] : 0);
      matrix[l][j + 1] = (shift * matrix[l][j] + scale * times_x -
                          (j > 0 ? g(j) * matrix[l][j - 1] : 0)) /
                         g(j + 1);
    }
}
