/* Evaluating a formula, at one point or at many. */
#include "vector/vector.h"
#include "formula/traced.h"
#include <omp.h>

/* Points are taken BLOCK at a time, so that all the nodes' values stay in the
 * cache.  At most KEPT functions of space are stored. */
enum { BLOCK = 128, KEPT = 16 };

#define FOR_ALL(value)                                                         \
  for (size_t i = 0; i < n; i++) out[i] = (value);                             \
  return

/* min and max pass a NaN on, so that it is not lost. */
INLINE void operate(const struct node *node, size_t n, const double *a,
                    const double *b, const double *c, double *restrict out) {
  switch (node->operation) {
  case VARIABLE:
  case ELSE: return;
  case NUMBER: FOR_ALL(node->number);
  case ADD: FOR_ALL(a[i] + b[i]);
  case SUBTRACT: FOR_ALL(a[i] - b[i]);
  case MULTIPLY: FOR_ALL(a[i] * b[i]);
  case DIVIDE: FOR_ALL(a[i] / b[i]);
  case POWER: FOR_ALL(pow(a[i], b[i]));
  case LESS: FOR_ALL(a[i] < b[i] ? 1.0 : 0.0);
  case GREATER: FOR_ALL(a[i] > b[i] ? 1.0 : 0.0);
  case AT_MOST: FOR_ALL(a[i] <= b[i] ? 1.0 : 0.0);
  case AT_LEAST: FOR_ALL(a[i] >= b[i] ? 1.0 : 0.0);
  case EQUAL: FOR_ALL(a[i] == b[i] ? 1.0 : 0.0);
  case UNEQUAL: FOR_ALL(a[i] != b[i] ? 1.0 : 0.0);
  case AND: FOR_ALL(a[i] != 0 && b[i] != 0 ? 1.0 : 0.0);
  case OR: FOR_ALL(a[i] != 0 || b[i] != 0 ? 1.0 : 0.0);
  case IF: FOR_ALL(a[i] != 0 ? b[i] : c[i]);
  case NEGATE: FOR_ALL(-a[i]);
  case MIN: FOR_ALL(a[i] < b[i] || isnan(a[i]) ? a[i] : b[i]);
  case MAX: FOR_ALL(a[i] > b[i] || isnan(a[i]) ? a[i] : b[i]);
  case ATAN2: FOR_ALL(atan2(a[i], b[i]));
  case ABS: FOR_ALL(fabs(a[i]));
  case SQRT: FOR_ALL(sqrt(a[i]));
  case CALL: FOR_ALL(node->function(a[i]));
  }
}

double node_value(const struct node *node, double a, double b, double c) {
  double value = 0;
  operate(node, 1, &a, &b, &c, &value);
  return value;
}

/* Sets f->values of the nodes that depend on nothing but `known`. */
static void evaluate_nodes(const struct formula *f, unsigned known) {
  double *v = f->values;
  for (size_t j = VARIABLES; j < f->count; j++) {
    const size_t *operand = f->nodes[j].operand;
    if (!(f->nodes[j].depends & ~known))
      v[j] =
          node_value(&f->nodes[j], v[operand[0]], v[operand[1]], v[operand[2]]);
  }
}

double formula_at(const struct formula *f, const double x[3], double t,
                  double u) {
  if (!f->values) return 0;
  for (size_t d = 0; d < 3; d++) f->values[d] = x ? x[d] : 0;
  f->values[T] = t;
  f->values[U] = u;
  evaluate_nodes(f, IN_SPACE | IN_T | IN_U);
  return f->values[f->result];
}

struct field {
  const struct formula *f;
  size_t n, parts; /* a part of the points for each thread */
  double **kept;   /* for each node, its values at all points, or NULL */
  bool *computed;  /* for each node, whether every evaluation computes it */
  double *blocks;  /* for each part and node */
  const double **where;
  struct pool pool;
};

static size_t cut(const struct field *field, size_t part) {
  return part == field->parts ? field->n
                              : field->n * part / field->parts / LANES * LANES;
}

static bool of_space_alone(const struct node *node) {
  return node->depends && !(node->depends & ~(unsigned)IN_SPACE);
}

/* Decides, from the result down, which nodes are stored and which computed. */
static bool plan(struct field *field, bool *needed) {
  const struct formula *f = field->f;
  needed[f->result] = true;
  for (size_t j = f->count, kept = 0; j-- > 0;) {
    const struct node *node = &f->nodes[j];
    if (!needed[j] || j == U || !(node->depends & (IN_SPACE | IN_U))) continue;
    if (of_space_alone(node) && (kept++ < KEPT || j < VARIABLES)) {
      field->kept[j] = pool_vector(&field->pool, field->n);
      if (!field->kept[j]) return false;
      continue;
    }
    field->computed[j] = true;
    for (size_t o = 0; o < 3; o++) needed[node->operand[o]] = true;
  }
  return true;
}

/* A part's own blocks, filled with the values of the nodes that are the same
 * at every point. */
static double *prepare_blocks(const struct field *field, size_t part,
                              const double **where) {
  const struct formula *f = field->f;
  double *blocks = field->blocks + part * f->count * BLOCK;
  for (size_t j = 0; j < f->count; j++) {
    where[j] = blocks + j * BLOCK;
    if (!(f->nodes[j].depends & (IN_SPACE | IN_U)))
      for (size_t i = 0; i < BLOCK; i++) blocks[j * BLOCK + i] = f->values[j];
  }
  return blocks;
}

VECTORISED static void operate_on_block(const struct node *node, size_t n,
                                        const double *const *where,
                                        double *out) {
  const size_t *o = node->operand;
  operate(node, n, where[o[0]], where[o[1]], where[o[2]], out);
}

static void fill_kept(struct field *field, size_t part, locator *locate,
                      const void *points) {
  const struct formula *f = field->f;
  const double **where = field->where + part * f->count;
  double *blocks = prepare_blocks(field, part, where);
  for (size_t at = cut(field, part), hi = cut(field, part + 1); at < hi;
       at += BLOCK) {
    size_t n = hi - at < BLOCK ? hi - at : BLOCK;
    for (size_t i = 0; i < n; i++) {
      double x[3];
      locate(points, at + i, x);
      for (size_t d = 0; d < 3; d++) blocks[d * BLOCK + i] = x[d];
    }
    for (size_t j = 0; j < f->count; j++) {
      if (of_space_alone(&f->nodes[j]))
        operate_on_block(&f->nodes[j], n, where, blocks + j * BLOCK);
      if (field->kept[j])
        memcpy(field->kept[j] + at, where[j], n * sizeof(double));
    }
  }
}

static bool prepare(struct field *field) {
  size_t count = field->f->count;
  field->kept = pool_take(&field->pool, count, sizeof *field->kept);
  field->computed = pool_take(&field->pool, 2 * count, sizeof *field->computed);
  field->blocks = pool_vector(&field->pool, field->parts * count * BLOCK);
  field->where =
      pool_take(&field->pool, field->parts * count, sizeof *field->where);
  return !field->pool.failed && plan(field, field->computed + count);
}

struct field *field_alloc(const struct formula *f, size_t n, locator *locate,
                          const void *points) {
  struct field *field = calloc(1, sizeof *field);
  if (!field) return NULL;
  *field = (struct field){
      f, n, .parts = n < LONG_VECTOR ? 1 : (size_t)omp_get_max_threads()};
  if (!prepare(field)) {
    field_free(field);
    return NULL;
  }
  evaluate_nodes(f, 0);
  if (formula_depends(f) & IN_SPACE) {
#pragma omp parallel for schedule(static) if (field->parts > 1)
    for (size_t part = 0; part < field->parts; part++)
      fill_kept(field, part, locate, points);
  }
  return field;
}

void field_free(struct field *field) {
  if (field) pool_free(&field->pool);
  free(field);
}

static void evaluate_blocks(const struct field *field, size_t part,
                            const double *u, double *out) {
  const struct formula *f = field->f;
  const double **where = field->where + part * f->count;
  double *blocks = prepare_blocks(field, part, where);
  for (size_t at = cut(field, part), hi = cut(field, part + 1); at < hi;
       at += BLOCK) {
    size_t n = hi - at < BLOCK ? hi - at : BLOCK;
    if (u) where[U] = u + at;
    for (size_t j = 0; j < f->count; j++) {
      if (field->kept[j]) where[j] = field->kept[j] + at;
      if (field->computed[j])
        operate_on_block(&f->nodes[j], n, where,
                         j == f->result ? out + at : blocks + j * BLOCK);
    }
    if (!field->computed[f->result])
      memcpy(out + at, where[f->result], n * sizeof *out);
  }
}

void field_evaluate(const struct field *field, double t, const double *u,
                    double *out) {
  field->f->values[T] = t;
  evaluate_nodes(field->f, IN_T);
  if (field->parts == 1) {
    evaluate_blocks(field, 0, u, out);
    return;
  }
#pragma omp parallel for schedule(static)
  for (size_t part = 0; part < field->parts; part++)
    evaluate_blocks(field, part, u, out);
}
