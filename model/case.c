/* The default case, and which cases are physical. */
#include <math.h>

#include "capflow/model.h"
#include "common/fail.h"

cf_case cf_case_default(void)
{
    return (cf_case){.d = NAN, .lambda = 1, .phi = 1, .L = 3, .accuracy = CF_ACCURACY_NORMAL};
}

static cf_status check_not_negative(const char *name, double value, cf_error *error)
{
    if (!(value >= 0) || isinf(value))
        return cf_fail(error, CF_BAD_SETTING, "%s is %g: give a finite number, 0 or more", name,
                       value);
    return CF_OK;
}

static cf_status check_geometry(const cf_case *problem, cf_error *error)
{
    double d = problem->d, contact = (1 - d) / 2;
    if (isnan(d))
        return cf_fail(error, CF_BAD_SETTING,
                       "d is not given: give the object's diameter over the bore");
    if (d <= 0)
        return cf_fail(error, CF_BAD_SETTING,
                       "d is %g: give the object's diameter over the bore, between 0 and 1", d);
    if (d >= 1)
        return cf_fail(error, CF_BAD_SETTING,
                       "d is %g: the model needs an object narrower than the tube (d < 1); check "
                       "the diameter and the bore",
                       d);
    if (!isfinite(problem->eps))
        return cf_fail(error, CF_BAD_SETTING,
                       "eps is %g: give the offset from the axis over the bore", problem->eps);
    if (fabs(problem->eps) >= contact)
        return cf_fail(error, CF_BAD_SETTING,
                       "eps is %g, which puts the object through the wall: at d = %g it touches at "
                       "eps = %g; give a smaller offset or diameter",
                       problem->eps, d, contact);
    if (!(problem->L > d) || isinf(problem->L))
        return cf_fail(error, CF_BAD_SETTING,
                       "L is %g: give a finite period of the train that is longer than d = %g, or "
                       "neighbours overlap",
                       problem->L, d);
    return CF_OK;
}

cf_status cf_case_check(const cf_case *problem, cf_error *error)
{
    CF_TRY(check_geometry(problem, error));
    if (!(problem->lambda >= 0))
        return cf_fail(error, CF_BAD_SETTING,
                       "lambda is %g: give a viscosity ratio from 0 (bubble) to inf (bead)",
                       problem->lambda);
    CF_TRY(check_not_negative("phi", problem->phi, error));
    CF_TRY(check_not_negative("Re", problem->Re, error));
    CF_TRY(check_not_negative("Ca", problem->Ca, error));
    if (problem->accuracy != CF_ACCURACY_NORMAL && problem->accuracy != CF_ACCURACY_DRAFT &&
        problem->accuracy != CF_ACCURACY_FINE)
        return cf_fail(error, CF_BAD_SETTING, "accuracy is %d: choose draft, normal or fine",
                       (int)problem->accuracy);
    for (int i = 0; i < CF_COUNT(problem->reserved); i++)
        if (problem->reserved[i] != 0)
            return cf_fail(error, CF_BAD_SETTING,
                           "the case sets a member that this version of capflow does not know: "
                           "start from cf_case_default()");
    return CF_OK;
}
