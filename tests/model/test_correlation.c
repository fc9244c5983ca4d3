/* The paper's fit, against the curves that it was fitted to. */
#include "capflow/model.h"
#include "common/table.h"
#include "tests/support/support.h"

static double cell(const cf_table *table, long row, const char *name)
{
    cf_error error;
    double value = NAN;
    assert_ok(cf_table_number(table, row, cf_table_find(table, name), &value, &error));
    return value;
}

static void follows(const char *name)
{
    static const char *const columns[] = {"V", NULL};
    cf_error error;
    cf_table *table = NULL;
    assert_ok(cf_table_read(test_source(name), columns, NULL, &table, &error));
    assert_int_equal(cf_table_rows(table), 55);
    for (long row = 0; row < cf_table_rows(table); row++) {
        cf_case problem = cf_case_default();
        problem.d = cell(table, row, "d");
        problem.eps = -cell(table, row, "eps");
        problem.lambda = cell(table, row, "lambda");
        double V = NAN;
        bool in_range = false;
        assert_ok(cf_model_correlation(&problem, &V, &in_range, &error));
        assert_relative(V, cell(table, row, "V"), 0.006);
        assert_true(in_range);
    }
    cf_table_free(table);
}

static void it_follows_the_papers_curves(void **state)
{
    follows("tests/reference/velocity_centred.csv");
    follows("tests/reference/velocity_near_wall.csv");
}

static void it_is_flagged_outside_its_range(void **state)
{
    const double outside[][2] = {{0.09, 0}, {0.91, 0}, {0.5, 0.23}};
    for (int i = 0; i < CF_COUNT(outside); i++) {
        cf_case bead = cf_case_default();
        bead.lambda = INFINITY;
        bead.d = outside[i][0];
        bead.eps = outside[i][1];
        cf_error error;
        double V = NAN;
        bool in_range = true;
        assert_ok(cf_model_correlation(&bead, &V, &in_range, &error));
        assert_true(!in_range && V > 1 && V < 2);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_follows_the_papers_curves),
        cmocka_unit_test(it_is_flagged_outside_its_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
