/* The Test Anything Protocol, as far as these tests need it. */
#ifndef TAP_H
#define TAP_H

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static int tap_count, tap_failures;

/* One test, named by the claim that it checks. */
__attribute__((format(printf, 2, 3))) static inline bool
ok(bool holds, const char *claim, ...) {
  va_list args;
  va_start(args, claim);
  printf("%sok %d - ", holds ? "" : "not ", ++tap_count);
  vprintf(claim, args);
  putchar('\n');
  va_end(args);
  tap_failures += !holds;
  return holds;
}

/* Whether got is within a relative distance of want.  NaN never is. */
static inline bool near(double got, double want, double relative) {
  if (fabs(got - want) <= relative * fabs(want)) return true;
  printf("# got %.17g, wanted %.17g to %g\n", got, want, relative);
  return false;
}

/* For a step of the set-up, without which the tests cannot go on. */
#define REQUIRE(condition)                                                     \
  do {                                                                         \
    if (!(condition)) {                                                        \
      printf("Bail out! %s:%d: %s\n", __FILE__, __LINE__, #condition);         \
      exit(1);                                                                 \
    }                                                                          \
  } while (0)

/* Prints the plan, and gives main its exit status. */
static inline int done_testing(void) {
  printf("1..%d\n", tap_count);
  return tap_failures > 0;
}

#endif
