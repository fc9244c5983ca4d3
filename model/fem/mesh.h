/* Where the elements lie: an explicit map, smooth in every parameter. */
#ifndef CF_MODEL_FEM_MESH_H
#define CF_MODEL_FEM_MESH_H

#include "capflow/model.h"
#include "model/fem/space.h"

typedef struct {
    cf_grid grid;
    double radius, eps, L;
    double crowding; /* of the columns towards the equator, or towards the poles if negative */
    double nose;     /* the z at which the ring ends on the axis */
    double shoulder; /* and on the wall */
    double end;      /* the z at which the tail's middle row starts: no drop can reach further */
} cf_mesh;

/* A point of the mesh around the sphere, and the shares of the interface's displacement in its
 * column that it follows. */
typedef struct {
    double r, z, follow_r, follow_z;
} cf_mesh_point;

/* The layout suits the case's offset. `eps` may be changed afterwards to move the wall alone. */
cf_mesh cf_mesh_design(const cf_grid *grid, const cf_case *problem);

/* The distance from the object's axis to the wall. */
double cf_mesh_wall(const cf_mesh *mesh, double theta);

/* The polar angle of the interface at s, which runs evenly through the columns from 0 to pi, with
 * its first and second derivatives; and the inverse. */
typedef struct {
    double angle, slope, bend;
} cf_polar;
cf_polar cf_mesh_polar(const cf_mesh *mesh, double s);
double cf_mesh_unpolar(const cf_mesh *mesh, double angle);

/* Whether an element belongs to the rear of the object, which runs through the interface's columns
 * backwards. */
static inline bool cf_mesh_is_reversed(const cf_mesh *mesh, const cf_element *element)
{
    return element->block == CF_TAIL && element->row > mesh->grid.tail;
}

/* The point (xi, zeta) of an element's unit square. The tail runs on past z = L / 2. */
cf_mesh_point cf_mesh_locate(const cf_mesh *mesh, const cf_element *element, double xi, double zeta,
                             double theta);

#endif
