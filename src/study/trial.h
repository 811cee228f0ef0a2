/* What random.c needs beyond study.h. */
#include "study/study.h"

#define span_of(p) ((p)->end - (p)->start)
