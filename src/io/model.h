/* A problem file, made into a problem that the library can solve. */
#ifndef MODEL_H
#define MODEL_H

#include "vector/vector.h"
#include "formula/formula.h"
#include "io/settings.h"

struct model {
  expmid_problem problem; /* its params is the model */
  expmid_box box;         /* of dimension 0 for matrices */
  size_t n;
  struct settings settings;
  struct constant constants[MOST_CONSTANTS];
  size_t constant_count;
  struct formula formulas[KEYS];
  struct field *source, *exact, *boundary;
  char *paths[KEYS]; /* of the files that keys name */
  double *initial, *load, *breaks, slope_bound;
  enum key culprit; /* the formula to blame for a value that is not finite */
  char message[MESSAGE];
  struct pool pool;
};

/* Returns a GSL status; after a failure the message says why.  Call model_free
 * afterwards, whatever the outcome. */
int model_load(struct model *m, const char *path, expmid_backend backend);
void model_free(struct model *m);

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
