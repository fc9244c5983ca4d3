/* The picture that a rim makes through the optics. Lengths are in steps across the axis. */
#ifndef CF_ANALYSIS_CALIBRATE_RIM_MODEL_H
#define CF_ANALYSIS_CALIBRATE_RIM_MODEL_H

#include <stdbool.h>

#include "analysis/calibrate/tally.h"

typedef enum {
    /* Those that shape the profile, */
    CF_RIM_BLUR,
    CF_RIM_WIDTH,
    CF_RIM_SOFTNESS,
    CF_RIM_DEPTH,
    CF_RIM_FADE,
    CF_RIM_INSIDE,
    CF_RIM_INSIDE_SLOPE,
    CF_RIM_FRINGE_COS,
    CF_RIM_FRINGE_SIN,
    CF_RIM_FRINGE_WAVE,
    CF_RIM_FRINGE_DECAY,
    /* and those that place it. */
    CF_RIM_OUTSIDE,
    CF_RIM_MOTION,
    CF_RIM_EDGE, /* the true edge lies EDGE[k] cos(2 k theta), summed, outside the outline */
    CF_RIM_EDGE_ORDERS = 5,
    CF_RIM_PARAMETERS = CF_RIM_EDGE + CF_RIM_EDGE_ORDERS
} cf_rim_parameter;

enum {
    CF_RIM_GRID = 208,          /* points of the profile, */
    CF_RIM_INSIDE_POINTS = 112, /* of which these lie inside the true edge */
    CF_RIM_INSTANTS_MOST = 10
};

/* The means of a tally at one angle; a weight is 1 over the standard error, or 0. */
typedef struct {
    double angle;
    double value[CF_TALLY_DEPTHS], weight[CF_TALLY_DEPTHS];
} cf_rim_section;

typedef struct {
    double radius;
    int instants; /* at which the exposure is sampled */
    double when[CF_RIM_INSTANTS_MOST], share[CF_RIM_INSTANTS_MOST];
    /* The profile for the last parameters, which are often the next ones too. */
    double shaped_by[CF_RIM_OUTSIDE], profile[CF_RIM_GRID];
    double rim_by[2], rim[CF_RIM_GRID];
} cf_rim_model;

/* False without memory. */
bool cf_rim_model_start(cf_rim_model *model, double radius, int instants);

/* The distance outside the outline of the middle of a depth's bin. */
static inline double cf_rim_depth(int bin)
{
    return (bin + 0.5 - CF_TALLY_DEPTHS / 2.0) * CF_TALLY_BIN;
}

/* Stores the ratio - 1 at each depth of a section. */
void cf_rim_model_section(cf_rim_model *model, const double *parameters, double angle,
                          double values[CF_TALLY_DEPTHS]);

#endif
