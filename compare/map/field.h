/* One solve with its flow field kept, for the eye. */
#ifndef CF_COMPARE_MAP_FIELD_H
#define CF_COMPARE_MAP_FIELD_H

#include "model/fem/fem.h"

typedef struct {
    const char *vtk;    /* the folder for fields.vtu and interface.vtu, or NULL */
    const char *figure; /* the folder for the figure `shape`, or NULL */
} cf_field_folders;

/* Makes the folders and finds gnuplot: all that can fail before a long solve. */
cf_status cf_field_prepare(cf_field_folders folders, cf_error *error);

/* Solves afresh, since the cache keeps no fields, and writes into the prepared folders. */
cf_status cf_field_export(cf_fem_model model, const cf_case *problem, cf_field_folders folders,
                          cf_prediction *prediction, cf_error *error);

#endif
