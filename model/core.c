#include "model/core.h"

#include <stddef.h>

#include "common/fail.h"
#include "common/module.h"

cf_status cf_core_solve(cf_core *core, cf_fem_model model, const cf_case *problem, int flags,
                        cf_prediction *prediction, cf_error *error)
{
    if (!core->fem) {
        const void *table = NULL;
        CF_TRY(cf_module_load("fem", &table, error));
        core->calls = table;
        CF_TRY(core->calls->create(&core->fem, error));
    }
    return core->calls->solve(core->fem, model, problem, flags, prediction, error);
}

void cf_core_reset(cf_core *core)
{
    if (core->fem)
        core->calls->reset(core->fem);
}

void cf_core_release(cf_core *core)
{
    if (core->fem)
        core->calls->free(core->fem);
    core->fem = NULL;
}
