/* The interface lies at R = a exp(Ca eta) from the centroid, with eta a sum of spherical harmonics
 * in (s, theta), s being the mesh's stretched polar angle. With psi = Ca eta, derivatives on the
 * unit sphere and W^2 = 1 + |grad psi|^2,
 *
 *     n dS = R^2 (e_R - grad psi) dOmega,
 *     kappa R = (2 - lap psi) / W + grad psi . hess psi . grad psi / W^3.
 *
 * The load is (kappa - 2 / a) / Ca, written so that nothing cancels as Ca -> 0. There the object is
 * a sphere, and eta is the multiplier that keeps it one.
 *
 * The row of each harmonic tests u . n = 0 against it. Degree 0 follows from continuity, so its row
 * holds the volume. The rows of V and f hold the centroid, and that of extra_dp the flow rate. */
#include "model/fem/surface.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>
#include <string.h>

enum {
    MAX_SURFACE_POINTS = 2 * CF_MAX_DEGREE + 2,
    ORDERS = 3 /* a harmonic, and two derivatives in s */
};

/* A Newton step may change the radius by this share, and close this share of the way to the wall
 * or to the end of the mesh. */
static const double MOST_STRETCH = 0.15, MOST_CLOSING = 0.6;

typedef struct {
    double s, weight;
    double sine, cosine, slope, bend; /* of the polar angle */
} station;

struct cf_surface {
    int per_element, points, nodes;
    station *point, *node;
    double lagrange[MAX_SURFACE_POINTS][CF_MAX_NODES];
    double *at_points; /* [point][m][order][degree] */
    double *at_nodes;  /* [node][m][degree] */
    double *legendre;  /* GSL's work space, ORDERS arrays of legendre_size */
    int legendre_size;
    cf_shift *shifts;
    /* The flow rate is the sum of these times u_z: [m][column of the tail][node]. */
    double *flow;
};

/* The interface at one point of one plane. */
typedef struct {
    double eta, R;
    double normal[3]; /* n dS, weighted for quadrature, in (r, theta, z) */
    double solid_angle, load;
} patch;

static void tabulate(cf_system *system, double s, int orders, double *table)
{
    cf_surface *surface = system->surface;
    int degrees = system->space.harmonics, size = surface->legendre_size;
    double *work = surface->legendre;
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

bool cf_surface_create(cf_system *system)
{
    const cf_space *space = &system->space;
    cf_pool *pool = &system->pool;
    cf_surface *surface = CF_TAKE(pool, system->surface, 1);
    if (!surface)
        return false;
    int degree = space->resolution.degree, modes = space->resolution.modes;
    int table = modes * space->harmonics, per_element = 2 * degree + 2;
    surface->per_element = per_element;
    surface->points = space->around * per_element;
    surface->nodes = space->around * degree + 1;
    surface->legendre_size = (int)gsl_sf_legendre_array_n(space->harmonics - 1);
    CF_TAKE(pool, surface->point, surface->points);
    CF_TAKE(pool, surface->node, surface->nodes);
    CF_TAKE(pool, surface->at_points, surface->points * ORDERS * table);
    CF_TAKE(pool, surface->at_nodes, surface->nodes * table);
    CF_TAKE(pool, surface->legendre, ORDERS * surface->legendre_size);
    CF_TAKE(pool, surface->shifts, space->planes * surface->nodes);
    CF_TAKE(pool, surface->flow, modes * space->resolution.grid.cap * (degree + 1));
    double t[MAX_SURFACE_POINTS], weight[MAX_SURFACE_POINTS], width = M_PI / space->around;
    if (pool->failed || !cf_gauss_rule(per_element, t, weight))
        return false;
    for (int q = 0; q < per_element; q++)
        cf_basis_evaluate(&space->basis, CF_LAGRANGE, t[q], surface->lagrange[q]);
    for (int i = 0; i < surface->points; i++) {
        int column = i / per_element, q = i % per_element;
        surface->point[i] = (station){.s = width * (column + t[q]), .weight = width * weight[q]};
        tabulate(system, surface->point[i].s, ORDERS, surface->at_points + i * ORDERS * table);
    }
    for (int i = 0; i < surface->nodes; i++) {
        int column = i / degree;
        surface->node[i].s = width * (column + space->basis.node[i % degree]);
        tabulate(system, surface->node[i].s, 1, surface->at_nodes + i * table);
    }
    return true;
}

static void place_stations(const cf_mesh *mesh, station *stations, int count)
{
    for (station *at = stations; at < stations + count; at++) {
        cf_polar polar = cf_mesh_polar(mesh, at->s);
        *at = (station){at->s,       at->weight, sin(polar.angle), cos(polar.angle),
                        polar.slope, polar.bend};
    }
}

/* Integrates u_z over a flat face of the middle row of the tail. */
static void weigh_flow(cf_system *system, int column, int plane)
{
    const cf_space *space = &system->space;
    const cf_basis *basis = &space->basis;
    const cf_grid *grid = &space->resolution.grid;
    cf_element element = {CF_TAIL, column, grid->tail};
    int n = basis->nodes;
    double nodal[CF_MAX_NODES] = {0};
    for (int a = 0; a < n; a++)
        nodal[a] =
            cf_mesh_locate(&system->mesh, &element, basis->node[a], 0, space->theta[plane]).r;
    for (int q = 0; q < basis->points; q++) {
        const double *value = basis->at[CF_LAGRANGE] + q * n, *slope = basis->at[CF_SLOPE] + q * n;
        double r = 0, r_xi = 0;
        for (int a = 0; a < n; a++) {
            r += value[a] * nodal[a];
            r_xi += slope[a] * nodal[a];
        }
        for (int m = 0; m < space->resolution.modes; m++)
            for (int a = 0; a < n; a++)
                system->surface->flow[(m * grid->cap + column) * n + a] +=
                    basis->weight[q] * r * r_xi * value[a] * space->cosine[plane][m] /
                    space->planes;
    }
}

void cf_surface_place(cf_system *system)
{
    const cf_space *space = &system->space;
    cf_surface *surface = system->surface;
    int cap = space->resolution.grid.cap;
    place_stations(&system->mesh, surface->point, surface->points);
    place_stations(&system->mesh, surface->node, surface->nodes);
    memset(surface->flow, 0, sizeof(double) * space->resolution.modes * cap * space->basis.nodes);
    for (int column = 0; column < cap; column++)
        for (int k = 0; k < space->planes; k++)
            weigh_flow(system, column, k);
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

static patch make_patch(const cf_system *system, const station *at, const double *sums, int plane)
{
    const cf_space *space = &system->space;
    double eta = 0, d_s = 0, d_ss = 0, d_t = 0, d_st = 0, d_tt = 0, Ca = system->Ca;
    for (int m = 0; m < space->resolution.modes; m++) {
        double wave = space->cosine[plane][m], wave_slope = -m * space->sine[plane][m];
        const double *sum = sums + m * ORDERS;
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
    return (patch){
        .eta = eta,
        .R = R,
        .normal = {area * (at->sine - Ca * g1 * at->cosine), -area * Ca * g2,
                   area * (at->cosine + Ca * g1 * at->sine)},
        .solid_angle = solid_angle,
        .load = ((twist - h11 - h22 - 2 * Ca * steepness / (1 + W)) / W - 2 * grown) / R,
    };
}

/* The force of the interface on the unknown flow: surface tension, the holding force as a
 * hydrostatic pressure, and the stress of Poiseuille flow, which acts on the outer side alone. */
static void traction(const cf_system *system, const double *state, const station *at,
                     const patch *here, int plane, double *force)
{
    double eps = system->mesh.eps, cosine = system->space.cosine[plane][1];
    double r = here->R * at->sine, z = here->R * at->cosine;
    double push = here->load + cf_system_scalar(system, state, 1, CF_FORCE) * r * cosine -
                  (32 + cf_system_scalar(system, state, 0, CF_GRADIENT)) * z;
    double shear_r = -16 * (r + eps * cosine),
           shear_theta = 16 * eps * system->space.sine[plane][1];
    const double *n = here->normal;
    force[CF_UR] = push * n[CF_UR] - shear_r * n[CF_UZ];
    force[CF_UTHETA] = push * n[CF_UTHETA] - shear_theta * n[CF_UZ];
    force[CF_UZ] = push * n[CF_UZ] - shear_r * n[CF_UR] - shear_theta * n[CF_UTHETA];
}

static void add_moments(const cf_system *system, const station *at, const patch *here, int plane,
                        double *residual)
{
    const cf_space *space = &system->space;
    double moment = here->solid_angle * growth(system->Ca, 4 * here->eta);
    residual[space->first_harmonic] += here->solid_angle * growth(system->Ca, 3 * here->eta);
    residual[space->first_scalar + CF_SPEED] += moment * at->cosine;
    if (space->resolution.modes > 1)
        residual[space->stride + space->first_scalar + CF_FORCE] +=
            moment * at->sine * space->cosine[plane][1];
}

/* The slots of the interface's nodes in a column. */
static const int *interface_slots(const cf_space *space, int m, int column, int field)
{
    return cf_space_slots(space, m, cf_space_element(space, CF_RING, column, 0), field);
}

static void add_point(const cf_system *system, const double *state, int index, double *residual)
{
    const cf_space *space = &system->space;
    const cf_surface *surface = system->surface;
    int modes = space->resolution.modes, n = space->basis.nodes;
    int column = index / surface->per_element;
    const double *lagrange = surface->lagrange[index % surface->per_element];
    const double *table = surface->at_points + index * ORDERS * modes * space->harmonics;
    double sums[CF_MAX_MODES * ORDERS], u[CF_MAX_MODES][3] = {{0}};
    double load[CF_MAX_MODES][3] = {{0}}, leak[CF_MAX_MODES] = {0};
    sum_degrees(space, state, table, ORDERS, sums);
    for (int m = 0; m < modes; m++)
        for (int c = 0; c < 3; c++) {
            const int *slots = interface_slots(space, m, column, c);
            for (int a = 0; a < n; a++)
                u[m][c] += slots[a] < 0 ? 0 : lagrange[a] * state[m * space->stride + slots[a]];
        }
    for (int k = 0; k < space->planes; k++) {
        patch here = make_patch(system, &surface->point[index], sums, k);
        double force[3], outflow = 0;
        traction(system, state, &surface->point[index], &here, k, force);
        add_moments(system, &surface->point[index], &here, k, residual);
        for (int m = 0; m < modes; m++)
            for (int c = 0; c < 3; c++) {
                double wave = cf_space_wave(space, c, m, k);
                outflow += wave * u[m][c] * here.normal[c];
                load[m][c] += wave * force[c];
            }
        for (int m = 0; m < modes; m++)
            leak[m] += space->cosine[k][m] * outflow;
    }
    for (int m = 0; m < modes; m++) {
        double *rows = residual + m * space->stride;
        for (int c = 0; c < 3; c++) {
            const int *slots = interface_slots(space, m, column, c);
            for (int a = 0; a < n; a++)
                if (slots[a] >= 0)
                    rows[slots[a]] += lagrange[a] * load[m][c];
        }
        for (int l = m > 0 ? m : 1; l < space->harmonics; l++)
            rows[space->first_harmonic + l] += table[m * ORDERS * space->harmonics + l] * leak[m];
    }
}

/* The disturbance carries no flow. Both faces of the middle row count, to keep the symmetry. */
static void derive_flow(const cf_system *system, int modes, cf_entry_sink *add, void *user)
{
    const cf_space *space = &system->space;
    const cf_grid *grid = &space->resolution.grid;
    int n = space->basis.nodes;
    for (int m = 0; m < modes; m++)
        for (int column = 0; column < grid->cap; column++) {
            int element = cf_space_element(space, CF_TAIL, column, grid->tail);
            for (int face = 0; face < 2; face++) {
                const int *slots = cf_space_slots(space, m, element, CF_UZ) + face * (n - 1) * n;
                for (int a = 0; a < n; a++)
                    if (slots[a] >= 0)
                        add(user, space->first_scalar + CF_GRADIENT, m * space->stride + slots[a],
                            system->surface->flow[(m * grid->cap + column) * n + a]);
            }
        }
}

typedef struct {
    const double *state;
    double *residual;
} product;

static void multiply(void *user, int row, int column, double value)
{
    product *self = user;
    self->residual[row] += value * self->state[column];
}

void cf_surface_add(cf_system *system, const double *state, double *residual)
{
    for (int index = 0; index < system->surface->points; index++)
        add_point(system, state, index, residual);
    derive_flow(system, system->space.resolution.modes, multiply, &(product){state, residual});
}

static void derive_point(const cf_system *system, const double *state, int index, int first,
                         int count, cf_entry_sink *add, void *user)
{
    const cf_space *space = &system->space;
    const cf_surface *surface = system->surface;
    const double *lagrange = surface->lagrange[index % surface->per_element];
    const double *table =
        surface->at_points + index * ORDERS * space->resolution.modes * space->harmonics;
    double sums[CF_MAX_MODES * ORDERS];
    patch patches[CF_MAX_PLANES];
    sum_degrees(space, state, table, ORDERS, sums);
    for (int k = 0; k < space->planes; k++)
        patches[k] = make_patch(system, &surface->point[index], sums, k);
    for (int pair = 0; pair < count * count * 3; pair++) {
        int c = pair % 3, m = first + pair / 3 % count, trial = first + pair / 3 / count;
        double leak = 0;
        for (int k = 0; k < space->planes; k++)
            leak += space->cosine[k][m] * cf_space_wave(space, c, trial, k) * patches[k].normal[c];
        const int *slots = interface_slots(space, trial, index / surface->per_element, c);
        for (int a = 0; a < space->basis.nodes; a++)
            for (int l = m > 0 ? m : 1; slots[a] >= 0 && l < space->harmonics; l++)
                add(user, m * space->stride + space->first_harmonic + l,
                    trial * space->stride + slots[a],
                    leak * lagrange[a] * table[m * ORDERS * space->harmonics + l]);
    }
}

void cf_surface_derive(cf_system *system, const double *state, int first, int count,
                       cf_entry_sink *add, void *user)
{
    for (int index = 0; index < system->surface->points; index++)
        derive_point(system, state, index, first, count, add, user);
    if (first == 0)
        derive_flow(system, count, add, user);
}

/* eta at a node in each plane, and its derivative in theta. */
static void shape_at_node(const cf_system *system, const double *state, int node, double *eta,
                          double *eta_theta)
{
    const cf_space *space = &system->space;
    int modes = space->resolution.modes;
    double sums[CF_MAX_MODES];
    sum_degrees(space, state, system->surface->at_nodes + node * modes * space->harmonics, 1, sums);
    for (int k = 0; k < space->planes; k++) {
        eta[k] = eta_theta[k] = 0;
        for (int m = 0; m < modes; m++) {
            eta[k] += sums[m] * space->cosine[k][m];
            eta_theta[k] -= sums[m] * m * space->sine[k][m];
        }
    }
}

const cf_shift *cf_surface_shifts(cf_system *system, const double *state)
{
    cf_surface *surface = system->surface;
    double a = system->mesh.radius, eta[CF_MAX_PLANES], eta_theta[CF_MAX_PLANES];
    for (int i = 0; i < surface->nodes; i++) {
        const station *at = &surface->node[i];
        shape_at_node(system, state, i, eta, eta_theta);
        for (int k = 0; k < system->space.planes; k++) {
            double shift = a * expm1(system->Ca * eta[k]);
            double slope = (a + shift) * system->Ca * eta_theta[k];
            surface->shifts[k * surface->nodes + i] = (cf_shift){
                shift * at->sine, shift * at->cosine, slope * at->sine, slope * at->cosine};
        }
    }
    return surface->shifts;
}

double cf_surface_safe_share(cf_system *system, const double *state, const double *step)
{
    const cf_space *space = &system->space;
    const cf_mesh *mesh = &system->mesh;
    double share = 1, eta[CF_MAX_PLANES], change[CF_MAX_PLANES], unused[CF_MAX_PLANES];
    for (int i = 0; i < system->surface->nodes; i++) {
        const station *at = &system->surface->node[i];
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

double cf_surface_radius(cf_system *system, const double *state, double s, double theta)
{
    const cf_space *space = &system->space;
    double *harmonic = system->surface->legendre, eta = 0;
    gsl_sf_legendre_array(GSL_SF_LEGENDRE_SPHARM, space->harmonics - 1, cos(s), harmonic);
    for (int m = 0; m < space->resolution.modes; m++)
        for (int l = m; l < space->harmonics; l++)
            eta += state[m * space->stride + space->first_harmonic + l] *
                   harmonic[gsl_sf_legendre_array_index(l, m)] * cos(m * theta);
    return system->mesh.radius * exp(system->Ca * eta);
}
