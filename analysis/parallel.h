/* Independent parts of a piece of work, on several threads. */
#ifndef CF_ANALYSIS_PARALLEL_H
#define CF_ANALYSIS_PARALLEL_H

#include "common/fail.h"

/* `thread` is below the number of threads and of parts, and is 0 for the caller's. */
typedef cf_status cf_part_work(void *shared, int thread, long part, cf_error *error);

/* Threads take the parts in order. None is begun after a failure, and the failure that is returned
 * is that of the earliest part. */
cf_status cf_in_parallel(int threads, long parts, cf_part_work *work, void *shared,
                         cf_error *error);

#endif
