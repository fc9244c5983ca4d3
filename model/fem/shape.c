/* The interface lies at R = a exp(Ca eta) from the centroid, with eta a sum of spherical harmonics
 * in (s, theta), s being the mesh's stretched polar angle. With psi = Ca eta, derivatives on the
 * unit sphere and W^2 = 1 + |grad psi|^2,
 *
 *     n dS = R^2 (e_R - grad psi) dOmega,
 *     kappa R = (2 - lap psi) / W + grad psi . hess psi . grad psi / W^3.
 *
 * The load is (kappa - 2 / a) / Ca, written so that nothing cancels as Ca -> 0. There the object is
 * a sphere, and eta is the multiplier that keeps it one. */
#include "model/fem/shape.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>

/* A Newton step may change the radius by this share, and close this share of the way to the wall
 * or to the end of the mesh. */
static const double MOST_STRETCH = 0.15, MOST_CLOSING = 0.6;

static void tabulate(cf_system *system, double s, int orders, double *table)
{
    cf_shape *shape = system->shape;
    int degrees = system->space.harmonics, size = shape->legendre_size;
    double *work = shape->legendre;
    if (orders == 1)
        gsl_sf_legendre_array(GSL_SF_LEGENDRE_SPHARM, degrees - 1, cos(s), work);
    else
        gsl_sf_legendre_deriv2_alt_array(GSL_SF_LEGENDRE_SPHARM, degrees - 1, cos(s), work,
                                         work + size, work + 2 * size);
    for (int m = 0; m < system->space.resolution.modes; m++)
        for (int order = 0; order < orders; order++)
            for (int l = m; l < degrees; l++)
                table[(m * orders + order) * degrees + l] =
                    work[order * size + gsl_sf_legendre_array_index(l, m)];
}

bool cf_shape_create(cf_system *system)
{
    const cf_space *space = &system->space;
    cf_pool *pool = &system->pool;
    cf_shape *shape = CF_TAKE(pool, system->shape, 1);
    if (!shape)
        return false;
    int degree = space->resolution.degree, modes = space->resolution.modes;
    int table = modes * space->harmonics, per_element = 2 * degree + 2;
    shape->per_element = per_element;
    shape->points = space->around * per_element;
    shape->nodes = space->around * degree + 1;
    shape->legendre_size = (int)gsl_sf_legendre_array_n(space->harmonics - 1);
    CF_TAKE(pool, shape->point, shape->points);
    CF_TAKE(pool, shape->node, shape->nodes);
    CF_TAKE(pool, shape->at_points, shape->points * CF_SHAPE_ORDERS * table);
    CF_TAKE(pool, shape->at_nodes, shape->nodes * table);
    CF_TAKE(pool, shape->legendre, CF_SHAPE_ORDERS * shape->legendre_size);
    CF_TAKE(pool, shape->shifts, space->planes * shape->nodes);
    double t[CF_MAX_SHAPE_POINTS], weight[CF_MAX_SHAPE_POINTS], width = M_PI / space->around;
    if (pool->failed || !cf_gauss_rule(per_element, t, weight))
        return false;
    for (int q = 0; q < per_element; q++)
        cf_basis_evaluate(&space->basis, CF_LAGRANGE, t[q], shape->lagrange[q]);
    for (int i = 0; i < shape->points; i++) {
        int column = i / per_element, q = i % per_element;
        shape->point[i] = (cf_station){.s = width * (column + t[q]), .weight = width * weight[q]};
        tabulate(system, shape->point[i].s, CF_SHAPE_ORDERS,
                 shape->at_points + i * CF_SHAPE_ORDERS * table);
    }
    for (int i = 0; i < shape->nodes; i++) {
        int column = i / degree;
        shape->node[i].s = width * (column + space->basis.node[i % degree]);
        tabulate(system, shape->node[i].s, 1, shape->at_nodes + i * table);
    }
    return true;
}

static void place_stations(const cf_mesh *mesh, cf_station *stations, int count)
{
    for (cf_station *at = stations; at < stations + count; at++) {
        cf_polar polar = cf_mesh_polar(mesh, at->s);
        *at = (cf_station){at->s,       at->weight, sin(polar.angle), cos(polar.angle),
                           polar.slope, polar.bend};
    }
}

void cf_shape_place(cf_system *system)
{
    place_stations(&system->mesh, system->shape->point, system->shape->points);
    place_stations(&system->mesh, system->shape->node, system->shape->nodes);
}

/* Sums a table of [m][order][degree] over the degrees, into [m][order]. */
static void sum_degrees(const cf_space *space, const double *state, const double *table, int orders,
                        double *sums)
{
    for (int m = 0; m < space->resolution.modes; m++) {
        const double *eta = state + m * space->stride + space->first_harmonic;
        for (int order = 0; order < orders; order++) {
            const double *harmonic = table + (m * orders + order) * space->harmonics;
            double sum = 0;
            for (int l = m; l < space->harmonics; l++)
                sum += harmonic[l] * eta[l];
            sums[m * orders + order] = sum;
        }
    }
}

/* (exp(Ca x) - 1) / Ca */
static double growth(double Ca, double x)
{
    return Ca * fabs(x) > 1e-100 ? expm1(Ca * x) / Ca : x;
}

static cf_patch make_patch(const cf_system *system, const cf_station *at, const double *sums,
                           int plane)
{
    const cf_space *space = &system->space;
    double eta = 0, d_s = 0, d_ss = 0, d_t = 0, d_st = 0, d_tt = 0, Ca = system->Ca;
    for (int m = 0; m < space->resolution.modes; m++) {
        double wave = space->cosine[plane][m], wave_slope = -m * space->sine[plane][m];
        const double *sum = sums + m * CF_SHAPE_ORDERS;
        eta += sum[0] * wave;
        d_s += sum[1] * wave;
        d_ss += sum[2] * wave;
        d_t += sum[0] * wave_slope;
        d_st += sum[1] * wave_slope;
        d_tt -= sum[0] * m * m * wave;
    }
    /* The gradient (g) and Hessian (h) of eta along the meridian (1) and the parallel (2). */
    double cotangent = at->cosine / at->sine, g1 = d_s / at->slope, g2 = d_t / at->sine;
    double h11 = (d_ss - g1 * at->bend) / (at->slope * at->slope);
    double h12 = d_st / (at->slope * at->sine) - cotangent * g2;
    double h22 = d_tt / (at->sine * at->sine) + cotangent * g1;
    double steepness = g1 * g1 + g2 * g2, W = sqrt(1 + Ca * Ca * steepness);
    double grown = growth(Ca, eta), R = system->mesh.radius * (1 + Ca * grown);
    double twist = Ca * Ca * (g1 * g1 * h11 + 2 * g1 * g2 * h12 + g2 * g2 * h22) / (W * W);
    double solid_angle = at->weight * at->slope * at->sine / space->planes;
    double area = R * R * solid_angle;
    return (cf_patch){
        .volume = solid_angle * growth(Ca, 3 * eta),
        .moment = solid_angle * growth(Ca, 4 * eta),
        .R = R,
        .normal = {area * (at->sine - Ca * g1 * at->cosine), -area * Ca * g2,
                   area * (at->cosine + Ca * g1 * at->sine)},
        .load = ((twist - h11 - h22 - 2 * Ca * steepness / (1 + W)) / W - 2 * grown) / R,
    };
}

void cf_shape_patches(const cf_system *system, const double *state, int point, cf_patch *patches)
{
    double sums[CF_MAX_MODES * CF_SHAPE_ORDERS];
    sum_degrees(&system->space, state, cf_shape_harmonics(system, point, 0), CF_SHAPE_ORDERS, sums);
    for (int k = 0; k < system->space.planes; k++)
        patches[k] = make_patch(system, &system->shape->point[point], sums, k);
}

/* eta at a node in each plane, and its derivative in theta. */
static void shape_at_node(const cf_system *system, const double *state, int node, double *eta,
                          double *eta_theta)
{
    const cf_space *space = &system->space;
    int modes = space->resolution.modes;
    double sums[CF_MAX_MODES];
    sum_degrees(space, state, system->shape->at_nodes + node * modes * space->harmonics, 1, sums);
    for (int k = 0; k < space->planes; k++) {
        eta[k] = eta_theta[k] = 0;
        for (int m = 0; m < modes; m++) {
            eta[k] += sums[m] * space->cosine[k][m];
            eta_theta[k] -= sums[m] * m * space->sine[k][m];
        }
    }
}

const cf_shift *cf_shape_shifts(cf_system *system, const double *state)
{
    cf_shape *shape = system->shape;
    double a = system->mesh.radius, eta[CF_MAX_PLANES], eta_theta[CF_MAX_PLANES];
    for (int i = 0; i < shape->nodes; i++) {
        const cf_station *at = &shape->node[i];
        shape_at_node(system, state, i, eta, eta_theta);
        for (int k = 0; k < system->space.planes; k++) {
            double shift = a * expm1(system->Ca * eta[k]);
            double slope = (a + shift) * system->Ca * eta_theta[k];
            shape->shifts[k * shape->nodes + i] = (cf_shift){shift * at->sine, shift * at->cosine,
                                                             slope * at->sine, slope * at->cosine};
        }
    }
    return shape->shifts;
}

double cf_shape_safe_share(cf_system *system, const double *state, const double *step)
{
    const cf_space *space = &system->space;
    const cf_mesh *mesh = &system->mesh;
    double share = 1, eta[CF_MAX_PLANES], change[CF_MAX_PLANES], unused[CF_MAX_PLANES];
    for (int i = 0; i < system->shape->nodes; i++) {
        const cf_station *at = &system->shape->node[i];
        shape_at_node(system, state, i, eta, unused);
        shape_at_node(system, step, i, change, unused);
        for (int k = 0; k < space->planes; k++) {
            double R = mesh->radius * exp(system->Ca * eta[k]), stretch = system->Ca * change[k];
            double fullness = R * fmax(at->sine / cf_mesh_wall(mesh, space->theta[k]),
                                       fabs(at->cosine) / mesh->end);
            double most =
                stretch > 0 ? fmin(MOST_STRETCH, -MOST_CLOSING * log(fullness)) : MOST_STRETCH;
            if (fabs(stretch) * share > most)
                share = fmax(most, 0) / fabs(stretch);
        }
    }
    return share;
}

double cf_shape_radius(cf_system *system, const double *state, double s, double theta)
{
    const cf_space *space = &system->space;
    double *harmonic = system->shape->legendre, eta = 0;
    gsl_sf_legendre_array(GSL_SF_LEGENDRE_SPHARM, space->harmonics - 1, cos(s), harmonic);
    for (int m = 0; m < space->resolution.modes; m++)
        for (int l = m; l < space->harmonics; l++)
            eta += state[m * space->stride + space->first_harmonic + l] *
                   harmonic[gsl_sf_legendre_array_index(l, m)] * cos(m * theta);
    return system->mesh.radius * exp(system->Ca * eta);
}
