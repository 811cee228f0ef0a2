/* Galerkin's solution Z with its bound, advancing in pieces of its own choice.
 * It may be the answer itself, or accompany another solution. */
#ifndef COMPANION_H
#define COMPANION_H

#include "bound/bound.h"
#include "solver/constants.h"
#include "solver/forecast.h"

/* eta should stay below tol, or below rtol times the largest norm of Z. */
struct goal {
  double tol, rtol;
  double share; /* or rather, below this part of that */
  double least; /* allowance of a piece, as a part of that norm */
  double most;  /* allowance of a piece, unless it is 0 */
};

/* All that a piece changes, apart from vectors. */
struct position {
  struct account account;
  double t, h;      /* the time, and the next length to try */
  double peak;      /* the largest norm of Z */
  double allowance; /* of the latest piece */
  size_t pieces, rejected;
  /* Once the bound is lost, the account goes on with a tube that is too thin,
   * to learn the growth.  Once it is hopeless there is only an estimate. */
  const char *lost;
  double lost_at;
  bool hopeless, spoilt;
  bool trusting; /* slope_bound, wherever the slope cannot be enclosed */
};

struct companion {
  struct stepper stepper;
  struct bound bound;
  enum rigour rigour; /* until the bound is hopeless */
  bool sparing;       /* of round-off, which has come near the tolerance */
  struct comparison comparison;
  bool level; /* an estimate leaves growth out */
  /* At the latest node, and where the pieces since then have led; `from` is one
   * of the two.  So a rejected step leaves no trace. */
  double *Z, *ahead;
  const double *from;
  bool
      astray; /* the stepper's slopes are not those of a piece that led there */
  struct position now, next;
  double known_peak; /* from an earlier pass */
  struct marks record, forecast;
};

/* The caller checks pool->failed. */
void companion_init(struct companion *Z, struct rhs *B, size_t s,
                    enum rigour rigour, struct pool *pool);
/* Begins a pass; `first` forgets the earlier ones. */
int companion_restart(struct companion *Z, const double *initial, bool first);
/* Goes back to the latest node; or makes a node of where the pieces have led.
 */
void companion_rewind(struct companion *Z);
void companion_accept(struct companion *Z);
/* Makes the later passes sparing; with a comparison, if Z is the answer. */
int companion_spare(struct companion *Z, bool is_answer);
void lose_bound(struct companion *Z, const char *why, bool hopeless);

/* One piece toward `stop`; or from the latest node, as many as reach it. */
int take_piece(struct companion *Z, double stop, struct goal goal);
int accompany(struct companion *Z, double stop, struct goal goal);

/* attempt.c: the parts of take_piece that the report does not print. */
double goal_of(const struct companion *Z, struct goal goal, double size);
int try_piece(struct companion *Z, double t1, double allowance,
              struct piece *piece);
int keep_piece(struct companion *Z, const struct piece *piece);
/* The next length, after a piece that passed or failed, with so many failures
 * before it.  One that was cut short to land says little of the next. */
double longer(const struct companion *Z, const struct piece *piece,
              size_t failures, bool landed);
double shorter(const struct companion *Z, const struct piece *piece,
               size_t failures, int status);
bool is_stuck(struct companion *Z, const struct piece *piece, int status);
int last_resort(struct companion *Z, const struct piece *piece, int status);
void watch_growth(struct companion *Z);
double longest_piece(const struct companion *Z);

/* The next node on the way to `stop`, in equal steps of about k. */
static inline double next_node(double t, double stop, double k) {
  double pieces = ceil((stop - t) / k - stretch);
  return pieces > 1 ? fmax(t + (stop - t) / pieces, nextafter(t, stop)) : stop;
}

/* What to multiply a step by, when an error of this order was `ratio` times
 * what was aimed at. */
static inline double resize(double ratio, size_t order) {
  return fmin(most_factor, fmax(least_factor, pow(ratio, -1 / (double)order)));
}

static inline bool too_short(const expmid_problem *p, double t, double k) {
  return k <= fmax(shortest_ulps * DBL_EPSILON * fabs(t),
                   shortest_part * span_of(p));
}

static inline int stuck(expmid_operator *A, int status) {
  if (status == GSL_EBADFUNC) return status;
  return fail(A, GSL_ETOL,
              "the steps shrink to nothing; the solution blows up here, or the "
              "data jump at a time that is not among the breaks");
}

#endif
