/* Before blur, at a depth s inside the true edge, the ratio to the background less one is
 *
 *     (depth + fade s) / (1 + exp((s - width) / softness)) + inside + inside_slope s,
 *
 * which covers thin rims, thick rings and solid discs. Outside there may be damped fringes. The
 * optics blur this with a Gaussian; for a circle that is a blur along the radius of the profile
 * times sqrt(radius), to within (blur / radius)^4. The exposure then averages it along the axis. */
#include "analysis/calibrate/rim_model.h"

#include <gsl/gsl_integration.h>
#include <string.h>

#include "analysis/numbers.h"

enum {
    INSIDE = CF_RIM_INSIDE_POINTS,
    TAPS_MOST = 64
};

static const double SPACING = 0.15;

bool cf_rim_model_start(cf_rim_model *model, double radius, int instants)
{
    *model =
        (cf_rim_model){.radius = radius, .instants = instants, .shaped_by = {NAN}, .rim_by = {NAN}};
    gsl_integration_glfixed_table *table = gsl_integration_glfixed_table_alloc(instants);
    if (!table)
        return false;
    for (int i = 0; i < instants; i++)
        gsl_integration_glfixed_point(-0.5, 0.5, i, &model->when[i], &model->share[i], table);
    gsl_integration_glfixed_table_free(table);
    return true;
}

/* Outside the true edge. */
static double place_of(int point)
{
    return (point - INSIDE + 0.5) * SPACING;
}

/* The integral of the rim's logistic step from a depth inwards. */
static double rim_beyond(double depth, double width, double softness)
{
    double far = fabs(width - depth) / softness;
    return fmax(width - depth, 0) + (far < 20 ? softness * log1p(exp(-far)) : 0);
}

/* Each point gets the mean over its cell, so that even a sharp step moves smoothly. */
static void shape_rim(cf_rim_model *model, double width, double softness)
{
    if (width == model->rim_by[0] && softness == model->rim_by[1])
        return;
    model->rim_by[0] = width, model->rim_by[1] = softness;
    softness = hypot(softness, SPACING / 4);
    double outer = rim_beyond(0, width, softness);
    for (int i = INSIDE - 1; i >= 0; i--) {
        double inner = rim_beyond((INSIDE - i) * SPACING, width, softness);
        model->rim[i] = (outer - inner) / SPACING;
        outer = inner;
    }
}

static void paint(const cf_rim_model *model, const double *p, double *sharp)
{
    for (int i = 0; i < INSIDE; i++) {
        double depth = -place_of(i);
        sharp[i] = (p[CF_RIM_DEPTH] + p[CF_RIM_FADE] * depth) * model->rim[i] + p[CF_RIM_INSIDE] +
                   p[CF_RIM_INSIDE_SLOPE] * depth;
    }
    double decay = exp(-fabs(p[CF_RIM_FRINGE_DECAY]) * SPACING);
    double turn_cos = decay * cos(p[CF_RIM_FRINGE_WAVE] * SPACING);
    double turn_sin = decay * sin(p[CF_RIM_FRINGE_WAVE] * SPACING);
    double c = p[CF_RIM_FRINGE_COS], s = p[CF_RIM_FRINGE_SIN];
    for (int i = INSIDE; i < CF_RIM_GRID; i++) {
        sharp[i] = c;
        c = sharp[i] * turn_cos + s * turn_sin;
        s = s * turn_cos - sharp[i] * turn_sin;
    }
}

CF_VECTORISED static void blur(cf_rim_model *model, const double *p)
{
    double padded[CF_RIM_GRID + 2 * TAPS_MOST], *sharp = padded + TAPS_MOST, roots[CF_RIM_GRID];
    double sums[CF_RIM_GRID], variance = cf_square(p[CF_RIM_BLUR]) + cf_square(SPACING);
    paint(model, p, sharp);
    for (int i = 0; i < CF_RIM_GRID; i++) {
        double radius = model->radius + place_of(i);
        roots[i] = sqrt(radius > 0.25 ? radius : 0.25);
        sums[i] = sharp[i] *= roots[i] * (double)(radius > 0);
    }
    int taps = (int)fmin(5 * sqrt(variance) / SPACING, TAPS_MOST);
    for (int k = 1; k <= taps; k++)
        sharp[-k] = sharp[0], sharp[CF_RIM_GRID - 1 + k] = 0;
    /* Successive weights of a Gaussian differ by a geometric series. */
    double factor = exp(-cf_square(SPACING) / (2 * variance)), ratio = factor, weight = 1,
           total = 1;
    for (int k = 1; k <= taps; k++) {
        weight *= ratio;
        ratio *= factor * factor;
        total += 2 * weight;
        for (int i = 0; i < CF_RIM_GRID; i++)
            sums[i] += weight * (sharp[i - k] + sharp[i + k]);
    }
    for (int i = 0; i < CF_RIM_GRID; i++)
        model->profile[i] =
            sums[i] * (1 + variance / (8 * cf_square(roots[i] * roots[i]))) / (total * roots[i]);
}

void cf_rim_model_section(cf_rim_model *model, const double *parameters, double angle,
                          double values[CF_TALLY_DEPTHS])
{
    bool same = true;
    for (int k = 0; k < CF_RIM_OUTSIDE; k++)
        same &= parameters[k] == model->shaped_by[k];
    if (!same) {
        memcpy(model->shaped_by, parameters, sizeof model->shaped_by);
        shape_rim(model, parameters[CF_RIM_WIDTH], parameters[CF_RIM_SOFTNESS]);
        blur(model, parameters);
    }
    double edge = parameters[CF_RIM_EDGE], along = cos(angle);
    for (int k = 1; k < CF_RIM_EDGE_ORDERS; k++)
        if (parameters[CF_RIM_EDGE + k] != 0)
            edge += parameters[CF_RIM_EDGE + k] * cos(2 * k * angle);
    for (int bin = 0; bin < CF_TALLY_DEPTHS; bin++) {
        double radius = model->radius + cf_rim_depth(bin) - edge;
        values[bin] = parameters[CF_RIM_OUTSIDE];
        for (int i = 0; i < model->instants; i++) {
            double moved = model->when[i] * parameters[CF_RIM_MOTION];
            double then = sqrt(radius * radius + moved * (2 * radius * along + moved));
            double point = (then - model->radius) * (1 / SPACING) + INSIDE - 0.5;
            point = point > 0 ? (point < CF_RIM_GRID - 2 ? point : CF_RIM_GRID - 2) : 0;
            const double *at = model->profile + (int)point;
            values[bin] += model->share[i] * (at[0] + (point - (int)point) * (at[1] - at[0]));
        }
    }
}
