/* Small synthetic campaigns, and reading what a run made of them. Paths are in the scratch folder.
 */
#ifndef CF_TESTS_CLI_CAMPAIGN_H
#define CF_TESTS_CLI_CAMPAIGN_H

#include "tests/support/support.h"

/* How the movies below were filmed: a bore of 70 px, and V = 1.45. */
#define TEST_FLOW "--bore 76 --mean-velocity 29.6"
/* The quickest model, for tests that are not about the solvers. */
#define TEST_QUICK TEST_FLOW " --object drop --lambda 1 --models correlation"

/* Renders a short movie of drops to `path`, with more flags for `capflow synth`. */
void test_movie(const char *path, const char *flags);

/* Runs a command, and fails with its messages unless it exits with `code`. */
#define test_expect(code, ...) test_check_code(code, test_run(__VA_ARGS__))
test_result test_check_code(int code, test_result result);

/* Of the comparison.csv in `folder`. */
long test_rows(const char *folder);
const char *test_cell(const char *folder, long row, const char *header);
double test_cell_number(const char *folder, long row, const char *header);

/* A number that a command printed under --json. */
double test_count(test_result result, const char *key);

/* The two folders have the same tables, byte for byte, and the same files. */
void assert_same_results(const char *folder, const char *expected);

#endif
