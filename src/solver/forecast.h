/* What one pass has learnt of the growth of errors, for the next to use. */
#ifndef FORECAST_H
#define FORECAST_H

#include <stddef.h>

enum { MARKS = 2048 };

/* The logarithm of the growth since the start, at no more than MARKS nodes.  In
 * a forecast, of the most growth still to come. */
struct marks {
  size_t count, thinned, skipped;
  double t[MARKS], log_growth[MARKS];
};

/* Forgets any marks from t on, and may add this one. */
void mark(struct marks *record, double t, double log_growth);
/* Makes the forecast of a record, and empties that. */
void foresee(struct marks *forecast, struct marks *record);
/* The forecast for time t, or -1 if it does not reach so far. */
double growth_ahead(const struct marks *forecast, double t);

#endif
