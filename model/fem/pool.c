#include "model/fem/pool.h"

#include <stdint.h>
#include <stdlib.h>

enum {
    ALIGNMENT = 64
};

/* Each allocation opens with a pointer to the one before. calloc gives untouched pages for free,
 * where aligned_alloc would need a memset. */
void *cf_pool_take(cf_pool *pool, size_t count, size_t size)
{
    void **head = calloc(1, sizeof(void *) + ALIGNMENT + count * size);
    if (!head) {
        pool->failed = true;
        return NULL;
    }
    *head = pool->last;
    pool->last = head;
    char *start = (char *)(head + 1);
    return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT) % ALIGNMENT;
}

void cf_pool_release(cf_pool *pool)
{
    while (pool->last) {
        void **head = pool->last;
        pool->last = *head;
        free(head);
    }
    pool->failed = false;
}
