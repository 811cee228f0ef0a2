/* Seeded random problems. */
#include "study/random.h"
#include "study/trial.h"

static double between(gsl_rng *rng, double low, double high) {
  return low + (high - low) * gsl_rng_uniform(rng);
}

double log_uniform(gsl_rng *rng, double low, double high) {
  return exp(between(rng, log(low), log(high)));
}

static size_t below(gsl_rng *rng, size_t n) {
  return gsl_rng_uniform_int(rng, n);
}

double uneven_node(const expmid_problem *p, size_t i, size_t steps,
                   double salt) {
  double place = (double)i + 0.45 * sin(salt + 100.0 * (double)(i * i));
  return i == steps ? p->end : p->start + span_of(p) * place / (double)steps;
}

static int source(double t, const double *u, double *b, void *params) {
  const struct random_problem *p = params;
  double known[SMALL_N];
  if (p->kind == MANUFACTURED) linear_solution(p, t, known);
  for (size_t i = 0; i < p->n; i++) {
    b[i] = p->steady[i] + p->wave[i] * sin(p->omega * t + p->phase) +
           (t > p->break_time ? p->jump[i] : 0);
    if (p->kind != LINEAR) b[i] += reaction(p, u[i]);
    if (p->kind == MANUFACTURED) b[i] -= reaction(p, known[i]);
  }
  return 0;
}

static int boundary(double t, size_t count, const double *x, double *values,
                    void *params) {
  const struct random_problem *p = params;
  (void)x;
  for (size_t j = 0; j < count; j++)
    values[j] = p->wall * sin(p->omega * t + p->phase);
  return 0;
}

/* S = G S G' for random plane rotations G, made symmetric in double precision.
 */
static void stir(square S, size_t n, gsl_rng *rng, double *flat) {
  for (size_t turn = 0; n > 1 && turn < 3 * n; turn++) {
    size_t a = turn % n, b = (a + 1 + below(rng, n - 1)) % n;
    long double angle = between(rng, 0, PI), c = cosl(angle), s = sinl(angle);
    rotate(S, n, a, b, c, s, true);
  }
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++)
      S[i][j] = S[j][i] = flat[i * n + j] = flat[j * n + i] = (double)S[i][j];
}

/* Eigenvalues from 0.1 up to the stiffness.  One mass matrix in three is full.
 */
static void make_matrices(struct random_problem *p, gsl_rng *rng,
                          expmid_backend backend) {
  size_t n = p->n = 1 + below(rng, 8);
  double K[SMALL_N * SMALL_N] = {0}, M[SMALL_N * SMALL_N] = {0};
  for (size_t i = 0; i < n; i++) {
    p->K[i][i] = i == 0 ? p->stiffness
                        : log_uniform(rng, 0.1, i == 1 ? 3 : p->stiffness);
    p->M[i][i] = M[i * n + i] = between(rng, 0.5, 2);
  }
  stir(p->K, n, rng, K);
  if (below(rng, 3) == 0) stir(p->M, n, rng, M);
  gsl_matrix_view k = gsl_matrix_view_array(K, n, n),
                  m = gsl_matrix_view_array(M, n, n);
  MUST(expmid_operator_dense(&p->problem.A, &k.matrix, &m.matrix, backend,
                             NULL));
}

/* Row i of the five-point Laplacian, written out afresh for the truth. */
static void stencil_row(struct random_problem *p, const expmid_box *box,
                        const size_t size[2], size_t i) {
  size_t place[2] = {i % size[0], i / size[0]};
  long double mass = 1;
  for (int d = 0; d < box->dimension; d++) {
    bool end = place[d] == 0 || place[d] == size[d] - 1;
    mass *= (box->boundary == EXPMID_NEUMANN && end ? 0.5L : 1) / box->cells[d];
  }
  p->M[i][i] = mass;
  for (int side = 0; side < 2 * box->dimension; side++) {
    size_t d = (size_t)side / 2, next[2] = {place[0], place[1]};
    bool outside = place[d] == (side % 2 ? size[d] - 1 : 0);
    long double w = (long double)box->diffusion * box->cells[d] * box->cells[d];
    bool up = (side % 2 == 1) != (outside && box->boundary == EXPMID_NEUMANN);
    next[d] = (place[d] + (up ? 1 : size[d] - 1)) % size[d];
    p->K[i][i] += mass * w;
    if (outside && box->boundary == EXPMID_DIRICHLET)
      p->from_wall[i] += (double)(w * p->wall);
    else
      p->K[i][next[0] + size[0] * next[1]] -= mass * w;
  }
}

static void make_box(struct random_problem *p, gsl_rng *rng,
                     expmid_backend backend) {
  expmid_box box = {1 + (int)below(rng, 2), .upper = {1, 1},
                    .boundary = (expmid_boundary)below(rng, 3)};
  size_t size[2] = {1, 1};
  double largest = 0;
  for (int d = 0; d < box.dimension; d++) {
    size[d] = 3 + below(rng, box.dimension == 1 ? 10 : 2);
    box.cells[d] = size[d] + (box.boundary == EXPMID_DIRICHLET) -
                   (box.boundary == EXPMID_NEUMANN);
    largest += 4 * (double)(box.cells[d] * box.cells[d]);
  }
  box.diffusion = p->stiffness / largest;
  p->n = size[0] * size[1];
  p->wall = box.boundary == EXPMID_DIRICHLET ? between(rng, -1, 1) : 0;
  p->problem.boundary = p->wall != 0 ? boundary : NULL;
  for (size_t i = 0; i < p->n; i++) stencil_row(p, &box, size, i);
  MUST(expmid_operator_box(&p->problem.A, &box, backend, NULL));
}

/* The data are rough: their components are independent. */
void random_problem(struct random_problem *p, gsl_rng *rng, enum kind kind,
                    expmid_backend backend, double stiffness) {
  *p = (struct random_problem){
      .kind = kind, .stiffness = stiffness, .break_time = INFINITY};
  expmid_problem *q = &p->problem;
  *q = (expmid_problem){.B = source,
                        .dependence =
                            kind == LINEAR ? EXPMID_FORCING : EXPMID_POINTWISE,
                        .params = p,
                        .initial = p->initial};
  (backend == EXPMID_SPECTRAL || below(rng, 3) == 0 ? make_box : make_matrices)(
      p, rng, backend);
  diagonalise(p);
  q->start = below(rng, 4) == 0 ? between(rng, -3, 3) : 0;
  q->end = q->start + log_uniform(rng, 0.2, 2);
  p->omega = log_uniform(rng, 0.5, 20);
  p->phase = between(rng, 0, 2 * PI);
  for (size_t i = 0; i < p->n; i++) {
    p->initial[i] = between(rng, -1, 1);
    p->steady[i] = between(rng, -1, 1);
    p->wave[i] = between(rng, -3, 3);
    p->jump[i] = between(rng, -2, 2);
  }
  if (below(rng, 4) == 0) {
    p->break_time = between(rng, q->start, q->end);
    q->breaks = &p->break_time;
    q->break_count = 1;
  }
  p->cubic = log_uniform(rng, 0.01, 2);
  p->linear = between(rng, -3, 1.5);
  p->sine = between(rng, -1, 1);
  p->slope = p->linear + fabs(p->sine);
  q->slope_bound = below(rng, 2) ? &p->slope : NULL;
}
