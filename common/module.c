#include "common/module.h"

#include <dlfcn.h>
#include <stdio.h>

#include "common/fail.h"

cf_status cf_module_load(const char *name, const void **table, cf_error *error)
{
    /* The run path leads to it. The version keeps out one from another release. */
    char file[128];
    snprintf(file, sizeof file, "libcapflow-%s-%s.so", name, CF_VERSION);
    void *module = dlopen(file, RTLD_LAZY);
    *table = module ? dlsym(module, "cf_module_table") : NULL;
    if (!*table)
        return cf_fail(error, CF_CANNOT_RUN, "cannot load %s; build or install capflow again",
                       dlerror());
    return CF_OK;
}
