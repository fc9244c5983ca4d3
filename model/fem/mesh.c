/* Each column of the ring is a straight line from the sphere to a rim, which is the wall between
 * two shoulders and a parabola from each shoulder to a nose on the axis. Rows are spaced
 * geometrically, as the disturbance of a small object decays by a power of the distance. Only the
 * rim depends on theta, through the distance to the wall. */
#include "model/fem/mesh.h"

#include <math.h>

cf_mesh cf_mesh_design(const cf_grid *grid, const cf_case *problem)
{
    double a = problem->d / 2, offset = fabs(problem->eps), gap = 0.5 - offset - a;
    cf_mesh mesh = {.grid = *grid, .radius = a, .eps = problem->eps, .L = problem->L};
    /* A thin film spans an angle of about sqrt(2 gap / a). */
    mesh.crowding = 0.8 / (1 + 2.5 * sqrt(gap / a) + 2 * gap / a + 5 * problem->Ca);
    /* The rim is about as far ahead as the wall is to the side, leaves room for a drop to stretch,
     * and stays short of the periodic end. */
    double side = sqrt(0.25 - offset * offset);
    double room = 1 * side - 0.5 * a + a * problem->Ca / (0.5 + problem->Ca),
           most = 0.7 * (problem->L / 2 - a);
    mesh.nose = a + room * most / pow(pow(room, 4) + pow(most, 4), 0.25);
    mesh.shoulder = mesh.nose * (1 - 0.7 * a);
    return mesh;
}

double cf_mesh_wall(const cf_mesh *mesh, double theta)
{
    double across = mesh->eps * sin(theta);
    return sqrt(0.25 - across * across) - mesh->eps * cos(theta);
}

cf_polar cf_mesh_polar(const cf_mesh *mesh, double s)
{
    double c = mesh->crowding;
    return (cf_polar){s + c / 2 * sin(2 * s), 1 + c * cos(2 * s), -2 * c * sin(2 * s)};
}

double cf_mesh_unpolar(const cf_mesh *mesh, double angle)
{
    double low = 0, high = M_PI;
    for (int bit = 0; bit < 53; bit++) {
        double middle = (low + high) / 2;
        *(cf_mesh_polar(mesh, middle).angle < angle ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

/* A share of a side as seen under equal angles from a point at `distance` from its start. */
static double fan(double share, double side, double distance)
{
    double w = 1;
    return w * distance * tan(share * atan(side / distance)) + (1 - w) * share * side;
}

/* The front of the rim, from the axis (share 0) to the wall (share 1). */
static cf_mesh_point front_point(const cf_mesh *mesh, double share, double wall)
{
    return (cf_mesh_point){.r = fan(share, wall, mesh->nose * 1),
                           .z = mesh->nose + (mesh->shoulder - mesh->nose) * share * share};
}

/* `column` counts elements from the front pole. */
static cf_mesh_point rim_point(const cf_mesh *mesh, double column, double wall)
{
    int cap = mesh->grid.cap, around = 2 * cap + mesh->grid.flank;
    double from_pole = fmin(column, around - column);
    cf_mesh_point point = {.r = wall};
    if (from_pole <= cap) {
        point = front_point(mesh, from_pole / cap, wall);
    } else {
        double latitude = M_PI_2 - cf_mesh_polar(mesh, M_PI * from_pole / around).angle;
        double corner = M_PI_2 - cf_mesh_polar(mesh, M_PI * cap / around).angle;
        point.z = fan(latitude / corner, mesh->shoulder, wall * 1);
    }
    point.z = column > around / 2.0 ? -point.z : point.z;
    return point;
}

/* Rows thin towards the interface, where a boundary layer forms at a high inner Reynolds number. */
static double core_edge(const cf_mesh *mesh, int row)
{
    return 1 - pow(1 - (double)row / mesh->grid.core, 1.5);
}

/* The z of the front edge of a row of the tail. The middle row is flat on both sides. */
static double tail_edge(const cf_mesh *mesh, int row, double rim_z)
{
    int rows = mesh->grid.tail, from_rim = row > rows ? 2 * rows + 1 - row : row;
    double z = mesh->nose * pow(mesh->L / 2 / mesh->nose, from_rim / (rows + 0.5)) +
               (rim_z - mesh->nose) * (rows - from_rim) / rows;
    return row > rows ? mesh->L - z : z;
}

cf_mesh_point cf_mesh_locate(const cf_mesh *mesh, const cf_element *element, double xi, double zeta,
                             double theta)
{
    double column = element->column + xi, wall = cf_mesh_wall(mesh, theta);
    if (element->block == CF_TAIL) {
        cf_mesh_point point = front_point(mesh, column / mesh->grid.cap, wall);
        point.z = (1 - zeta) * tail_edge(mesh, element->row, point.z) +
                  zeta * tail_edge(mesh, element->row + 1, point.z);
        return point;
    }
    int around = 2 * mesh->grid.cap + mesh->grid.flank;
    double angle = cf_mesh_polar(mesh, M_PI * column / around).angle;
    double r = mesh->radius * sin(angle), z = mesh->radius * cos(angle);
    if (element->block == CF_CORE) {
        double share =
            (1 - zeta) * core_edge(mesh, element->row) + zeta * core_edge(mesh, element->row + 1);
        return (cf_mesh_point){share * r, share * z, share};
    }
    cf_mesh_point rim = rim_point(mesh, column, wall);
    double growth = 1 * log(hypot(rim.r, rim.z) / mesh->radius);
    double share = expm1(growth * (element->row + zeta) / mesh->grid.ring) / expm1(growth);
    return (cf_mesh_point){r + share * (rim.r - r), z + share * (rim.z - z), 1 - share};
}
