/* From the keys of a problem file to an operator, callbacks and vectors. */
#include "io/model.h"
#include "io/market.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static size_t first_not_finite(size_t n, const double *v) {
  size_t i = 0;
  while (i < n && isfinite(v[i])) i++;
  return i;
}

static int blame_unless_finite(struct model *m, enum key key, size_t n,
                               const double *v) {
  if (first_not_finite(n, v) < n) m->culprit = key;
  return 0;
}

static int source(double t, const double *u, double *b, void *params) {
  field_evaluate(((struct model *)params)->source, t, u, b);
  return 0;
}

static int exact(double t, double *u, void *params) {
  struct model *m = params;
  field_evaluate(m->exact, t, NULL, u);
  return blame_unless_finite(m, EXACT, m->n, u);
}

static void listed_point(const void *points, size_t i, double x[3]) {
  memcpy(x, (const double *)points + 3 * i, 3 * sizeof *x);
}

static int boundary(double t, size_t count, const double *x, double *values,
                    void *params) {
  struct model *m = params;
  if (!m->boundary)
    m->boundary =
        field_alloc(&m->formulas[BOUNDARY_VALUE], count, listed_point, x);
  if (!m->boundary) return -1;
  field_evaluate(m->boundary, t, NULL, values);
  return blame_unless_finite(m, BOUNDARY_VALUE, count, values);
}

static double load_factor(double t, void *params) {
  struct model *m = params;
  double factor = formula_at(&m->formulas[LOAD_FACTOR], NULL, t, 0);
  blame_unless_finite(m, LOAD_FACTOR, 1, &factor);
  return factor;
}

static double diffusion(const double x[3], void *params) {
  return formula_at(&((struct model *)params)->formulas[DIFFUSION], x, 0, 0);
}

static bool forbid(struct model *m, enum key key, const char *unless) {
  return !given(m, key) ||
         FAULT(place_of(m, key), "this key applies only %s", unless);
}

static bool read_time(struct model *m) {
  expmid_problem *p = &m->problem;
  if (!given(m, END))
    return FAULT(place_of(m, END), "a problem needs this key, in [time]");
  if (!read_number(m, START, &p->start) || !read_number(m, END, &p->end))
    return false;
  if (!(p->end > p->start && isfinite(p->end - p->start)))
    return FAULT(place_of(m, END), "it must be later than the start, %g",
                 p->start);
  return read_breaks(m);
}

static bool read_boundary(struct model *m) {
  static const char *const kinds[] = {"dirichlet", "neumann", "periodic"};
  const char *kind =
      given(m, BOUNDARY) ? m->settings.of[BOUNDARY].value : kinds[0];
  m->box.boundary = (expmid_boundary)text_nearest(kind, kinds, COUNT(kinds));
  if (strcasecmp(kind, kinds[m->box.boundary]) != 0)
    return FAULT(place_of(m, BOUNDARY),
                 "expected dirichlet, neumann or periodic, not '%.40s'", kind);
  return m->box.boundary == EXPMID_DIRICHLET ||
         forbid(m, BOUNDARY_VALUE, "to a dirichlet boundary");
}

static bool read_box(struct model *m) {
  expmid_box *box = &m->box;
  if (!given(m, KEY_X))
    return FAULT(
        place_of(m, KEY_X),
        "[space] needs this key for a box, or 'stiffness' for a matrix");
  for (int d = 0; d < 3 && given(m, (enum key)d); d++, box->dimension++)
    if (!read_range(m, (enum key)d, &box->lower[d], &box->upper[d]))
      return false;
  return (given(m, KEY_Y) || forbid(m, KEY_Z, "beside y")) &&
         forbid(m, MASS, "to matrices") && forbid(m, LOAD, "to matrices") &&
         read_cells(m) && read_boundary(m);
}

static bool read_matrix_keys(struct model *m) {
  static const enum key of_boxes[] = {KEY_X,    KEY_Y,     KEY_Z,         CELLS,
                                      BOUNDARY, DIFFUSION, BOUNDARY_VALUE};
  for (size_t i = 0; i < COUNT(of_boxes); i++)
    if (!forbid(m, of_boxes[i], "to a box, not beside 'stiffness'"))
      return false;
  return true;
}

static bool read_equation(struct model *m) {
  static const enum key files[] = {STIFFNESS, MASS, INITIAL_FILE, LOAD};
  unsigned space = (1U << m->box.dimension) - 1;
  if (!given(m, INITIAL) && !given(m, INITIAL_FILE))
    return FAULT(place_of(m, INITIAL),
                 "a problem needs this key, or 'initial_file', in [equation]");
  for (size_t i = 0; i < COUNT(files); i++)
    if (given(m, files[i]) && !read_path(m, files[i])) return false;
  return (!given(m, INITIAL) ||
          forbid(m, INITIAL_FILE, "in place of 'initial'")) &&
         (given(m, LOAD) || forbid(m, LOAD_FACTOR, "beside 'load'")) &&
         read_formula(m, DIFFUSION, space) &&
         read_formula(m, SOURCE, space | IN_T | IN_U) &&
         read_formula(m, INITIAL, space | IN_T) &&
         read_formula(m, BOUNDARY_VALUE, space | IN_T) &&
         read_formula(m, EXACT, space | IN_T) &&
         read_formula(m, LOAD_FACTOR, IN_T) &&
         read_number(m, SLOPE_BOUND, &m->slope_bound);
}

static int make_box(struct model *m, expmid_backend backend) {
  const struct formula *f = &m->formulas[DIFFUSION];
  const char *why = NULL;
  m->box.diffusion = given(m, DIFFUSION) ? formula_at(f, NULL, 0, 0) : 1;
  m->box.diffusion_at = formula_depends(f) ? diffusion : NULL;
  m->box.params = m;
  int status = expmid_operator_box(&m->problem.A, &m->box, backend, &why);
  if (status != GSL_SUCCESS)
    word_fault(place_of(m, strstr(why, "diffusion") ? DIFFUSION : CELLS), "%s",
               why);
  return status;
}

static int make_matrices(struct model *m, expmid_backend backend) {
  gsl_spmatrix K = {0}, M = {0};
  const char *why = NULL;
  int status = GSL_EINVAL;
  if (market_matrix(m->paths[STIFFNESS], &K, place_of(m, STIFFNESS)) &&
      (!given(m, MASS) || market_matrix(m->paths[MASS], &M, place_of(m, MASS))))
    status = expmid_operator_sparse(&m->problem.A, &K,
                                    given(m, MASS) ? &M : NULL, backend, &why);
  if (why) {
    enum key key =
        given(m, MASS) && strncmp(why, "the mass", 8) == 0 ? MASS : STIFFNESS;
    word_fault(place_of(m, key), "%s: %s", m->paths[key], why);
  }
  market_free(&K);
  market_free(&M);
  return status;
}

static void grid_point(const void *A, size_t i, double x[3]) {
  expmid_operator_node(A, i, x);
}

/* Makes the field of a formula, and tries it at the time t and the initial u.
 */
static bool make_field(struct model *m, enum key key, double t,
                       struct field **field, double *v) {
  if (!given(m, key)) return true;
  *field = field_alloc(&m->formulas[key], m->n, grid_point, m->problem.A);
  if (!*field) return FAULT(place_of(m, key), "memory ran out");
  field_evaluate(*field, t, m->initial, v);
  size_t i = first_not_finite(m->n, v);
  if (i == m->n) return true;
  double x[3];
  expmid_operator_node(m->problem.A, i, x);
  const char *text = m->settings.of[key].value;
  if (m->box.dimension == 0)
    return FAULT(place_of(m, key),
                 "'%.200s' is not finite at the start, for unknown %zu", text,
                 i + 1);
  return FAULT(place_of(m, key),
               "'%.200s' is not finite at the start, at (%g, %g, %g)", text,
               x[0], x[1], x[2]);
}

static bool read_vector(struct model *m, enum key key, double *v) {
  return !given(m, key) ||
         market_vector(m->paths[key], m->n, v, place_of(m, key));
}

/* A source such as sin(t)/t need not be defined at the very start. */
static bool make_vectors(struct model *m) {
  const expmid_problem *p = &m->problem;
  double soon = p->start + 1e-9 * (p->end - p->start);
  struct field *initial = NULL;
  m->initial = pool_vector(&m->pool, m->n);
  m->load = pool_vector(&m->pool, m->n);
  if (!m->initial || !m->load)
    return FAULT(place_of(m, INITIAL), "memory ran out");
  bool done = make_field(m, INITIAL, p->start, &initial, m->initial) &&
              read_vector(m, INITIAL_FILE, m->initial) &&
              make_field(m, SOURCE, soon, &m->source, m->load) &&
              make_field(m, EXACT, soon, &m->exact, m->load) &&
              read_vector(m, LOAD, m->load);
  field_free(initial);
  return done;
}

static void connect_callbacks(struct model *m) {
  expmid_problem *p = &m->problem;
  p->params = m;
  p->initial = m->initial;
  p->B = given(m, SOURCE) ? source : NULL;
  p->dependence = formula_depends(&m->formulas[SOURCE]) & IN_U
                      ? EXPMID_POINTWISE
                      : EXPMID_FORCING;
  p->slope_bound = given(m, SLOPE_BOUND) ? &m->slope_bound : NULL;
  p->boundary = given(m, BOUNDARY_VALUE) ? boundary : NULL;
  p->load = given(m, LOAD) ? m->load : NULL;
  p->load_factor = given(m, LOAD_FACTOR) ? load_factor : NULL;
  p->exact = given(m, EXACT) ? exact : NULL;
  m->culprit = SOURCE;
}

static int load(struct model *m, const char *path, expmid_backend backend,
                size_t refinement) {
  memset(m, 0, sizeof *m);
  if (!settings_read(&m->settings, path, m->message) || !read_constants(m) ||
      !(given(m, STIFFNESS) ? read_matrix_keys(m) : read_box(m)) ||
      !read_equation(m) || !read_time(m))
    return GSL_EINVAL;
  for (int d = 0; d < 3; d++) m->box.cells[d] *= refinement;
  int status =
      m->box.dimension ? make_box(m, backend) : make_matrices(m, backend);
  if (status != GSL_SUCCESS) return status;
  m->n = expmid_operator_size(m->problem.A);
  if (!make_vectors(m)) return GSL_EINVAL;
  connect_callbacks(m);
  m->unknowns = m->n;
  m->names[m->species++] = "u";
  m->inputs[m->input_count++] = path;
  for (size_t key = 0; key < KEYS; key++)
    if (m->paths[key]) m->inputs[m->input_count++] = m->paths[key];
  if (given(m, INITIAL_FILE)) m->unrefinable = "initial_file fits one grid";
  if (!m->box.dimension) m->unrefinable = "matrices have no finer grid";
  return GSL_SUCCESS;
}

int model_load(struct model *m, const char *path, expmid_backend backend) {
  return load(m, path, backend, 1);
}

int model_refine(struct model *fine, const struct model *coarse,
                 expmid_backend backend) {
  return load(fine, coarse->inputs[0], backend, 2);
}

struct place model_blame(const struct model *m, enum cause cause) {
  enum key key = cause == BY_SLOPE_BOUND ? SLOPE_BOUND
                 : cause == BY_STIFFNESS ? STIFFNESS
                 : cause == BY_MASS      ? MASS
                 : cause == BY_FORMULA   ? m->culprit
                 : given(m, INITIAL)     ? INITIAL
                                         : INITIAL_FILE;
  struct place at = place_of(m, key);
  if (cause != NO_CAUSE && given(m, key)) return at;
  return (struct place){at.file, .message = at.message};
}

size_t model_extent(const struct model *m, int axis) {
  if (m->box.dimension == 0) return axis == 0 ? m->n : 1;
  return axis < m->box.dimension ? m->box.cells[axis] + 1 : 1;
}

size_t model_nodes(const struct model *m) {
  return model_extent(m, 0) * model_extent(m, 1) * model_extent(m, 2);
}

double model_coordinate(const struct model *m, int axis, size_t node) {
  const expmid_box *b = &m->box;
  if (axis >= b->dimension) return axis ? 0 : (double)node + 1;
  double h = (b->upper[axis] - b->lower[axis]) / (double)b->cells[axis];
  return node == b->cells[axis] ? b->upper[axis]
                                : b->lower[axis] + (double)node * h;
}

/* The unknown at a node, or SIZE_MAX. */
static size_t unknown_at(const struct model *m, size_t node, double x[3]) {
  size_t i = 0, stride = 1, first = m->box.boundary == EXPMID_DIRICHLET;
  bool fixed = false;
  if (!m->box.dimension) return node;
  for (int d = 0; d < m->box.dimension; d++) {
    size_t cells = m->box.cells[d], j = node % (cells + 1);
    size_t size = cells + (m->box.boundary == EXPMID_NEUMANN) - first;
    node /= cells + 1;
    x[d] = model_coordinate(m, d, j);
    fixed |= first && (j == 0 || j == cells);
    i += (j - first) % size * stride;
    stride *= size;
  }
  return fixed ? SIZE_MAX : i;
}

void model_values(const struct model *m, double t, const double *u,
                  size_t species, double *values) {
  for (size_t node = 0; node < model_nodes(m); node++) {
    double x[3] = {0};
    size_t i = unknown_at(m, node, x);
    values[node] = i < m->n ? u[species * m->n + i]
                            : formula_at(&m->formulas[BOUNDARY_VALUE], x, t, 0);
  }
}

void model_restrict(const struct model *fine, const double *u,
                    const struct model *coarse, double *v) {
  size_t nx = model_extent(coarse, 0), ny = model_extent(coarse, 1);
  for (size_t node = 0; node < model_nodes(coarse); node++) {
    double x[3];
    size_t i = unknown_at(coarse, node, x), row = node / nx;
    row = row / ny * (2 * ny - 1) + row % ny;
    if (i < coarse->n)
      v[i] = u[unknown_at(fine, 2 * (row * (2 * nx - 1) + node % nx), x)];
  }
}

void model_free(struct model *m) {
  expmid_operator_free(m->problem.A);
  field_free(m->source);
  field_free(m->exact);
  field_free(m->boundary);
  for (size_t key = 0; key < KEYS; key++) formula_free(&m->formulas[key]);
  pool_free(&m->pool);
  settings_free(&m->settings);
}
