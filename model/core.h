/* The finite-element core of fem/fem.h, loaded with PETSc at the first solve. */
#ifndef CF_MODEL_CORE_H
#define CF_MODEL_CORE_H

#include "model/fem/table.h"

/* Start zeroed. Both members are set after a solve has succeeded. */
typedef struct {
    const cf_fem_table *calls;
    cf_fem *fem;
} cf_core;

cf_status cf_core_solve(cf_core *core, cf_fem_model model, const cf_case *problem, int flags,
                        cf_prediction *prediction, cf_error *error);
void cf_core_reset(cf_core *core);
void cf_core_release(cf_core *core);

#endif
