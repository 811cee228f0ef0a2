/* CVODE's BDF methods, given every advantage that the command has: the same
 * compiled formulas, and vectorised loops for the rest.  It is also given the
 * Jacobian, and a stencil in place of a matrix.  Boxes have zero boundary
 * values or are periodic, and a mass matrix is diagonal. */
#include "peer.h"
#include "operator/grid.h"
#include "operator/operator.h"
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_pcg.h>

struct peer {
  struct model *m;
  const struct grid *grid;
  struct pencil *pencil;
  struct inverse *inverse;
  double *slope, *work, *zero, mean_slope;
};

/* The row of x-values next to row r along an axis; side is -1 or 1. */
static const double *beside(const struct peer *p, const double *v, size_t r,
                            int axis, int side) {
  const struct grid *g = p->grid;
  size_t stride = axis == 1 ? 1 : g->size[1], size = g->size[axis],
         m = r / stride % size;
  size_t next = (m + size + (size_t)side) % size;
  bool outside = side < 0 ? m == 0 : m == size - 1;
  if (axis >= g->box.dimension ||
      (outside && g->box.boundary == EXPMID_DIRICHLET))
    return p->zero;
  return v + (r + (next - m) * stride) * g->size[0];
}

VECTORISED static void subtract_stencil(const struct peer *p, const double *v,
                                        double *out) {
  const struct grid *g = p->grid;
  size_t nx = g->size[0];
  double w[3] = {0}, wrap = g->box.boundary == EXPMID_PERIODIC;
  for (int d = 0; d < g->box.dimension; d++)
    w[d] = g->box.diffusion / (g->h[d] * g->h[d]);
  double wx = w[0], wy = w[1], wz = w[2], centre = 2 * (wx + wy + wz);
  for (size_t r = 0; r < g->n / nx; r++) {
    const double *u = v + r * nx, *south = beside(p, v, r, 1, -1),
                 *north = beside(p, v, r, 1, 1);
    const double *down = beside(p, v, r, 2, -1), *up = beside(p, v, r, 2, 1);
    double *o = out + r * nx;
#pragma omp simd
    for (size_t i = 0; i < nx; i++)
      o[i] +=
          wy * (south[i] + north[i]) + wz * (down[i] + up[i]) - centre * u[i];
#pragma omp simd
    for (size_t i = 1; i < nx - 1; i++) o[i] += wx * (u[i - 1] + u[i + 1]);
    o[0] += wx * (u[1] + wrap * u[nx - 1]);
    o[nx - 1] += wx * (u[nx - 2] + wrap * u[0]);
  }
}

/* out -= A v */
static void subtract_A(const struct peer *p, const double *v, double *out) {
  if (p->grid) {
    subtract_stencil(p, v, out);
    return;
  }
  pencil_multiply(p->pencil->K, v, p->work);
#pragma omp simd
  for (size_t i = 0; i < p->m->n; i++)
    out[i] -= p->work[i] / p->pencil->mass[i];
}

static int derivative(double t, N_Vector y, N_Vector dy, void *data) {
  const struct peer *p = data;
  const expmid_problem *problem = &p->m->problem;
  double *out = NV_DATA_S(dy);
  problem->B(t, NV_DATA_S(y), out, p->m);
  subtract_A(p, NV_DATA_S(y), out);
  if (!problem->load) return 0;
  double factor = problem->load_factor(t, p->m);
  for (size_t i = 0; i < p->m->n; i++)
    out[i] += factor * problem->load[i] / p->pencil->mass[i];
  return 0;
}

static int find_slopes(double t, N_Vector y, N_Vector dy, void *data) {
  struct peer *p = data;
  const double *u = NV_DATA_S(y);
  double *slope = p->slope, *work = p->work, sum = 0;
  size_t n = p->m->n;
  (void)dy;
#pragma omp simd
  for (size_t i = 0; i < n; i++) work[i] = u[i] + 1e-7;
  p->m->problem.B(t, work, slope, p->m);
  p->m->problem.B(t, u, work, p->m);
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < n; i++) sum += slope[i] = (slope[i] - work[i]) * 1e7;
  p->mean_slope = sum / (double)n;
  return 0;
}

static int jacobian_times(N_Vector v, N_Vector Jv, double t, N_Vector y,
                          N_Vector dy, void *data, N_Vector spare) {
  const struct peer *p = data;
  double *in = NV_DATA_S(v), *out = NV_DATA_S(Jv);
  (void)t, (void)y, (void)dy, (void)spare;
#pragma omp simd
  for (size_t i = 0; i < p->m->n; i++) out[i] = p->slope[i] * in[i];
  subtract_A(p, in, out);
  return 0;
}

static int jacobian(double t, N_Vector y, N_Vector dy, SUNMatrix J, void *data,
                    N_Vector a, N_Vector b, N_Vector c) {
  const struct peer *p = data;
  const int *start = p->pencil->K->p, *row = p->pencil->K->i;
  const double *K = p->pencil->K->x;
  bool band = SUNMatGetID(J) == SUNMATRIX_BAND;
  (void)a, (void)b, (void)c;
  find_slopes(t, y, dy, data);
  for (int j = 0; j < (int)p->m->n; j++)
    for (int e = start[j]; e < start[j + 1]; e++) {
      double entry =
          (row[e] == j ? p->slope[j] : 0) - K[e] / p->pencil->mass[row[e]];
      *(band ? &SM_ELEMENT_B(J, row[e], j) : &SM_DATA_S(J)[e]) = entry;
      if (!band) SM_INDEXVALS_S(J)[e] = row[e];
    }
  for (size_t j = 0; !band && j <= p->m->n; j++)
    SM_INDEXPTRS_S(J)[j] = start[j];
  return 0;
}

static int precondition(double t, N_Vector y, N_Vector dy, N_Vector r,
                        N_Vector z, double gamma, double delta, int side,
                        void *data) {
  const struct peer *p = data;
  (void)t, (void)y, (void)dy, (void)delta, (void)side;
  inverse_apply(p->inverse, gamma, p->mean_slope, NV_DATA_S(r), NV_DATA_S(z));
  return 0;
}

struct linear {
  SUNLinearSolver solver;
  SUNMatrix J;
};

static struct linear direct(struct peer *p, bool band, N_Vector y,
                            SUNContext context) {
  expmid_operator *A = p->m->problem.A;
  sunindextype n = (sunindextype)A->n;
  if (!A->pencil) {
    A->pencil = pencil_alloc(A->n, &A->fault.why);
    if (!A->pencil || grid_assemble(A->grid, A->pencil))
      return (struct linear){0};
  }
  p->pencil = A->pencil;
  SUNMatrix J = band ? SUNBandMatrix(n, 1, 1, context)
                     : SUNSparseMatrix(n, n, ((int *)A->pencil->K->p)[n],
                                       CSC_MAT, context);
  SUNLinearSolver solver =
      band ? SUNLinSol_Band(y, J, context) : SUNLinSol_KLU(y, J, context);
  if (!band)
    SUNLinSol_KLUSetOrdering(solver, 0); /* AMD: the matrix is symmetric */
  return (struct linear){solver, J};
}

static struct linear attach(void *cvode, struct peer *p, const char *name,
                            N_Vector y, SUNContext context) {
  bool band = strcmp(name, "band") == 0, plain = strcmp(name, "cg") == 0;
  if (band || strcmp(name, "klu") == 0) {
    struct linear l = direct(p, band, y, context);
    CVodeSetLinearSolver(cvode, l.solver, l.J);
    CVodeSetJacFn(cvode, jacobian);
    return l;
  }
  struct linear l = {
      SUNLinSol_PCG(y, plain ? SUN_PREC_NONE : SUN_PREC_LEFT, 5000, context),
      NULL};
  CVodeSetLinearSolver(cvode, l.solver, NULL);
  CVodeSetJacTimes(cvode, find_slopes, jacobian_times);
  if (plain) return l;
  p->inverse = inverse_alloc(p->m->problem.A, name);
  CVodeSetPreconditioner(cvode, NULL, precondition);
  return l;
}

/* The tolerance is absolute, as the error that is measured is.  That also keeps
 * the weights equal, and so the scaled system symmetric. */
bool peer_solve(struct model *m, const char *solver, double tol, bool optimised,
                double *u) {
  expmid_operator *A = m->problem.A;
  struct peer p = {m,
                   A->grid,
                   A->pencil,
                   .slope = pool_vector(&A->pool, A->n),
                   .work = pool_vector(&A->pool, A->n),
                   .zero = pool_vector(&A->pool, A->n)};
  SUNContext context = NULL;
  if (A->pool.failed || SUNContext_Create(NULL, &context)) return false;

  N_Vector y = N_VMake_Serial((sunindextype)m->n, u, context);
  if (optimised) optimise_loops(y);
  void *cvode = CVodeCreate(CV_BDF, context);
  double t = m->problem.start;
  CVodeInit(cvode, derivative, t, y);
  CVodeSetUserData(cvode, &p);
  CVodeSStolerances(cvode, 0, tol);
  CVodeSetMaxNumSteps(cvode, 1000000);
  struct linear l = attach(cvode, &p, solver, y, context);
  bool done = CVode(cvode, m->problem.end, y, &t, CV_NORMAL) == CV_SUCCESS;
  CVodeFree(&cvode);
  SUNLinSolFree(l.solver);
  SUNMatDestroy(l.J);
  N_VDestroy(y);
  SUNContext_Free(&context);
  inverse_free(p.inverse);
  return done;
}
