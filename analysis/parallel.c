#include "analysis/parallel.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
    cf_part_work *work;
    void *shared;
    long parts;
    atomic_long next;
} queue;

typedef struct {
    queue *queue;
    int number;
    long part; /* the last that it took */
    pthread_t thread;
    cf_status status;
    cf_error error;
} hand;

static void *take_parts(void *argument)
{
    hand *h = argument;
    queue *q = h->queue;
    while (h->status == CF_OK && (h->part = atomic_fetch_add(&q->next, 1)) < q->parts)
        h->status = q->work(q->shared, h->number, h->part, &h->error);
    atomic_store(&q->next, q->parts);
    return NULL;
}

cf_status cf_in_parallel(int threads, long parts, cf_part_work *work, void *shared, cf_error *error)
{
    queue q = {.work = work, .shared = shared, .parts = parts};
    int wanted = parts < threads ? (int)parts : threads, count = 1;
    hand *hands = calloc(wanted > 1 ? wanted : 1, sizeof *hands);
    if (!hands)
        return cf_no_memory(error);
    /* If a thread cannot be started, the others do its share. */
    for (; count < wanted; count++) {
        hands[count].queue = &q, hands[count].number = count;
        if (pthread_create(&hands[count].thread, NULL, take_parts, &hands[count]) != 0)
            break;
    }
    hands[0].queue = &q;
    take_parts(hands);
    const hand *first = hands;
    for (const hand *h = hands + 1; h < hands + count; h++) {
        pthread_join(h->thread, NULL);
        if (h->status != CF_OK && (first->status == CF_OK || h->part < first->part))
            first = h;
    }
    cf_status status = first->status;
    if (status != CF_OK && error)
        *error = first->error;
    free(hands);
    return status;
}
