/* What is made of a pass that has ended. */
#ifndef VERDICT_H
#define VERDICT_H

#include "solver/run.h"

bool is_met(const expmid_solver *s);
/* Fails if no further pass can help.  `before` is what the last one measured.
 */
int look_for_hope(expmid_solver *s, double before);
/* Prepares the next pass. */
int tighten(expmid_solver *s);
/* eta should have been `gain` times what it was. */
void tighten_companion(expmid_solver *s, double gain);
/* Fails, for the reason that the bound was lost. */
int refuse_bound(expmid_solver *s);

#endif
