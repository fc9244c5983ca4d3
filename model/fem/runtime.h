/* Starting PETSc and MPI, and keeping them quiet for the length of a solve. */
#ifndef CF_MODEL_FEM_RUNTIME_H
#define CF_MODEL_FEM_RUNTIME_H

#include "capflow/status.h"

/* What cf_runtime_leave puts back. */
typedef struct {
    int blas_threads;
} cf_runtime;

/* Starts whichever of the two the caller has not; they then stop when the process exits. Until
 * cf_runtime_leave, PETSc's errors are returned and not printed, and BLAS uses one thread. */
cf_status cf_runtime_enter(cf_runtime *runtime, cf_error *error);
void cf_runtime_leave(const cf_runtime *runtime);

#endif
