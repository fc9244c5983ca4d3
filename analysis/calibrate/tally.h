/* The mean picture of the rims of one size: the ratio to the background, against the distance from
 * the fitted outline and the angle from the axis. Sums are integers, so that they do not depend on
 * how the frames were shared among threads. */
#ifndef CF_ANALYSIS_CALIBRATE_TALLY_H
#define CF_ANALYSIS_CALIBRATE_TALLY_H

#include "analysis/detect/rim.h"

enum {
    CF_TALLY_SIZES = 40, /* each a fifth larger than the last */
    CF_TALLY_ANGLES = 8,
    CF_TALLY_DEPTHS = 56
};

/* The fixed point of the sums, and the width of a depth's bin in steps across the axis. */
#define CF_TALLY_ONE 1048576.0
#define CF_TALLY_BIN 0.375

typedef struct {
    int64_t sightings, radius;
    /* The outline is at depth DEPTHS / 2. */
    struct {
        int64_t count;
        int64_t value; /* ratio - 1, with the sign that makes a rim dark */
        int64_t place; /* the depth, with its fraction */
    } bins[CF_TALLY_ANGLES][CF_TALLY_DEPTHS];
} cf_tally;

int cf_tally_size(float radius);

/* The angle from the axis at the middle of a bin. */
double cf_tally_angle(int bin);

/* Which rims of one size go into its tally. */
typedef struct {
    long stride;   /* those of one frame in this many, */
    float stretch; /* if they are about this much longer than round; NAN for any */
} cf_tally_plan;

/* From the rims in a sample of one frame in `thinning`. */
void cf_tally_make_plans(const cf_ground *ground, const cf_rim *rims, long count, double thinning,
                         cf_tally_plan plans[CF_TALLY_SIZES]);

bool cf_tally_wants(const cf_tally_plan *plan, long frame, const cf_rim *rim);

/* Adds one of a frame's rims, but for the pixels that lie near the others. */
void cf_tally_add(cf_tally *tally, const cf_rim_scene *scene, const cf_rim *rims, long count,
                  const cf_rim *rim);

void cf_tally_merge(cf_tally *into, const cf_tally *from);

#endif
