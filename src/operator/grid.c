/* The grid of a box, and central differences on it. */
#include "operator/grid.h"

static int plan_axis(struct grid *g, int d, const char **why) {
  const expmid_box *box = &g->box;
  if (box->cells[d] < 2) return refuse(why, "an axis needs at least 2 cells");
  if (box->cells[d] > EXPMID_MAX_UNKNOWNS + 1)
    return refuse(why, TOO_MANY_UNKNOWNS);
  g->h[d] = (box->upper[d] - box->lower[d]) / (double)box->cells[d];
  if (!(g->h[d] >= 1e-90 && g->h[d] <= 1e90))
    return refuse(why, "an axis must run upward, in cells between 1e-90 and "
                       "1e90 wide");
  g->size[d] = box->cells[d] + (box->boundary == EXPMID_NEUMANN) -
               (box->boundary == EXPMID_DIRICHLET);
  if (g->size[d] > EXPMID_MAX_UNKNOWNS / g->n)
    return refuse(why, TOO_MANY_UNKNOWNS);
  g->n *= g->size[d];
  g->volume *= g->h[d];
  return GSL_SUCCESS;
}

static int check_diffusion(double a, const char **why) {
  if (a >= 0 && a <= 1e100) return GSL_SUCCESS;
  return refuse(why, "the diffusion must be finite and not negative");
}

int grid_plan(struct grid *g, const expmid_box *box, const char **why) {
  if (!box || box->dimension < 1 || box->dimension > 3)
    return refuse(why, "a box has 1, 2 or 3 dimensions");
  if ((unsigned)box->boundary > EXPMID_PERIODIC)
    return refuse(why, "there is no such kind of boundary");
  if (!box->diffusion_at) TRY(check_diffusion(box->diffusion, why));
  *g = (struct grid){.box = *box, .n = 1, .size = {1, 1, 1}, .volume = 1};
  for (int d = 0; d < box->dimension; d++) TRY(plan_axis(g, d, why));
  return GSL_SUCCESS;
}

static size_t stride_of(const struct grid *g, int axis) {
  return axis == 0 ? 1 : axis == 1 ? g->size[0] : g->size[0] * g->size[1];
}

static size_t place_of(const struct grid *g, size_t i, int axis) {
  return i / stride_of(g, axis) % g->size[axis];
}

void grid_node(const struct grid *g, size_t i, double x[3]) {
  const expmid_box *box = &g->box;
  x[0] = x[1] = x[2] = 0;
  for (int d = 0; d < box->dimension; d++) {
    size_t m = place_of(g, i, d) + (box->boundary == EXPMID_DIRICHLET);
    x[d] = m == box->cells[d] ? box->upper[d]
                              : box->lower[d] + (double)m * g->h[d];
  }
}

/* The diffusion over h^2, half a cell from unknown i; side is -1 or 1. */
static int conductance(const struct grid *g, size_t i, int axis, int side,
                       double *value, const char **why) {
  double a = g->box.diffusion, x[3];
  if (g->box.diffusion_at) {
    grid_node(g, i, x);
    x[axis] += side * g->h[axis] / 2;
    a = g->box.diffusion_at(x, g->box.params);
  }
  *value = a / (g->h[axis] * g->h[axis]);
  return check_diffusion(a, why);
}

static int link_face(struct grid *g, int axis, int side, const char **why) {
  size_t stride = stride_of(g, axis), size = g->size[axis];
  for (size_t f = 0; f < g->n / size; f++) {
    size_t place = side < 0 ? 0 : size - 1, j = g->links++;
    size_t i = f % stride + stride * (place + size * (f / stride));
    double *x = g->x + 3 * j;
    grid_node(g, i, x);
    x[axis] = side < 0 ? g->box.lower[axis] : g->box.upper[axis];
    g->unknown[j] = i;
    TRY(conductance(g, i, axis, side, &g->weight[j], why));
  }
  return GSL_SUCCESS;
}

int grid_link(struct grid *g, struct pool *pool, const char **why) {
  if (g->box.boundary != EXPMID_DIRICHLET) return GSL_SUCCESS;
  size_t links = 0;
  for (int d = 0; d < g->box.dimension; d++) links += 2 * g->n / g->size[d];
  g->unknown = pool_take(pool, links, sizeof(size_t));
  g->x = pool_vector(pool, 3 * links);
  g->weight = pool_vector(pool, links);
  if (pool->failed) return GSL_ENOMEM;
  for (int d = 0; d < g->box.dimension; d++) {
    TRY(link_face(g, d, -1, why));
    TRY(link_face(g, d, 1, why));
  }
  return GSL_SUCCESS;
}

/* The volume that belongs to unknown i, with one axis, or none, left whole. */
static double volume_of(const struct grid *g, size_t i, int whole) {
  double volume = g->volume;
  if (g->box.boundary != EXPMID_NEUMANN) return volume;
  for (int d = 0; d < g->box.dimension; d++) {
    size_t m = place_of(g, i, d);
    if (d != whole && (m == 0 || m == g->size[d] - 1)) volume /= 2;
  }
  return volume;
}

void grid_mass(const struct grid *g, double *mass) {
  for (size_t i = 0; i < g->n; i++) mass[i] = volume_of(g, i, -1);
}

/* Joins each unknown to the next along every axis, and lowers *least to the
 * smallest diffusion met. */
static int put_edges(const struct grid *g, cholmod_triplet *K, double *least,
                     const char **why) {
  for (int d = 0; d < g->box.dimension; d++) {
    size_t stride = stride_of(g, d), last = g->size[d] - 1;
    for (size_t i = 0; i < g->n; i++) {
      bool wraps = place_of(g, i, d) == last;
      if (wraps && g->box.boundary != EXPMID_PERIODIC) continue;
      size_t j = wraps ? i - last * stride : i + stride;
      double w = 0;
      TRY(conductance(g, i, d, 1, &w, why));
      *least = fmin(*least, w * g->h[d] * g->h[d]);
      w *= volume_of(g, i, d);
      pencil_put(K, i, i, w);
      pencil_put(K, j, j, w);
      pencil_put(K, i, j, -w);
      pencil_put(K, j, i, -w);
    }
  }
  return GSL_SUCCESS;
}

/* Joins the unknowns to the Dirichlet nodes, in the order of grid_link. */
static void put_links(const struct grid *g, cholmod_triplet *K, double *least) {
  size_t j = 0;
  for (int d = 0; j < g->links; d++)
    for (size_t end = j + 2 * g->n / g->size[d]; j < end; j++) {
      pencil_put(K, g->unknown[j], g->unknown[j], g->weight[j] * g->volume);
      *least = fmin(*least, g->weight[j] * g->h[d] * g->h[d]);
    }
}

/* The m-th eigenvalue of minus the second difference along one axis. */
static double eigenvalue(const struct grid *g, int axis, size_t m) {
  size_t cells = g->box.cells[axis];
  if (g->box.boundary == EXPMID_DIRICHLET) m++;
  if (g->box.boundary == EXPMID_PERIODIC)
    m = 2 * (m < cells - m ? m : cells - m);
  double root = 2 * sin(PI / 2 * (double)m / (double)cells) / g->h[axis];
  return root * root;
}

double *grid_eigenvalues(const struct grid *g, struct pool *pool) {
  double *lambda = pool_vector(pool, g->n);
  for (int d = 0; lambda && d < g->box.dimension; d++) {
    size_t stride = stride_of(g, d);
    for (size_t m = g->size[d]; m-- > 0;) {
      double along = g->box.diffusion * eigenvalue(g, d, m);
      for (size_t i = 0; i < stride; i++)
        lambda[m * stride + i] = lambda[i] + along;
    }
  }
  return lambda;
}

int grid_assemble(const struct grid *g, struct pencil *P) {
  size_t room = 4 * (size_t)g->box.dimension * g->n + g->links;
  cholmod_triplet *K = pencil_triplets(P, room), *M = pencil_triplets(P, g->n);
  double least = INFINITY;
  int status = K && M ? put_edges(g, K, &least, P->why) : pencil_no_memory(P);
  if (status != GSL_SUCCESS) {
    cholmod_free_triplet(&K, &P->common);
    cholmod_free_triplet(&M, &P->common);
    return status;
  }
  put_links(g, K, &least);
  for (size_t i = 0; i < g->n; i++) pencil_put(M, i, i, volume_of(g, i, -1));
  /* (K v, v) only falls if the diffusion is replaced by its least value. */
  for (int d = 0; d < g->box.dimension; d++)
    P->proved += least * eigenvalue(g, d, 0) * (1 - 16 * DBL_EPSILON);
  return pencil_assemble(P, K, M);
}
