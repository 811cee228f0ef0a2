/* A problem file, made into a problem that the library can solve. */
#ifndef MODEL_H
#define MODEL_H

#include "vector/vector.h"
#include "formula/traced.h"
#include "io/settings.h"
#include "operator/operator.h"

enum { MOST_INPUTS = 3 + 2 * MOST_SPECIES, MOST_NOTES = 6 };

/* A model stays where it was loaded, since its problem points into it. */
struct model {
  expmid_problem problem;
  /* The dimension, which is 0 for matrices, the ranges and the cells. */
  expmid_box box;
  size_t n;        /* the length of a vector of the problem */
  size_t unknowns; /* those of its entries that have no fixed value */
  size_t species;
  const char *names[MOST_SPECIES];
  const char *inputs[MOST_INPUTS]; /* the problem file, then those it names */
  size_t input_count;
  const char *notes[MOST_NOTES]; /* whole sentences, for the file's author */
  size_t note_count;
  const char *unrefinable; /* why model_refine would fail, or NULL */
  char message[MESSAGE];
  struct pool pool;

  struct settings settings;
  struct constant constants[MOST_CONSTANTS];
  size_t constant_count;
  struct formula formulas[KEYS];
  struct field *source, *exact, *boundary;
  char *paths[KEYS]; /* of the files that keys name */
  double *initial, *load, *breaks, slope_bound;
  enum key culprit; /* the formula to blame for a value that is not finite */
};

/* These two return a GSL status; after a failure the message says why.  Call
 * model_free afterwards, whatever the outcome.  The fine model has twice the
 * cells on each axis, and must be freed before the coarse one. */
int model_load(struct model *m, const char *path, expmid_backend backend);
int model_refine(struct model *fine, const struct model *coarse,
                 expmid_backend backend);
void model_free(struct model *m);

/* The key that a failure is due to, or else the file as a whole.  BY_FORMULA
 * means the formula that was last found not finite, `exact` among them.  A
 * message about the place goes to m->message. */
struct place model_blame(const struct model *m, enum cause cause);

/* The nodes: all those of a box, with its boundary and both ends of a periodic
 * axis, and x running fastest.  An absent axis has one.  Matrices have one
 * axis, whose coordinate is the index from 1. */
size_t model_extent(const struct model *m, int axis);
size_t model_nodes(const struct model *m); /* the product of the extents */
double model_coordinate(const struct model *m, int axis, size_t node);

/* One species at every node, from the vector u of the time t. */
void model_values(const struct model *m, double t, const double *u,
                  size_t species, double *values);
/* The vector v of the coarse model that agrees with u of the fine one. */
void model_restrict(const struct model *fine, const double *u,
                    const struct model *coarse, double *v);

/* values.c: the value of one key. */
bool read_constants(struct model *m);
bool read_formula(struct model *m, enum key key, unsigned variables);
bool read_number(struct model *m, enum key key, double *value); /* if given */
bool read_range(struct model *m, enum key key, double *lower, double *upper);
bool read_cells(struct model *m);
bool read_breaks(struct model *m);
bool read_path(struct model *m, enum key key);

static inline bool given(const struct model *m, enum key key) {
  return m->settings.of[key].value != NULL;
}

static inline struct place place_of(const struct model *m, enum key key) {
  return m->settings.of[key].at;
}

#endif
