/* Thresholds along a curve, for the maps. */
#ifndef CF_MODEL_THRESHOLD_H
#define CF_MODEL_THRESHOLD_H

#include "capflow/stability.h"

/* cf_model_threshold by continuation: the roots of `previous`, the threshold of a nearby case, are
 * looked at first. It may be NULL, or the same as `threshold`, which a failure leaves as it was. */
cf_status cf_threshold_follow(cf_solver *solver, const cf_case *problem,
                              const cf_threshold *previous, cf_threshold *threshold,
                              cf_error *error);

/* Past this, f1(d) of the paper's drops turns ragged and solves begin to fail. */
enum {
    CF_TRUSTED_RE = 250
};

/* Warns if a threshold at this Re is not to be trusted. */
void cf_threshold_warn(const cf_monitor *monitor, double Re);

typedef struct {
    double d_c;        /* of the linear regime; NAN if it has none, and then so is the rest */
    double We, We_err; /* NAN if d_c stays put up to Re = 1000 or Ca = 1 */
} cf_linear_limit;

/* We*, at which d_c has first moved by 0.01 from the linear regime. La is positive and finite, and
 * the object is no bead. */
cf_status cf_find_linear_limit(cf_solver *solver, const cf_case *problem, double La,
                               cf_linear_limit *limit, cf_error *error);

/* The factor that brings f1 to one magnitude at all d. */
double cf_threshold_scale(double d);

#endif
