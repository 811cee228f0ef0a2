/* The keys of a problem file and their values, as text. */
#ifndef SETTINGS_H
#define SETTINGS_H

#include "io/text.h"

enum key {
  KEY_X,
  KEY_Y,
  KEY_Z,
  CELLS,
  BOUNDARY,
  STIFFNESS,
  MASS,
  DIFFUSION,
  SOURCE,
  INITIAL,
  INITIAL_FILE,
  BOUNDARY_VALUE,
  LOAD,
  LOAD_FACTOR,
  SLOPE_BOUND,
  EXACT,
  START,
  END,
  BREAKS,
  KEYS
};
enum { MOST_CONSTANTS = 256 };

struct setting {
  char *value; /* NULL if the key is absent */
  struct place at;
};

struct settings {
  struct setting of[KEYS], constants[MOST_CONSTANTS];
  size_t constant_count;
  char names[MOST_CONSTANTS][64];
  char *text; /* which the values point into */
};

/* Call settings_free afterwards, whatever the outcome. */
bool settings_read(struct settings *s, const char *path, char *message);
void settings_free(struct settings *s);

#endif
