/* The interface, and the constraints that fix its shape and the scalars. */
#ifndef CF_MODEL_FEM_SURFACE_H
#define CF_MODEL_FEM_SURFACE_H

#include "model/fem/system.h"

/* Sets system->surface. False if memory is short. */
bool cf_surface_create(cf_system *system);

/* Follows a change of system->mesh. */
void cf_surface_place(cf_system *system);

/* Adds the interface's load to the momentum equations, and fills the rows of the constraints. */
void cf_surface_add(cf_system *system, const double *state, double *residual);

/* The constraints are linear in the velocity. Their derivatives for modes first .. first + count -
 * 1 go to `add`, with rows and columns as indices of a state; an entry may come in several parts.
 */
typedef void cf_entry_sink(void *user, int row, int column, double value);
void cf_surface_derive(cf_system *system, const double *state, int first, int count,
                       cf_entry_sink *add, void *user);

/* How far the interface's nodes are from the sphere, and the derivative of that in theta. */
typedef struct {
    double r, z, r_theta, z_theta;
} cf_shift;

/* [plane][node from the front pole]; valid until the next call. */
const cf_shift *cf_surface_shifts(cf_system *system, const double *state);

/* The largest share, up to 1, of `step` that can be taken from `state` without changing the shape
 * too much at once. */
double cf_surface_safe_share(cf_system *system, const double *state, const double *step);

/* The distance from the centroid to the interface, at s of cf_mesh_polar. */
double cf_surface_radius(cf_system *system, const double *state, double s, double theta);

#endif
