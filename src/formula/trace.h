/* Recording what muparser computes.  Every operator and function that it calls
 * is ours, and adds a node to the formula.  In place of a value that is not yet
 * known it returns a NaN that carries the number of the node. */
#ifndef TRACE_H
#define TRACE_H

#include "formula/traced.h"
#include <muParserDLL.h>

/* muparser's own operators cannot be redefined, so each has a stand-in. */
struct infix {
  const char *spelling, *stand_in;
  muFun2_t record;
  int precedence;
  bool from_right;
};
const struct infix *
trace_infix(const char *text); /* that the text begins with */

struct function {
  const char *name;
  enum operation operation;
  double (*function)(double);
};
const struct function *trace_function(const char *name);

void trace_define_function(muParserHandle_t parser, const char *name,
                           const struct function *function);
double trace_variable(enum variable v);

/* Evaluates the text into f.  Returns NULL, or what is wrong with it. */
const char *trace(muParserHandle_t parser, const char *text, bool stand_ins,
                  struct formula *f);

#endif
