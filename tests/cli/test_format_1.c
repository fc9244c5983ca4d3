/* A result folder that the first release wrote opens in this one. */
#include "capflow/analysis.h"
#include "tests/cli/campaign.h"

static void its_measurement_is_read(void **state)
{
    (void)state;
    cf_analysis *analysis = NULL;
    cf_error error;
    assert_ok(cf_analysis_read(test_source("tests/cli/format-1/results/recordings/synthetic"),
                               test_settings("bore", "76", "mean_velocity", "59.2", NULL), NULL,
                               &analysis, &error));
    const cf_size_class *size = cf_analysis_size_class(analysis, 0);
    require(size, "no size class");
    assert_near(size->d, 0.6, 0.01);
    assert_near(size->eps, 0.1, 0.005);
    assert_relative(size->V, 1.45 / 2, 0.005);
    cf_analysis_free(analysis);
}

static void it_is_compared_and_run_into(void **state)
{
    (void)state;
    test_expect(0,
                "cp -r '%s' old && capflow compare old/comparison.csv -o old --models correlation",
                test_source("tests/cli/format-1/results"));
    assert_string_equal(test_cell("old", 0, "name"), "synthetic");
    assert_near(test_cell_number("old", 0, "d"), 0.6, 0.01);

    /* Only a state that is understood lets the old files be put aside. */
    test_write("other.csv", "recording\nabsent.tif\n");
    test_expect(3, "capflow run other.csv -o old");
    test_expect(0, "test -f old/.capflow/stale/synthetic/objects.csv");
    assert_string_equal(test_expect(0, "ls -A old/recordings").out, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(its_measurement_is_read),
        cmocka_unit_test(it_is_compared_and_run_into),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
