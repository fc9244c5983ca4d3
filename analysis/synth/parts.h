/* What the files of the renderer share. Lengths are in pixels; u runs downstream and v across,
 * both from the middle of the axis. */
#ifndef CF_ANALYSIS_SYNTH_PARTS_H
#define CF_ANALYSIS_SYNTH_PARTS_H

#include <gsl/gsl_rng.h>

#include "analysis/synth/synth.h"

/* Separate streams, so that changing one aspect of a scene leaves the others as they were. */
typedef enum {
    CF_STREAM_LOOK,
    CF_STREAM_CLOCK,
    CF_STREAM_OBJECTS,
    CF_STREAM_LIGHT,
    CF_STREAM_EXPOSURE /* plus the frame's tick */
} cf_synth_stream;

/* NULL without memory. The caller frees it with gsl_rng_free. */
gsl_rng *cf_synth_random(double seed, long stream);

cf_status cf_scene_check(const cf_scene *scene, cf_error *error);

/* A body of revolution about a line parallel to the axis, with its centroid at the origin. */
typedef struct {
    double radius;                  /* of the sphere of equal volume */
    double front, back, half_width; /* how far it reaches; all positive */
    double base, bullet, pole;      /* r = base (1 + ...) about the point u = pole */
    double straight;                /* half the length of a plug's cylinder */
} cf_solid;

cf_solid cf_solid_make(const cf_scene *scene, double radius);

/* Distance to the surface: positive inside. */
double cf_solid_depth(const cf_solid *solid, double u, double v);

/* A ray of the line of sight that seems to pass at `apparent` from the axis. */
typedef struct {
    double transmitted; /* share of its light that crosses the bore */
    double miss;        /* how far above an object's centre it passes; NAN if it never enters */
} cf_ray;

bool cf_scene_refracts(const cf_scene *scene);
cf_ray cf_ray_trace(const cf_scene *scene, double apparent, double object_offset);
double cf_ray_apparent_offset(const cf_scene *scene, double object_offset);

/* An object's blurred picture: its transmission minus one, on a grid finer than the pixels. */
typedef struct {
    float *values;
    int columns, rows;
    double step, first_u, first_v;
} cf_sprite;

typedef struct {
    cf_solid solid;
    double speed, passing;   /* it is at u = 0 at the tick `passing`; if stuck, at u = passing */
    double offset, apparent; /* at u = 0 */
    int size_class;
    cf_sprite sprite; /* kept only while it is in view */
} cf_mover;

/* Fills mover->sprite; the caller frees its values. */
cf_status cf_sprite_paint(const cf_scene *scene, cf_mover *mover, cf_error *error);

/* The blurred transmission of the empty capillary against v, as a sprite of one column. */
cf_status cf_sprite_paint_capillary(const cf_scene *scene, cf_sprite *sprite, cf_error *error);

typedef struct cf_camera cf_camera;
void cf_camera_free(cf_camera *camera);

struct cf_synth {
    cf_truth truth;
    cf_mover *movers; /* truth.n_objects that move, then n_stuck that do not */
    long n_stuck;
    cf_camera *camera; /* made at the first frame */
};

#endif
