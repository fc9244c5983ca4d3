/* Maps: curves of thresholds, equilibria or velocities over a range of one parameter, as a table
 * and a figure. docs/maps.md is the manual. */
#ifndef CF_COMPARE_MAP_MAP_H
#define CF_COMPARE_MAP_MAP_H

#include <jansson.h>

#include "capflow/settings.h"

enum {
    CF_MAP_MAX_VALUES = 256
};

typedef struct {
    int count; /* 0 for the default */
    double values[CF_MAP_MAX_VALUES];
} cf_map_list;

typedef struct {
    const char *kind;            /* NULL for the stability map that suits the object */
    cf_map_list lambda, phi, La; /* each combination is a curve */
    double from, to;             /* the abscissa's range; NAN for the default */
    long points;                 /* 0 for the default */
    cf_map_list at;              /* the abscissae themselves, in place of those three */
    double offset;               /* of the velocity map, as a share of the contact offset */
} cf_map_request;

/* Writes NAME.csv and figures/NAME.* into `folder`. The result is CF_SOME_FAILED if some points
 * have no solution, which their rows then say. With that or CF_OK, `summary` is a new reference,
 * but stays NULL on the MPI ranks that only worked. Call it before this process solves. */
cf_status cf_map_run(const cf_map_request *request, const cf_settings *settings, const char *folder,
                     const cf_monitor *monitor, json_t **summary, cf_error *error);

#endif
