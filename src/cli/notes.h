/* What the reader of a result should know beside its numbers. */
#ifndef NOTES_H
#define NOTES_H

#include "cli/richardson.h"

/* A run that reached its end. */
struct outcome {
  const struct request *request;
  const struct model *model;
  const expmid_report *report;
  double error; /* against `exact`, or NaN */
  struct grid_error grid;
  struct range ranges[MOST_SPECIES];
  size_t between; /* states written that lay between nodes */
};

/* Warnings say that the result may be worthless, and come first. */
enum { NOTE = 512 };
struct notes {
  size_t count, warnings;
  char text[MOST_NOTES + 8][NOTE];
};
void gather_notes(const struct outcome *o, struct notes *notes);

#endif
