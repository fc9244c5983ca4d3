/* The geometry of the interface, from the harmonics in a state. */
#ifndef CF_MODEL_FEM_SHAPE_H
#define CF_MODEL_FEM_SHAPE_H

#include "model/fem/system.h"

enum {
    CF_MAX_SHAPE_POINTS = 2 * CF_MAX_DEGREE + 2,
    CF_SHAPE_ORDERS = 3 /* a harmonic, and two derivatives in s */
};

/* A place on the meridian. */
typedef struct {
    double s, weight;
    double sine, cosine, slope, bend; /* of the polar angle */
} cf_station;

/* How far a node of the interface is from the sphere, and the derivative of that in theta. */
typedef struct {
    double r, z, r_theta, z_theta;
} cf_shift;

struct cf_shape {
    int per_element, points, nodes; /* Gauss points and nodes along the meridian */
    cf_station *point, *node;
    double lagrange[CF_MAX_SHAPE_POINTS][CF_MAX_NODES];
    double *at_points; /* [point][m][order][degree] */
    double *at_nodes;  /* [node][m][degree] */
    double *legendre;  /* GSL's work space: an array of legendre_size for each order */
    int legendre_size;
    cf_shift *shifts;
};

/* The interface at one Gauss point of one plane. All but R and load are weighted for quadrature. */
typedef struct {
    double R, load;
    double normal[3];      /* n dS, in (r, theta, z) */
    double volume, moment; /* in proportion to what R^3 and R^4 gain on the sphere's, over Ca */
} cf_patch;

/* Sets system->shape. False if memory is short. */
bool cf_shape_create(cf_system *system);

/* Follows a change of system->mesh. */
void cf_shape_place(cf_system *system);

/* Fills one patch for each plane. */
void cf_shape_patches(const cf_system *system, const double *state, int point, cf_patch *patches);

/* The harmonics of mode m at a Gauss point, by degree. */
static inline const double *cf_shape_harmonics(const cf_system *system, int point, int m)
{
    const cf_space *space = &system->space;
    return system->shape->at_points +
           (point * space->resolution.modes + m) * CF_SHAPE_ORDERS * space->harmonics;
}

/* [plane][node from the front pole]; valid until the next call. */
const cf_shift *cf_shape_shifts(cf_system *system, const double *state);

/* The largest share, up to 1, of `step` that can be taken from `state` without changing the shape
 * too much at once. */
double cf_shape_safe_share(cf_system *system, const double *state, const double *step);

/* The distance from the centroid to the interface, at s of cf_mesh_polar. */
double cf_shape_radius(cf_system *system, const double *state, double s, double theta);

#endif
