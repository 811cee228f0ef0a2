/* The expmid command. */
#ifndef CLI_H
#define CLI_H

#include "io/model.h"
#include "cli/output.h"

enum exit_status { DONE, FAILED, BAD_INPUT };
enum format { TEXT, CSV, LATEX, JSON };
enum { MOST_ROWS = 64 };

struct request {
  bool converge;
  const char *file, *output, *history, *plot;
  expmid_options options;
  expmid_backend backend;
  enum format format;
  size_t steps[MOST_ROWS], rows, reference, threads;
  double nodes[EXPMID_MAX_STAGES];
};

/* arguments.c.  Returns whether there is work to do; if not, sets *status. */
bool read_arguments(int argc, char **argv, struct request *r, int *status);

/* solve.c, converge.c */
int solve(const struct request *r, struct model *m);
int converge(const struct request *r, struct model *m);

/* run.c.  These print what goes wrong, and return an exit status. */
int open_outputs(const struct model *m, size_t count, struct output *outputs);
int make_solver(const struct model *m, const expmid_problem *problem,
                const expmid_options *options, expmid_solver **s);
int explain(const struct model *m, const expmid_solver *s, int status);
void show_progress(const struct model *m, const expmid_report *report);
void clear_progress(void);

/* summary.c */
void print_summary(FILE *to, const struct request *r, const struct model *m,
                   const expmid_report *report, double error);
void print_json(FILE *to, const struct request *r, const struct model *m,
                const expmid_report *report, double error);
enum { NOTES = 4, NOTE = 320 };
size_t gather_notes(const struct request *r, const expmid_report *report,
                    char notes[NOTES][NOTE]);

/* state.c.  The solution at one time, on every node, the boundary included. */
struct state {
  const struct model *model;
  double t, *u;
};
size_t state_extent(const struct model *m, int axis);
double state_at(struct state s, const size_t node[3], double x[3]);
void write_state(FILE *to, struct state s);

/* table.c */
void print_table(const struct request *r, const char *against,
                 const expmid_report *rows);

/* plot.c.  A function that returns false has printed why. */
bool plot_possible(const char *path);
bool plot_states(struct output *to, const char *title, size_t count,
                 const struct state *states);
bool plot_orders(struct output *to, const char *title, size_t count,
                 const expmid_report *rows);

#endif
