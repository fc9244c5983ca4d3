#include <stdatomic.h>

#include "analysis/parallel.h"
#include "tests/support/support.h"

enum {
    PARTS = 200
};

typedef struct {
    int threads;
    long first_failing;
    atomic_int runs[PARTS];
} ledger;

static cf_status note_part(void *shared, int thread, long part, cf_error *error)
{
    ledger *l = shared;
    atomic_fetch_add(&l->runs[part], 1);
    if (thread >= l->threads || part >= l->first_failing)
        return cf_fail(error, CF_BAD_FILE, "part %ld failed", part);
    return CF_OK;
}

static void every_part_runs_once(void **state)
{
    (void)state;
    cf_error error;
    for (int threads = 1; threads <= 5; threads++) {
        ledger l = {.threads = threads, .first_failing = PARTS};
        assert_ok(cf_in_parallel(threads, 0, note_part, &l, &error));
        assert_ok(cf_in_parallel(threads, PARTS, note_part, &l, &error));
        for (int part = 0; part < PARTS; part++)
            assert_int_equal(l.runs[part], 1);
    }
}

static void the_earliest_failure_is_reported_and_ends_the_work(void **state)
{
    (void)state;
    cf_error error;
    for (int threads = 1; threads <= 5; threads++) {
        ledger l = {.threads = threads, .first_failing = 70};
        assert_fails(cf_in_parallel(threads, PARTS, note_part, &l, &error), CF_BAD_FILE,
                     "part 70 failed");
        assert_int_equal(l.runs[l.first_failing + threads], 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_part_runs_once),
        cmocka_unit_test(the_earliest_failure_is_reported_and_ends_the_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
