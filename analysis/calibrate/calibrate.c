/* On a rim that is not much wider than the blur, the steepest place lies up to half a pixel outside
 * the true edge, and motion blur moves it by pixels. No single sighting tells how far, but the mean
 * of many does: the model of rim_model.c is fitted to it. The plainest rim is tried first, and each
 * refinement is kept only if it fits much better. */
#include "analysis/calibrate/calibrate.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_multifit_nlinear.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/numbers.h"
#include "common/fail.h"

enum {
    SIZES_JOINED = 3, /* neighbouring sizes share one fit */
    ITERATIONS = 40,
    PRIORS = CF_RIM_PARAMETERS + 1
};

#define FREE(parameter) (1U << CF_RIM_##parameter)
static const unsigned PLAIN = FREE(BLUR) | FREE(WIDTH) | FREE(DEPTH) | FREE(INSIDE) |
                              FREE(INSIDE_SLOPE) | FREE(OUTSIDE) | FREE(EDGE);
static const unsigned MOVING = FREE(MOTION) | FREE(EDGE) * 0x1E;
static const unsigned FRINGED =
    FREE(FRINGE_COS) | FREE(FRINGE_SIN) | FREE(FRINGE_WAVE) | FREE(FRINGE_DECAY);

/* No model of a rim is truer than this share of its depth. */
static const double MODEL_ERROR = 6e-4;
/* A refinement must lower chi-squared by this much, in units of what then remains per point. */
static const double WORTH = 12;
/* Below this difference between the rim's front and side, as a share of its depth, motion blur acts
 * like optical blur. It is that of about 1.5 px. */
static const double STILL = 0.035;
/* Fringes are sought if the mean outside the rim varies by this share of its depth. */
static const double FRINGE_LEAST = 0.008;
/* What the choice of model leaves open however well it fits, in pixels. */
static const double EDGE_FLOOR_PX = 0.02;
/* The middle of a rim, found by its energy, is about this far inside its edge, with this error;
 * the steepest place is at the edge, with that error. In steps. */
static const double HALF_RIM = 1.3, UNCALIBRATED = 0.5;

typedef struct {
    cf_rim_model model;
    cf_rim_section sections[CF_TALLY_ANGLES];
    int section_count, points;
    double depth; /* of the mean rim */
    unsigned free;
    double parameters[CF_RIM_PARAMETERS];
} problem;

typedef struct {
    double parameters[CF_RIM_PARAMETERS];
    unsigned free;
    double chi2, edge_err;
} solution;

/* The parameters that the data leave open stay near these, within about 1 over the stiffness. */
static const struct {
    double value, stiffness;
} PRIOR[CF_RIM_PARAMETERS] = {
    [CF_RIM_BLUR] = {1, 1},           [CF_RIM_WIDTH] = {3, 0.4},
    [CF_RIM_SOFTNESS] = {0, 0.5},     [CF_RIM_DEPTH] = {0, 1},
    [CF_RIM_FADE] = {0, 5},           [CF_RIM_INSIDE] = {0, 2},
    [CF_RIM_INSIDE_SLOPE] = {0, 30},  [CF_RIM_FRINGE_COS] = {0, 5},
    [CF_RIM_FRINGE_SIN] = {0, 5},     [CF_RIM_FRINGE_WAVE] = {1.2, 1},
    [CF_RIM_FRINGE_DECAY] = {0.3, 5}, [CF_RIM_OUTSIDE] = {0, 10},
    [CF_RIM_MOTION] = {0, 0.1},       [CF_RIM_EDGE] = {0, 0.5},
    [CF_RIM_EDGE + 1] = {0, 1},       [CF_RIM_EDGE + 2] = {0, 10},
    [CF_RIM_EDGE + 3] = {0, 30},      [CF_RIM_EDGE + 4] = {0, 50}};

static void unpack(const gsl_vector *x, unsigned free, double *parameters)
{
    for (int k = 0, next = 0; k < CF_RIM_PARAMETERS; k++)
        if (free >> k & 1)
            parameters[k] = gsl_vector_get(x, next++);
}

static int residuals(const gsl_vector *x, void *user, gsl_vector *f)
{
    problem *p = user;
    double values[CF_TALLY_DEPTHS], *out = f->data;
    unpack(x, p->free, p->parameters);
    for (const cf_rim_section *s = p->sections; s < p->sections + p->section_count; s++) {
        cf_rim_model_section(&p->model, p->parameters, s->angle, values);
        for (int bin = 0; bin < CF_TALLY_DEPTHS; bin++)
            if (s->weight[bin] > 0) {
                *out = (values[bin] - s->value[bin]) * s->weight[bin];
                out += f->stride;
            }
    }
    for (int k = 0; k < CF_RIM_PARAMETERS; k++, out += f->stride)
        *out = p->free >> k & 1 ? (p->parameters[k] - PRIOR[k].value) * PRIOR[k].stiffness : 0;
    /* No rim is darker than black. */
    double edge_value = p->parameters[CF_RIM_DEPTH] * p->model.rim[CF_RIM_INSIDE_POINTS - 1] +
                        p->parameters[CF_RIM_INSIDE];
    *out = 200 * fmin(edge_value + 1, 0);
    return GSL_SUCCESS;
}

/* The standard error of the edge: the inverse of the part of its column of the Jacobian that the
 * other columns do not span. Destroys the Jacobian. */
static double edge_error(gsl_matrix *jacobian, int edge)
{
    gsl_matrix_swap_columns(jacobian, edge, jacobian->size2 - 1);
    double length = 0;
    for (size_t j = 0; j < jacobian->size2; j++) {
        gsl_vector_view column = gsl_matrix_column(jacobian, j);
        length = gsl_blas_dnrm2(&column.vector);
        for (size_t k = j + 1; k < jacobian->size2; k++) {
            gsl_vector_view later = gsl_matrix_column(jacobian, k);
            double overlap;
            gsl_blas_ddot(&column.vector, &later.vector, &overlap);
            gsl_blas_daxpy(-overlap / (length * length), &column.vector, &later.vector);
        }
    }
    return 1 / length;
}

/* Fits the free parameters, starting from those in `s`. False without memory. */
static bool solve(problem *p, solution *s)
{
    double start[CF_RIM_PARAMETERS];
    int count = 0;
    for (int k = 0; k < CF_RIM_PARAMETERS; k++)
        if (s->free >> k & 1)
            start[count++] = s->parameters[k];
    p->free = s->free;
    memcpy(p->parameters, s->parameters, sizeof p->parameters);
    gsl_multifit_nlinear_fdf function = {residuals, .n = p->points + PRIORS, .p = count, .params = p};
    gsl_multifit_nlinear_parameters method = gsl_multifit_nlinear_default_parameters();
    gsl_multifit_nlinear_workspace *work =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &method, function.n, count);
    if (!work)
        return false;
    gsl_vector_view x = gsl_vector_view_array(start, count);
    gsl_multifit_nlinear_init(&x.vector, &function, work);
    s->chi2 = cf_square(gsl_blas_dnrm2(work->f));
    for (int i = 0, idle = 0; i < ITERATIONS && idle < 2; i++) {
        double before = s->chi2;
        if (gsl_multifit_nlinear_iterate(work) != GSL_SUCCESS)
            break;
        s->chi2 = cf_square(gsl_blas_dnrm2(work->f));
        idle = before - s->chi2 < 0.05 * fmax(s->chi2 / p->points, 1) ? idle + 1 : 0;
    }
    unpack(work->x, s->free, s->parameters);
    s->edge_err = edge_error(work->J, __builtin_popcount(s->free & (FREE(EDGE) - 1))) *
                  sqrt(fmax(s->chi2 / p->points, 1));
    gsl_multifit_nlinear_free(work);
    return true;
}

/* Joins the angles from `first` to before `last`. `noise` is that of one pixel's ratio. */
static cf_rim_section section_of(const cf_tally *tally, int first, int last, double noise,
                                 const problem *p)
{
    cf_rim_section section = {.angle = cf_tally_angle(first)};
    for (int bin = 0; bin < CF_TALLY_DEPTHS; bin++) {
        double sum = 0, count = 0;
        for (int angle = first; angle < last; angle++)
            sum += (double)tally->sum[angle][bin], count += (double)tally->count[angle][bin];
        /* The model's blur is not right at the very centre. */
        if (count < 3 || p->model.radius + cf_rim_depth(bin) < 2)
            continue;
        section.value[bin] = sum / count / CF_TALLY_ONE;
        double unmodelled = MODEL_ERROR * p->depth * sqrt((double)CF_TALLY_ANGLES / (last - first));
        section.weight[bin] = 1 / hypot(noise / sqrt(count), unmodelled);
    }
    return section;
}

static void count_points(problem *p)
{
    p->points = 0;
    for (int k = 0; k < p->section_count; k++)
        for (int bin = 0; bin < CF_TALLY_DEPTHS; bin++)
            p->points += p->sections[k].weight[bin] > 0;
}

static bool shows_motion(const cf_tally *tally, double noise, const problem *p)
{
    cf_rim_section front = section_of(tally, 0, 2, noise, p);
    cf_rim_section side = section_of(tally, CF_TALLY_ANGLES - 3, CF_TALLY_ANGLES, noise, p);
    for (int bin = 0; bin < CF_TALLY_DEPTHS; bin++)
        if (front.weight[bin] > 0 && side.weight[bin] > 0 &&
            fabs(front.value[bin] - side.value[bin]) >
                STILL * p->depth + 3 * hypot(1 / front.weight[bin], 1 / side.weight[bin]))
            return true;
    return false;
}

static solution first_guess(const cf_rim_section *mean, double depth)
{
    int inner = CF_TALLY_DEPTHS / 2 - 1, first = 0;
    while (first < inner && mean->weight[first] == 0)
        first++;
    while (inner > first && (cf_rim_depth(inner) > -1.2 || mean->value[inner] < -depth / 2))
        inner--;
    solution s = {.free = PLAIN};
    s.parameters[CF_RIM_BLUR] = 0.9;
    s.parameters[CF_RIM_WIDTH] = fmax(-cf_rim_depth(inner) - 0.4, 1.5);
    s.parameters[CF_RIM_INSIDE] = inner > first ? mean->value[first] : -depth;
    s.parameters[CF_RIM_DEPTH] = -1.05 * depth - s.parameters[CF_RIM_INSIDE];
    s.parameters[CF_RIM_EDGE] = -0.15;
    return s;
}

/* The wave number of the fringes outside the mean rim; 0 if there are none. */
static double fringe_wave(const cf_rim_section *mean, double depth)
{
    double low = 0, high = 0, doubt = 0, best = 0, wave = 0;
    const int first = CF_TALLY_DEPTHS / 2 + (int)(1.5 / CF_TALLY_BIN);
    for (int bin = first; bin < CF_TALLY_DEPTHS; bin++)
        if (mean->weight[bin] > 0 && (mean->value[bin] > high || bin == first)) {
            high = low = mean->value[bin];
            doubt = 1 / mean->weight[bin];
        } else if (mean->weight[bin] > 0) {
            low = fmin(low, mean->value[bin]);
        }
    if (high - low < FRINGE_LEAST * depth + 5 * doubt)
        return 0;
    for (int k = 4; k < 25; k++) {
        double c = 0, s = 0;
        for (int bin = first; bin < CF_TALLY_DEPTHS; bin++) {
            c += mean->value[bin] * cos(0.1 * k * cf_rim_depth(bin));
            s += mean->value[bin] * sin(0.1 * k * cf_rim_depth(bin));
        }
        if (hypot(c, s) > best)
            best = hypot(c, s), wave = 0.1 * k;
    }
    return wave;
}

static bool is_better(const problem *p, const solution *trial, const solution *best)
{
    return best->chi2 - trial->chi2 > WORTH * fmax(trial->chi2 / p->points, 1);
}

static bool fit_motion(problem *p, const cf_tally *tally, double noise, solution *best)
{
    p->section_count = CF_TALLY_ANGLES;
    for (int k = 0; k < CF_TALLY_ANGLES; k++)
        p->sections[k] = section_of(tally, k, k + 1, noise, p);
    count_points(p);
    /* The side is sharp whatever the motion; the front is as shallow as the motion is long. */
    cf_rim_section side = section_of(tally, CF_TALLY_ANGLES - 2, CF_TALLY_ANGLES, noise, p);
    double deepest = p->depth;
    for (int bin = 0; bin < CF_TALLY_DEPTHS; bin++)
        deepest = fmax(deepest, -side.value[bin]);
    solution guess = first_guess(side.weight[CF_TALLY_DEPTHS / 2] > 0 ? &side : &p->sections[4], deepest);
    best->chi2 = INFINITY;
    for (int length = 2; length <= 8; length *= 2) {
        solution trial = guess;
        trial.free |= MOVING;
        trial.parameters[CF_RIM_MOTION] = length;
        trial.parameters[CF_RIM_EDGE] -= 0.15 * length;
        trial.parameters[CF_RIM_EDGE + 1] = -0.12 * length;
        if (!cf_rim_model_start(&p->model, p->model.radius, CF_RIM_INSTANTS_MOST) || !solve(p, &trial))
            return false;
        *best = trial.chi2 < best->chi2 ? trial : *best;
        if (best->chi2 < 3 * p->points)
            break;
    }
    return true;
}

static bool refine(problem *p, double wave, solution *best)
{
    if (wave > 0) {
        solution trial = *best;
        trial.free |= FRINGED;
        trial.parameters[CF_RIM_FRINGE_WAVE] = wave;
        trial.parameters[CF_RIM_FRINGE_DECAY] = PRIOR[CF_RIM_FRINGE_DECAY].value;
        if (!solve(p, &trial))
            return false;
        *best = is_better(p, &trial, best) ? trial : *best;
    }
    solution fading = *best, soft = *best;
    fading.free |= FREE(FADE);
    soft.free |= FREE(SOFTNESS);
    soft.parameters[CF_RIM_SOFTNESS] = 0.4;
    if (!solve(p, &fading) || !solve(p, &soft))
        return false;
    const solution *rival = soft.chi2 < fading.chi2 ? &soft : &fading;
    double doubt = rival->parameters[CF_RIM_EDGE] - best->parameters[CF_RIM_EDGE];
    if (is_better(p, rival, best)) {
        *best = *rival;
        rival = rival == &soft ? &fading : &soft;
        doubt = is_better(p, best, rival) ? 0 : rival->parameters[CF_RIM_EDGE] - best->parameters[CF_RIM_EDGE];
    }
    best->edge_err = hypot(best->edge_err, doubt / 2);
    return true;
}

static bool fit_tally(const cf_ground *g, const cf_tally *tally, cf_correction *correction)
{
    double step = g->look.step_across, noise = g->noise / g->level;
    problem p = {.section_count = 1};
    if (!cf_rim_model_start(&p.model, (double)tally->radius / CF_TALLY_ONE / (double)tally->sightings / step, 1))
        return false;
    cf_rim_section mean = section_of(tally, 0, CF_TALLY_ANGLES, noise, &p);
    for (int bin = 0; bin < CF_TALLY_DEPTHS; bin++)
        p.depth = fmax(p.depth, -mean.value[bin]);
    p.sections[0] = section_of(tally, 0, CF_TALLY_ANGLES, noise, &p);
    count_points(&p);
    if (p.depth == 0 || p.points < CF_TALLY_DEPTHS / 3)
        return true;
    solution best = first_guess(&mean, p.depth);
    if (!(shows_motion(tally, noise, &p) ? fit_motion(&p, tally, noise, &best) : solve(&p, &best)) ||
        !refine(&p, fringe_wave(&mean, p.depth), &best))
        return false;
    /* The steepest place is never further from the edge than the two blurs reach. */
    const double *fitted = best.parameters;
    double reach = 1 + fabs(fitted[CF_RIM_MOTION]) / 2 + fabs(fitted[CF_RIM_BLUR]) / 2;
    if (!(fabs(fitted[CF_RIM_EDGE]) < reach && best.edge_err < UNCALIBRATED))
        return true;
    for (int k = 0; k < CF_RIM_EDGE_ORDERS; k++)
        correction->edge[k] = step * fitted[CF_RIM_EDGE + k];
    correction->edge_err = step * hypot(best.edge_err, EDGE_FLOOR_PX);
    return true;
}

/* The fullest tally that has no correction yet; -1 if there is none. */
static int fullest(const cf_tally *tallies, const bool *done)
{
    int best = -1;
    for (int size = 0; size < CF_TALLY_SIZES; size++)
        if (!done[size] && tallies[size].sightings > (best < 0 ? 0 : tallies[best].sightings))
            best = size;
    return best;
}

cf_status cf_calibrate(const cf_ground *ground, const cf_tally tallies[CF_TALLY_SIZES],
                       cf_correction corrections[CF_TALLY_SIZES], cf_error *error)
{
    bool done[CF_TALLY_SIZES] = {false};
    double step = ground->look.step_across;
    for (int size = 0; size < CF_TALLY_SIZES; size++)
        corrections[size] =
            (cf_correction){{ground->look.mixed ? HALF_RIM * step : 0}, UNCALIBRATED * step};
    for (int middle; (middle = fullest(tallies, done)) >= 0;) {
        int first = cf_max(middle - SIZES_JOINED / 2, 0);
        int last = cf_min(middle + SIZES_JOINED / 2, CF_TALLY_SIZES - 1);
        cf_tally joined = {0};
        cf_correction correction = corrections[middle];
        for (int size = first; size <= last; size++)
            if (!done[size])
                cf_tally_merge(&joined, &tallies[size]);
        if (!fit_tally(ground, &joined, &correction))
            return cf_no_memory(error);
        for (int size = first; size <= last; size++)
            if (!done[size])
                corrections[size] = correction, done[size] = true;
    }
    for (int size = 0; size < CF_TALLY_SIZES; size++)
        for (int other = 0, nearest = CF_TALLY_SIZES; other < CF_TALLY_SIZES; other++)
            if (done[other] && abs(other - size) < nearest) {
                nearest = abs(other - size);
                corrections[size] = corrections[other];
            }
    return CF_OK;
}

void cf_correct(const cf_correction *correction, cf_outline *outline)
{
    /* A plain circle was fitted to part of a rim, and has no shape to correct. */
    bool circle = outline->terms[cf_cosine_term(2)] == 0;
    for (int k = 0; k < (circle ? 1 : CF_RIM_EDGE_ORDERS); k++)
        outline->terms[cf_cosine_term(2 * k)] += (float)correction->edge[k];
}
