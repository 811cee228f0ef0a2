/* Memory that is freed all at once. */
#include "base.h"
#include <sys/mman.h>

struct block {
  struct block *next;
};

enum { LINE = 64, PAGE = 4096, HUGE_PAGE = 1 << 21 };

/* Touching fresh memory page by page can cost more than a short run does. */
static void prefer_huge_pages(char *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (bytes < HUGE_PAGE / 2) return;
  size_t before = (uintptr_t)start % PAGE;
  (void)madvise(start - before, bytes + before, MADV_HUGEPAGE);
#endif
}

/* Successive blocks start on different cache lines of their pages.  Otherwise
 * the dozen vectors of a fused loop would compete for one set of the cache. */
void *pool_take(struct pool *pool, size_t count, size_t size) {
  size_t stagger = count * size > PAGE ? pool->count++ * 5 % 64 * LINE : 0;
  size_t bytes = count * size + stagger + 2 * (size_t)LINE;
  struct block *block = count <= SIZE_MAX / 2 / size ? calloc(1, bytes) : NULL;
  if (!block) {
    pool->failed = true;
    return NULL;
  }
  prefer_huge_pages((char *)block, bytes);
  block->next = pool->blocks;
  pool->blocks = block;
  char *start = (char *)(block + 1);
  return start + (LINE - (uintptr_t)start % LINE) + stagger;
}

double *pool_vector(struct pool *pool, size_t n) {
  return pool_take(pool, padded(n), sizeof(double));
}

void pool_vectors(struct pool *pool, size_t n, size_t count, double **v) {
  for (size_t i = 0; i < count; i++) v[i] = pool_vector(pool, n);
}

void pool_free(struct pool *pool) {
  while (pool->blocks) {
    struct block *next = pool->blocks->next;
    free(pool->blocks);
    pool->blocks = next;
  }
}
