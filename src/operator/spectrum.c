/* What Gershgorin's discs and Cholesky factors prove about the eigenvalues of a
 * pencil.  K - s M has a factor only if every eigenvalue is above s. */
#include "operator/pencil.h"

struct discs {
  double lowest, highest, diameter;
  size_t negative, positive; /* diagonal entries */
};

/* The discs of diag(M)^-1 S. */
static struct discs discs_of(const struct pencil *P, const cholmod_sparse *S) {
  const int *start = S->p, *row = S->i;
  const double *x = S->x;
  struct discs d = {.lowest = INFINITY};
  for (size_t j = 0; j < P->n; j++) {
    double centre = 0, radius = 0;
    for (int e = start[j]; e < start[j + 1]; e++) {
      if ((size_t)row[e] == j)
        centre = x[e] / P->mass[j];
      else
        radius += fabs(x[e]) / P->mass[j];
    }
    d.lowest = fmin(d.lowest, centre - radius);
    d.highest = fmax(d.highest, centre + radius);
    d.diameter = fmax(d.diameter, 2 * radius);
    d.negative += centre < 0;
    d.positive += centre > 0;
  }
  return d;
}

/* Round-off hides the sign of an eigenvalue this small. */
static double blur(const struct pencil *P) {
  return 64 * DBL_EPSILON * P->coupling;
}

static int check_mass(struct pencil *P) {
  bool definite = true;
  for (size_t i = 0; i < P->n; i++) definite &= P->mass[i] > 0;
  if (definite && !P->lumped) TRY(pencil_mass_definite(P, 0, &definite));
  if (definite) return GSL_SUCCESS;
  return refuse(P->why, "the mass matrix is not positive definite");
}

/* A matrix too costly to factor passes here.  If it is indefinite, the Lanczos
 * process fails when it meets a negative eigenvalue. */
int pencil_check(struct pencil *P) {
  TRY(check_mass(P));
  struct discs d = discs_of(P, P->K);
  P->lowest = d.lowest;
  P->coupling = d.diameter;
  if (!isfinite(d.highest))
    return refuse(P->why,
                  "the stiffness matrix, divided by the mass, overflows");
  if (d.negative && !d.positive)
    return refuse(P->why,
                  "the stiffness matrix has a negative diagonal; if it is "
                  "the matrix of u' = A u, negate it");
  bool definite = d.negative == 0;
  if (definite && d.lowest < -blur(P) && pencil_affordable(P))
    TRY(pencil_definite(P, 16 * blur(P), &definite));
  if (definite) return GSL_SUCCESS;
  return refuse(P->why,
                "the stiffness matrix is indefinite; it must be positive "
                "semidefinite");
}

/* The lowest eigenvalue from above, by inverse iteration. */
static int estimate_lambda_1(struct pencil *P, double *estimate) {
  double *v = P->work[1], s = 16 * blur(P);
  for (size_t i = 0; i < P->n; i++) v[i] = 1 + sin((double)i * (double)i) / 2;
  for (int sweep = 0; sweep < 12; sweep++) {
    SUM(P->n, v, {1 / sqrt(pencil_dot(P, v, v)), v});
    TRY(pencil_solve(P, s, 1, 1, &v, &v));
  }
  *estimate = 1 / sqrt(pencil_dot(P, v, v)) - s;
  return GSL_SUCCESS;
}

/* A number that no eigenvalue is below; 0 if nothing better can be proved. */
int pencil_lambda_1(struct pencil *P, double *lambda_1) {
  double by_discs = (P->lowest - blur(P)) / discs_of(P, P->M).highest, s = 0;
  *lambda_1 = fmax(P->proved, fmax(by_discs, 0));
  bool definite = false;
  if (P->proved == 0 && P->coupling > 0 && pencil_affordable(P))
    TRY(estimate_lambda_1(P, &s));
  s *= 0.95;
  for (int trial = 0; trial < 4 && s > *lambda_1 + 32 * blur(P); trial++) {
    TRY(pencil_definite(P, -s, &definite));
    if (definite) *lambda_1 = s - blur(P);
    s /= 2;
  }
  return GSL_SUCCESS;
}

/* Numbers between which the eigenvalues of diag(M)^-1 M lie. */
int pencil_mass_range(struct pencil *P, double *lightest, double *heaviest) {
  struct discs d = discs_of(P, P->M);
  double least = d.lowest, s = 0.48;
  while (s > least && s > DBL_EPSILON) {
    bool definite = false;
    TRY(pencil_mass_definite(P, -s, &definite));
    if (definite) least = s;
    s /= 2;
  }
  *lightest = fmax(least, DBL_EPSILON), *heaviest = d.highest;
  return GSL_SUCCESS;
}
