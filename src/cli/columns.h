/* The quantities that converge tabulates and plots. */
#ifndef COLUMNS_H
#define COLUMNS_H

#include "expmid.h"
#include <math.h>
#include <string.h>

enum kind { WITH_ORDER, INDEX, LOWER, UPPER };

struct column {
  const char *name, *latex;
  size_t offset;
  enum kind kind;
};

/* Three tables: the errors, the estimators, and how these compare. */
enum { TABLES = 3, MOST_COLUMNS = 4 };
#define AT(field) offsetof(expmid_report, field)
static const struct column columns[TABLES][MOST_COLUMNS + 1] = {
    {{"E_T", "$E_T$", AT(E_T), WITH_ORDER},
     {"E_inf", "$E_\\infty$", AT(E_inf), WITH_ORDER},
     {"E_1", "$E_1$", AT(E_1), WITH_ORDER}},
    {{"E_U", "$\\mathcal{E}_U$", AT(E_U), WITH_ORDER},
     {"E_B", "$\\mathcal{E}_B$", AT(E_B), WITH_ORDER},
     {"zeta_U", "$\\zeta_U$", AT(zeta_U), WITH_ORDER}},
    {{"ei_L", "$ei_L$", AT(ei_L), INDEX},
     {"ei_U", "$ei_U$", AT(ei_U), INDEX},
     {"lower_final", "lower bound", AT(lower), LOWER},
     {"upper_final", "upper bound", AT(upper), UPPER}}};
#undef AT

static inline double value_of(const struct column *c,
                              const expmid_report *row) {
  double value = 0;
  memcpy(&value, (const char *)row + c->offset, sizeof value);
  return value;
}

#endif
