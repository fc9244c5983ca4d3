/* Code that is loaded when first needed. FFmpeg and PETSc each bring over a hundred libraries,
 * which take longer to load than a short recording takes to measure. */
#ifndef CF_COMMON_MODULE_H
#define CF_COMMON_MODULE_H

#include "capflow/status.h"

/* A module defines one constant table of its functions: `CF_MODULE_TABLE(type) = {...};` */
#define CF_MODULE_TABLE(type) CF_API const type cf_module_table

/* Finds the table of the module that capflow_module() in CMake built as `name`. The module stays
 * loaded, and further calls are cheap. */
cf_status cf_module_load(const char *name, const void **table, cf_error *error);

#endif
