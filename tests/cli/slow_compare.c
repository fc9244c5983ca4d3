/* `capflow compare`, as a user types it. */
#include "tests/cli/campaign.h"
#include "tests/support/mpirun.h"

/* The measurements of Cappello et al., who find them within 10% or so of the velocity model. */
static void the_published_beads_are_each_solved(void **state)
{
    (void)state;
    const char *table = test_source("data-samples/bead_experiments.csv");
    test_result run = test_expect(0,
                                  "capflow compare '%s' -o beads --object bead --Re 14 --models "
                                  "correlation,velocity --accuracy draft --json",
                                  table);
    assert_near(test_count(run, "n_rows"), 26, 0);
    assert_int_equal(test_rows("beads"), 26);
    for (long i = 0; i < 26; i++) {
        double V = test_cell_number("beads", i, "V_reduced");
        double fitted = test_cell_number("beads", i, "V_correlation");
        assert_string_equal(test_cell("beads", i, "status"), "ok");
        assert_true(V != fitted);
        assert_relative(fitted, V, 0.01);
        assert_near(test_cell_number("beads", i, "residual"), test_cell_number("beads", i, "V") - V,
                    1e-7);
    }
    test_expect(0, "cd beads && ls report.html comparison.md comparison.tex && for figure in "
                   "figures/*.gp; do ls ${figure%%.gp}.svg ${figure%%.gp}.png ${figure%%.gp}.pdf "
                   "|| exit 1; done");

    /* Its own table gives the same table, even in place. */
    test_expect(0, "cp beads/comparison.csv first.csv && capflow compare beads/comparison.csv -o "
                   "beads --models correlation,velocity --accuracy draft && diff first.csv "
                   "beads/comparison.csv");
}

static void impossible_rows_say_why(void **state)
{
    (void)state;
    test_write("rows.csv", "name,d,eps,V,V_err,Ca,remark\n"
                           "good,0.5,0.1,1.6,0.05,0,kept\n"
                           "wide,1.2,0,1.1,,0,\n"
                           "through,0.5,0.3,1.3,,0,\n"
                           "typo,0.5,0.1,fast,-1,0,\n"
                           "torn,0.5,0.1,1.6,,30,\n"
                           "blank,,0.1,1.6,,0,\n");
    test_result run =
        test_expect(3, "capflow compare rows.csv -o rows --series one --lambda 0.1 --Re 0 "
                       "--accuracy draft --models velocity,general");
    static const char *const causes[] = {"ok",    "d < 1",           "wall",
                                         "V_err", "no steady state", "d is not given"};
    for (int i = 0; i < CF_COUNT(causes); i++) {
        assert_contains(test_cell("rows", i, "status"), causes[i]);
        if (i > 0)
            assert_contains(run.err, test_cell("rows", i, "status"));
    }
    assert_contains(run.err, "5 of 6 rows failed");
    assert_string_equal(test_cell("rows", 0, "remark"), "kept");
    assert_string_equal(test_cell("rows", 4, "V_general"), "");
    assert_near(test_cell_number("rows", 4, "V_reduced"), test_cell_number("rows", 0, "V_reduced"),
                0);
}

static void fluids_give_the_numbers(void **state)
{
    (void)state;
    test_write("fluids.csv", "d;eps;V;bore (mm);viscosity;viscosity_dispersed;tension\n"
                             "0,5;0;1,7;0,2;2;1;\n"
                             "0,5;0;1,7;0,2;2;1;40\n");
    test_expect(0, "capflow compare fluids.csv -o fluids --mean-velocity 0.1m/s --density 1000 "
                   "--tension 20 --models correlation");
    assert_relative(test_cell_number("fluids", 0, "Re"), 10, 1e-8);
    assert_relative(test_cell_number("fluids", 0, "lambda"), 0.5, 1e-8);
    assert_relative(test_cell_number("fluids", 0, "Ca"), 0.01, 1e-8);
    assert_relative(test_cell_number("fluids", 1, "Ca"), 0.005, 1e-8);
}

static void a_missing_setting_is_said_once(void **state)
{
    (void)state;
    test_write("plain.csv", "d,eps,V,Re\n0.5,0,1.7,1\n0.6,0,1.6,1\n0.7,0,1.5,1\n");
    test_result run = test_expect(0, "capflow compare plain.csv -o plain --Re 2");
    assert_contains(run.err, "and 2 more: lambda");
    assert_contains(run.err, "Re = 2 is not used");
}

static void an_unusable_table_is_refused(void **state)
{
    (void)state;
    assert_contains(test_expect(1, "capflow compare absent.csv -o none").err, "absent.csv");
    test_write("short.csv", "d,eps\n0.5,0\n");
    assert_contains(test_expect(1, "capflow compare short.csv -o none").err, "named V");
    test_write("bare.csv", "d,eps,V\n");
    assert_contains(test_expect(1, "capflow compare bare.csv -o none").err, "rows");
    test_expect(1, "test -e none");

    const char *own = test_write("comparison.csv", "d,eps,V\n0.5,0,1.7\n");
    assert_contains(test_expect(2, "capflow compare comparison.csv -o .").err, "did not write");
    assert_string_equal(test_read(own), "d,eps,V\n0.5,0,1.7\n");
}

static void solves_do_not_depend_on_who_does_them(void **state)
{
    (void)state;
    test_write("few.csv", "d,eps,V\n0.3,0.1,1.8\n0.5,0.2,1.4\n0.7,0,1.5\n1.5,0,1\n");
    const char *command = "capflow compare few.csv --lambda 2 --Re 0 --Ca 0 --models velocity "
                          "--accuracy draft --cache off --json";
    test_expect(3, "%s -o alone --jobs 1", command);
    test_result run = test_expect(3, TEST_MPIRUN " -n 2 %s -o ranks", command);
    assert_near(test_count(run, "n_rows"), 4, 0);
    assert_same_results("ranks", "alone");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_published_beads_are_each_solved),
        cmocka_unit_test(impossible_rows_say_why),
        cmocka_unit_test(fluids_give_the_numbers),
        cmocka_unit_test(a_missing_setting_is_said_once),
        cmocka_unit_test(an_unusable_table_is_refused),
        cmocka_unit_test(solves_do_not_depend_on_who_does_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
