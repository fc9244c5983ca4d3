/* Units, settings, and the dimensionless numbers that follow from them. */
#include "tests/support/support.h"

#include "common/flow.h"
#include "common/hash.h"
#include "common/setting_table.h"
#include "common/units.h"

static cf_error error;

static void units_convert(void **state)
{
    static const struct {
        const char *text, *unit;
        double value;
    } CASES[] = {
        {"153", "um", 153},
        {"0.153 mm", "um", 153},
        {"153µm", "um", 153},
        {"153 μm", "um", 153},
        {"153 microns", "um", 153},
        {"1085nm/px", "um", 1.085},
        {"1.53e-4m", "um", 153},
        {"2.4 mL/h", "uL/min", 40},
        {"40 µl min⁻¹", "uL/min", 40},
        {"6e-10 m^3/s", "uL/min", 36},
        {"40 ul per min", "uL/min", 40},
        {"0.001 Pa·s", "mPa.s", 1},
        {"1.2 cP", "mPa.s", 1.2},
        {"1 kg/(m.s)", "mPa.s", 1000},
        {"1.85 g/cm³", "kg/m3", 1850},
        {"1.85 g/mL", "kg/m3", 1850},
        {"0.072 N/m", "mN/m", 72},
        {"72 dyn/cm", "mN/m", 72},
        {"3.03 kHz", "1/s", 3030},
        {"3030 frames/s", "1/s", 3030},
        {"3030 1/s", "1/s", 3030},
        {"3030/s", "1/s", 3030},
        {"0.1 m/s", "mm/s", 100},
        {"−0.25", "", -0.25},
        {"100 ms", "s", 0.1},
        {"2 \\u00B5m", "um", 2},
    };
    for (int i = 0; i < CF_COUNT(CASES); i++) {
        double value = 0;
        assert_ok(cf_parse_quantity(CASES[i].text, CASES[i].unit, CASES[i].unit, &value, &error));
        require(value == CASES[i].value, "%s gave %.17g", CASES[i].text, value);
    }
}

static void bad_values_are_refused(void **state)
{
    static const char *const CASES[][3] = {
        {"bore", "153 s", "wrong dimension"},
        {"bore", "140 px", "wrong dimension"},
        {"bore", "3 furlong", "is unknown"},
        {"pixel_size", "0.9 px/um", "wrong dimension"},
        {"viscosity", "1 cSt", "wrong dimension"},
        {"mean_velocity", "5 ms", "wrong dimension"},
        {"Re", "14 um", "no unit"},
        {"fps", "3,030", "decimal point"},
        {"fps", "1-2", "not a number"},
        {"fps", "1.2.3", "not a number"},
        {"fps", "30 1", "not a number"},
        {"fps", "0x10", "not a number"},
        {"fps", "nan", "not a number"},
        {"lambda", "1e999", "not a number"},
        {"fps", "0", "above zero"},
        {"fps", "inf", "finite"},
        {"lambda", "-1", "zero or more"},
        {"jobs", "1.5", "whole number"},
        {"object", "cell", "bead,drop,bubble"},
        {"object", "bead,drop", "not one of"},
        {"models", "velocity,best", "\"best\""},
        {"walls", "10,top", "not a number"},
        {"viscocity", "1", "try viscosity"},
    };
    cf_settings *settings = test_settings(NULL);
    for (int i = 0; i < CF_COUNT(CASES); i++)
        assert_fails(cf_settings_set(settings, CASES[i][0], CASES[i][1], NULL, &error),
                     CF_BAD_SETTING, CASES[i][2]);
    assert_true(isnan(cf_settings_number(settings, "fps")));
}

static void settings_survive_json(void **state)
{
    cf_settings *before = test_settings("pixel-size", "1085nm", "lambda", "∞", "object", " Drop",
                                        "walls", "10,5; 200", "overlay", "TRUE", "channel", "1",
                                        "models", "General, velocity", NULL);
    json_t *json = cf_settings_to_json(before, ~0U);
    cf_settings *after = NULL;
    assert_ok(cf_settings_from_json(json, &after, &error));
    assert_true(cf_settings_hash(before, ~0U, CF_HASH_START) ==
                cf_settings_hash(after, ~0U, CF_HASH_START));
    double walls[2];
    assert_int_equal(cf_settings_numbers(after, "walls", walls, 2), 2);
    assert_true(walls[0] == 10.5 && walls[1] == 200);
    assert_true(isinf(cf_settings_number(after, "lambda")) && cf_settings_switch(after, "overlay"));
    assert_true(cf_settings_has_word(after, "models", "general"));
    assert_false(cf_settings_has_word(after, "models", "gen"));
    assert_string_equal(cf_settings_text(after, "object"), "drop");
    assert_string_equal(cf_settings_source(after, "pixel_size"), "flag");
    cf_settings_free(after);
    json_decref(json);
}

static void hash_follows_only_its_groups(void **state)
{
    uint64_t plain = cf_settings_hash(test_settings("pixel_size", "1.085", NULL), CF_GROUP_READ, 1);
    cf_settings *same = test_settings("pixel_size", "1085 nm", "viscosity", "2", NULL);
    assert_true(cf_settings_hash(same, CF_GROUP_READ, 1) == plain);
    assert_true(cf_settings_hash(test_settings("fps", "1.085", NULL), CF_GROUP_READ, 1) != plain);
}

static cf_flow flow_of(const cf_settings *settings)
{
    cf_flow flow;
    assert_ok(cf_flow_from_settings(settings, 100, 2, &flow, &error));
    return flow;
}

/* Worked by hand: 30 uL/min through a 100 um bore is 0.5 mm3/s over pi/400 mm2. */
static void numbers_follow_from_the_fluids(void **state)
{
    cf_flow flow =
        flow_of(test_settings("flow_rate", "25", "flow_rate_dispersed", "5", "flow_rate_err", "0.9",
                              "viscosity", "2", "viscosity_dispersed", "8", "density", "1000",
                              "density_dispersed", "1850", "tension", "50", NULL));
    assert_relative(flow.J_mm_s, 63.66198, 1e-6);
    assert_relative(flow.J_err_mm_s, 63.66198 * 0.05, 1e-6);
    assert_relative(flow.Re, 3.183099, 1e-6);
    assert_relative(flow.Re_err, 3.183099 * hypot(0.03, 0.02), 1e-6);
    assert_relative(flow.Ca, 0.002546479, 1e-6);
    assert_relative(flow.La, 1250, 1e-12);
    assert_relative(flow.La_err, 25, 1e-12);
    assert_relative(flow.We_err, 3.183099 * 0.002546479 * hypot(0.06, 0.06), 1e-6);
    assert_relative(flow.buoyancy, -0.6546806, 1e-6);
    assert_true(flow.lambda == 4 && flow.phi == 1.85);
}

static void direct_numbers_and_objects(void **state)
{
    cf_flow bead = flow_of(test_settings("object", "bead", "Re", "14", "tension", "50", NULL));
    assert_true(isinf(bead.lambda) && isinf(bead.La) && bead.Ca == 0 && bead.We == 0 &&
                bead.Re == 14);
    assert_true(isnan(bead.J_mm_s) && isnan(bead.buoyancy));
    assert_relative(flow_of(test_settings("La", "1000", "Re", "20", NULL)).Ca, 0.02, 1e-12);
    assert_relative(flow_of(test_settings("La", "1000", "Ca", "0.02", NULL)).Re, 20, 1e-12);
    cf_flow bubble = flow_of(test_settings("object", "bubble", "phi", "0.001", NULL));
    assert_true(bubble.lambda == 0 && bubble.phi == 0.001 && isnan(bubble.Re) && isnan(bubble.Ca));
}

static void contradictions_are_refused_unless_a_cell_decides(void **state)
{
    cf_flow flow;
    cf_settings *rates = test_settings("flow_rate", "30", "mean_velocity", "10", NULL);
    assert_fails(cf_flow_from_settings(rates, 100, 0, &flow, &error), CF_BAD_SETTING, "only one");
    assert_ok(cf_settings_set(rates, "flow_rate", "30", CF_SOURCE_TABLE, &error));
    assert_relative(flow_of(rates).J_mm_s, 63.66198, 1e-6);

    cf_settings *kind = test_settings("object", "bead", "lambda", "1", NULL);
    assert_fails(cf_flow_from_settings(kind, 100, 0, &flow, &error), CF_BAD_SETTING, "a bead has");
    assert_ok(cf_settings_set(kind, "lambda", "1", CF_SOURCE_TABLE, &error));
    assert_true(flow_of(kind).lambda == 1);
    assert_true(isnan(flow_of(kind).Ca));

    cf_settings *three = test_settings("Re", "10", "Ca", "0.1", "La", "5", NULL);
    assert_fails(cf_flow_from_settings(three, 100, 0, &flow, &error), CF_BAD_SETTING, "only two");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(units_convert),
        cmocka_unit_test(bad_values_are_refused),
        cmocka_unit_test(settings_survive_json),
        cmocka_unit_test(hash_follows_only_its_groups),
        cmocka_unit_test(numbers_follow_from_the_fluids),
        cmocka_unit_test(direct_numbers_and_objects),
        cmocka_unit_test(contradictions_are_refused_unless_a_cell_decides),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
