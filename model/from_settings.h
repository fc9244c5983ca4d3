/* From settings to what the models take. */
#ifndef CF_MODEL_FROM_SETTINGS_H
#define CF_MODEL_FROM_SETTINGS_H

#include "capflow/model.h"
#include "common/flow.h"

/* The default case, overridden by what `flow` knows of lambda, phi, Re and Ca, and by the settings
 * d, eps, L and accuracy where they are set. It is not checked. */
cf_case cf_case_from_settings(const cf_settings *settings, const cf_flow *flow);

/* A solver whose cache is the setting `cache` (a folder, or "off"), else $CAPFLOW_CACHE, else
 * $XDG_CACHE_HOME/capflow, else ~/.cache/capflow. Cheap: it starts nothing. The caller frees it. */
cf_status cf_solver_from_settings(const cf_settings *settings, cf_solver **solver, cf_error *error);

#endif
