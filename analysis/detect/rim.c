/* The frame's ratio to the background is sampled along rays that cross the outline.
 *
 * A first, long look settles which edge is the object's: the mean over all rays shows rims that no
 * single pixel does, and tells them from halos and bright centres. Short looks then find, on each
 * ray, where that edge is steepest, and the outline is fitted to those places until it stays put.
 * Faint rims are first averaged over neighbouring rays. Where a rim is dark in places and bright in
 * others, the rays seek its energy, which peaks at the rim's middle.
 *
 * The steepest place is not quite the true edge; calibrate.c measures the difference. */
#include "analysis/detect/rim.h"

#include <string.h>

#include "analysis/detect/shape_fit.h"
#include "analysis/numbers.h"

enum {
    FILTER = 2,      /* steps that the slope, or the energy, needs on either side */
    LONG_REACH = 8,  /* steps to either side in which a long look seeks the rim, */
    LONG_SEARCH = 3, /* and then each ray's edge */
    SHORT_REACH = 2,
    STEPS_MOST = 2 * (LONG_REACH + 2 * FILTER) + 1,
    LONG_LOOKS = 3,
    SHORT_LOOKS = 4
};

/* The noise of the slope filter on interpolated samples, for a pixel's noise of 1. */
static const float SLOPE_NOISE = 0.33F;
/* Rays are averaged until each sees the edge this many times above its noise. */
static const float CLEAR = 5;
/* With more than this, 64 rays already place an object to 0.01 px. */
static const float AMPLE = 12;
/* Halos and bright centres are common and bright rims are not, so a bright lobe counts for this
 * share of its height. The outermost lobe with LOBE_SHARE of the best one's score is the rim. */
static const float BRIGHT_SHARE = 0.5F, LOBE_SHARE = 0.4F;
/* A ray has an edge if its slope is this share of the mean; motion blur leaves a quarter. */
static const float EDGE_SHARE = 0.15F;
/* An edge lies on the outline within this many steps, plus a share of the radius. */
static const float ON_STEPS = 0.7F, ON_SHARE = 0.006F;
/* Steps by which an outline may have moved for a long, and a short, look to be the last. */
static const float LONG_SETTLED = 1.5F, SHORT_SETTLED = 0.35F;
/* A ray with less trust is hidden. */
static const float TRUST_LEAST = 0.1F;
/* With less of the rim in view only a circle, or else an oval, is determined. */
static const float VISIBLE_OVAL = 0.72F, IN_FRAME_FREE = 0.9F;
/* Outlines smaller than this have no detail that the pixels resolve. */
static const float RADIUS_LEAST = 1.5F, RADIUS_DETAIL = 8;

typedef struct {
    const cf_rim_scene *scene;
    const cf_rim *others;
    long other_count;
    const cf_fan *fan;
    int count, averaged; /* rays, and how many neighbours on either side join each */
    int reach;           /* responses run from -reach to reach steps */
    float x[CF_RAYS_MOST], y[CF_RAYS_MOST], dx[CF_RAYS_MOST], dy[CF_RAYS_MOST];
    float radius[CF_RAYS_MOST], step[CF_RAYS_MOST], trust[CF_RAYS_MOST];
    float edge[CF_RAYS_MOST], strength[CF_RAYS_MOST], weight[CF_RAYS_MOST];
    float total_trust;
    float ratios[STEPS_MOST * CF_RAYS_MOST], responses[STEPS_MOST * CF_RAYS_MOST];
} rays;

static float slope_noise(const cf_ground *ground)
{
    return SLOPE_NOISE * ground->noise / ground->level;
}

/* Rays closer together than a pixel and a half see the same noise. */
static float independent_rays(const rays *r, const cf_rim *rim)
{
    return cf_minf((float)r->count, 2 * (float)M_PI * rim->outline.terms[0] / 1.5F);
}

static void choose_rays(rays *r, const cf_rim *rim, float contrast, int fan_least)
{
    const cf_ground *g = r->scene->ground;
    float clearness = contrast / slope_noise(g);
    float wanted = clearness > AMPLE ? 2 * CF_RAYS_LEAST : CF_RAYS_MOST;
    wanted = cf_minf(clearness > CLEAR && fan_least == 0 ? 0 : wanted, 5 * rim->outline.terms[0]);
    int k = 0;
    while (k < CF_FANS - 1 && (float)g->fans[k].count < wanted)
        k++;
    r->fan = &g->fans[k];
    r->count = r->fan->count;
    float needed =
        CLEAR * CLEAR / (clearness * clearness) * (float)r->count / independent_rays(r, rim);
    r->averaged = (int)cf_minf(clearness > CLEAR ? 0 : needed / 2 + 0.5F, (float)r->count / 24);
}

static void hide_near_others(rays *r, const cf_rim *rim)
{
    const cf_channel *channel = &r->scene->ground->channel;
    for (const cf_rim *other = r->others; other < r->others + r->other_count; other++)
        for (int i = 0; i < r->count && other != rim; i++) {
            float outside = cf_outline_outside(&other->outline, channel, r->x[i], r->y[i]);
            /* Further inside, a rim either shows undisturbed or not at all. */
            if (outside < CF_RIM_REACH * r->step[i] && outside > -2 * CF_RIM_REACH * r->step[i])
                r->trust[i] = 0;
        }
}

/* Lays the rays across the outline, and notes how much of it can be seen. */
CF_VECTORISED static void place(rays *r, const cf_outline *outline, cf_rim *rim)
{
    const cf_ground *g = r->scene->ground;
    const float *along = r->fan->cos[1], *across = r->fan->sin[1];
    float c = (float)g->channel.cos, s = (float)g->channel.sin;
    float x = outline->x, y = outline->y, straight = outline->straight;
    float step_along = g->look.step_along, step_across = g->look.step_across;
    float right = (float)g->width - CF_SAMPLE_MARGIN, bottom = (float)g->height - 1;
    float dx = r->scene->view.pose.dx - 0.5F, dy = r->scene->view.pose.dy - 0.5F;
    int count = r->count & ~7, width = g->width, in_frame = 0, visible = 0, pixel[CF_RAYS_MOST];
    cf_fan_radii(r->fan, outline->terms, r->radius);
    for (int i = 0; i < count; i++) {
        float ux = along[i] * c - across[i] * s, uy = along[i] * s + across[i] * c;
        float a = step_along * along[i], b = step_across * across[i], step = sqrtf(a * a + b * b);
        float shift = copysignf(straight, along[i]);
        r->x[i] = x + shift * c + r->radius[i] * ux, r->y[i] = y + shift * s + r->radius[i] * uy;
        r->step[i] = step, r->dx[i] = step * ux, r->dy[i] = step * uy;
        float reach_x = (FILTER + 1) * fabsf(r->dx[i]), reach_y = (FILTER + 1) * fabsf(r->dy[i]);
        int inside = (r->x[i] >= reach_x) & (r->x[i] + reach_x <= right) & (r->y[i] >= reach_y) &
                     (r->y[i] + reach_y <= bottom);
        in_frame += inside;
        r->trust[i] = (float)inside / UINT8_MAX;
        pixel[i] = (int)cf_clampf(r->y[i] - dy, 0, bottom) * width +
                   (int)cf_clampf(r->x[i] - dx, 0, right);
    }
    for (int i = 0; i < count; i++)
        r->trust[i] *= (float)g->trust[pixel[i]];
    hide_near_others(r, rim);
    for (int i = 0; i < count; i++)
        visible += r->trust[i] >= TRUST_LEAST;
    rim->in_frame = (float)in_frame / (float)count;
    rim->visible = (float)visible / (float)count;
    r->total_trust = cf_dot(r->trust, r->fan->cos[0], count);
}

static void average_neighbours(const rays *r, float *row)
{
    float copy[CF_RAYS_MOST], sum = 0, total = 0;
    int wrap = r->count - 1;
    memcpy(copy, row, r->count * sizeof *row);
    for (int i = -2 * r->averaged; i < r->count; i++) {
        int joins = (i + r->averaged) & wrap, leaves = (i - r->averaged) & wrap;
        sum += r->trust[joins] * copy[joins], total += r->trust[joins];
        if (i < 0)
            continue;
        row[i] = sum / cf_maxf(total, TRUST_LEAST);
        sum -= r->trust[leaves] * copy[leaves], total -= r->trust[leaves];
    }
}

/* Samples the rays, and turns the samples into outward slopes or their energy. */
CF_VECTORISED static void look(rays *r, int reach)
{
    const cf_ground *g = r->scene->ground;
    int n = r->count & ~7, slopes = reach + (g->look.mixed ? FILTER : 0);
    r->reach = reach;
    g->kernels->sample(&r->scene->view, &(cf_ray_set){r->x, r->y, r->dx, r->dy, n},
                       (float)-(slopes + FILTER), 2 * (slopes + FILTER) + 1, r->ratios);
    const float *p = r->ratios + FILTER * n;
    float *e = r->responses;
    for (int i = 0; i < (2 * slopes + 1) * n; i++)
        e[i] = (2 * (p[i + n] - p[i - n]) + p[i + 2 * n] - p[i - 2 * n]) / 8;
    for (int k = 0; r->averaged > 0 && k <= 2 * slopes; k++)
        average_neighbours(r, e + k * n);
    if (!g->look.mixed)
        return;
    for (int i = 0; i < (2 * slopes + 1) * n; i++)
        e[i] *= e[i];
    for (int i = 0; i < (2 * reach + 1) * n; i++)
        e[i] = sqrtf((e[i] + 2 * (e[i + n] + e[i + 2 * n] + e[i + 3 * n]) + e[i + 4 * n]) / 8);
}

static const float *response_at(const rays *r, int step)
{
    return r->responses + (step + r->reach) * r->count;
}

static float mean_of(const rays *r, const float *row)
{
    return cf_dot(row, r->trust, r->count) / r->total_trust;
}

static float lobe_score(float height)
{
    return height < 0 ? -height : BRIGHT_SHARE * height;
}

/* The step at which the mean profile has the rim's outer edge. Sets the polarity. */
static int choose_edge(const rays *r, cf_rim *rim)
{
    float heights[2 * LONG_REACH + 1], slopes[2 * LONG_REACH + 1], best = 0;
    float *height = heights + LONG_REACH, *slope = slopes + LONG_REACH;
    /* Beyond the centre, a ray meets the far side of the rim. */
    int first = -(int)cf_minf(LONG_REACH, rim->outline.terms[0] / r->step[0]),
        last = LONG_REACH - 1;
    for (int k = first; k <= LONG_REACH; k++) {
        height[k] = mean_of(r, r->ratios + (k + LONG_REACH + FILTER) * r->count) - 1;
        slope[k] = mean_of(r, response_at(r, k));
        best = k < LONG_REACH ? cf_maxf(best, lobe_score(height[k])) : best;
    }
    rim->polarity = 1;
    if (!r->scene->ground->look.mixed) {
        int lobe = last;
        while (lobe > first && lobe_score(height[lobe]) < LOBE_SHARE * best)
            lobe--;
        rim->polarity = height[lobe] < 0 ? 1 : -1;
        for (last = lobe; last < LONG_REACH - 1 && height[last] * rim->polarity < 0;)
            last++;
        while (lobe > first && height[lobe - 1] * rim->polarity < 0)
            lobe--;
        first = lobe;
    }
    int edge = last;
    for (int k = last; k >= first; k--)
        edge = rim->polarity * slope[k] > rim->polarity * slope[edge] ? k : edge;
    /* A rim that darkens in two stages has its edge at the outer one. */
    for (int k = last; k > edge + 1 && !r->scene->ground->look.mixed; k--)
        if (slope[k] / slope[edge] > 0.5F && slope[k] / slope[k - 1] > 1 &&
            fabsf(slope[k]) >= fabsf(slope[k + 1]))
            return k;
    return edge;
}

/* Finds each ray's steepest place within `search` steps of `centre`, and weighs it. */
CF_VECTORISED static void find_edges(rays *r, cf_rim *rim, int centre, int search)
{
    int n = r->count & ~7;
    float before[CF_RAYS_MOST], after[CF_RAYS_MOST], sign = rim->polarity;
    for (int i = 0; i < n; i++)
        r->strength[i] = r->edge[i] = before[i] = after[i] = 0;
    for (int k = cf_max(centre - search, 1 - r->reach); k <= cf_min(centre + search, r->reach - 1);
         k++) {
        const float *row = response_at(r, k);
        for (int i = 0; i < n; i++) {
            float a = sign * row[i - n], b = sign * row[i], c = sign * row[i + n];
            float better = (float)((b > r->strength[i]) & (b >= a) & (b > c));
            r->strength[i] += better * (b - r->strength[i]);
            r->edge[i] += better * ((float)k - r->edge[i]);
            before[i] += better * (a - before[i]);
            after[i] += better * (c - after[i]);
        }
    }
    rim->contrast = mean_of(r, r->strength);
    float inverse = 1 / rim->contrast;
    for (int i = 0; i < n; i++) {
        float bend = cf_maxf(2 * r->strength[i] - before[i] - after[i], 1e-9F);
        r->edge[i] =
            r->radius[i] + r->step[i] * (r->edge[i] + 0.5F * (after[i] - before[i]) / bend);
        /* An edge's precision goes with its slope, but a neighbour's must not outweigh the rest. */
        float share = cf_minf(r->strength[i] * inverse, 1.25F);
        r->weight[i] = r->trust[i] * share * share * (float)(share > EDGE_SHARE);
    }
}

/* The median width at half height of the edges on the rays nearest to, or furthest from, the axis.
 */
static float edge_width(const rays *r, const cf_rim *rim, bool along)
{
    double widths[CF_RAYS_MOST];
    int count = 0;
    for (int i = 0; i < r->count; i++) {
        if (r->weight[i] == 0 || (along ? 1.0F : -1.0F) * r->fan->cos[2][i] < 0.5F)
            continue;
        int peak = (int)lroundf((r->edge[i] - r->radius[i]) / r->step[i]);
        float half = r->strength[i] / 2, width = 0;
        for (int side = -1; side <= 1; side += 2)
            for (int k = peak; side * k < r->reach; k += side) {
                float now = rim->polarity * response_at(r, k)[i];
                float next = rim->polarity * response_at(r, k + side)[i];
                width += next >= half ? 1 : cf_clampf((now - half) / (now - next), 0, 1);
                if (next < half)
                    break;
            }
        widths[count++] = width;
    }
    return count ? (float)cf_median(widths, count) : 0;
}

/* Fits the outline to the edges. Returns by how many steps it moved, or NAN if there is no fit. */
CF_VECTORISED static float fit_outline(rays *r, cf_rim *rim, int most_terms)
{
    cf_outline *outline = &rim->outline;
    cf_shape_data data = {r->fan,          r->edge,    r->weight,
                          CF_TERMS_CIRCLE, most_terms, 2 * r->averaged + 1};
    if (rim->visible >= VISIBLE_OVAL && rim->in_frame >= IN_FRAME_FREE)
        data.least_terms = CF_TERMS_OVAL;
    if (rim->in_frame < IN_FRAME_FREE || outline->terms[0] < RADIUS_DETAIL)
        data.most_terms = cf_min(most_terms, CF_TERMS_OVAL);
    data.apart += (int)((float)r->count / independent_rays(r, rim) - 0.5F);
    cf_shape_fit fit;
    if (!cf_fit_shape(&data, &fit) || !(fit.terms[0] >= RADIUS_LEAST) ||
        fit.terms[0] > 2 * outline->terms[0] + LONG_REACH)
        return NAN;
    int on = 0, seen = 0, far = 0, farther = 0, n = r->count & ~7;
    /* Energy peaks twice as broadly as a slope. */
    float slack = ON_SHARE * fit.terms[0] + (r->scene->ground->look.mixed ? ON_STEPS : 0);
    for (int i = 0; i < n; i++) {
        int visible = r->trust[i] >= TRUST_LEAST;
        float moved = fabsf(r->edge[i] - fit.miss[i] - r->radius[i]) / r->step[i];
        seen += visible;
        on += visible & (r->weight[i] > 0) & (fabsf(fit.miss[i]) < ON_STEPS * r->step[i] + slack);
        far += visible & (moved > SHORT_SETTLED);
        farther += visible & (moved > LONG_SETTLED);
    }
    rim->support = (float)on / (float)cf_max(seen, 1);
    rim->scatter = fit.scatter;
    rim->terms = fit.used_terms;
    memcpy(outline->terms, fit.terms, sizeof fit.terms);
    return 8 * farther > n ? LONG_SETTLED : 8 * far > n ? SHORT_SETTLED : 0;
}

/* Takes the first order out of the series by moving the centre. That also changes the other terms
 * of a shape that is not round, so such a shape is only moved if it is far off, and must then be
 * looked at again. Returns whether that is so. */
static bool recentre(const cf_channel *channel, cf_rim *rim)
{
    cf_outline *outline = &rim->outline;
    float along = outline->terms[1], across = outline->terms[2];
    bool far = along * along + across * across > 1;
    if (far || rim->terms <= CF_TERMS_OVAL) {
        outline->x += along * (float)channel->cos - across * (float)channel->sin;
        outline->y += along * (float)channel->sin + across * (float)channel->cos;
        outline->terms[1] = outline->terms[2] = 0;
    }
    return far && rim->terms > CF_TERMS_OVAL;
}

static bool refine(rays *r, cf_rim *rim)
{
    const cf_ground *g = r->scene->ground;
    choose_rays(r, rim, rim->contrast, 1);
    float moved = INFINITY;
    for (int k = 0; k < SHORT_LOOKS && moved >= SHORT_SETTLED; k++) {
        if (recentre(&g->channel, rim))
            moved = LONG_SETTLED;
        place(r, &rim->outline, rim);
        if (rim->visible == 0)
            return false;
        look(r, SHORT_REACH + (r->averaged > 0 || moved == LONG_SETTLED));
        find_edges(r, rim, 0, r->reach);
        moved = fit_outline(r, rim, CF_TERMS);
    }
    /* The best of a few samples of mere noise is about 1.2 standard deviations. */
    float joined =
        cf_maxf((float)(2 * r->averaged + 1) * independent_rays(r, rim) / (float)r->count, 1);
    float clearness = rim->contrast * sqrtf(joined) / slope_noise(g) - 1.2F;
    rim->significance = clearness * sqrtf(rim->visible * independent_rays(r, rim) / joined);
    rim->faint = r->averaged > 0;
    return !isnan(moved);
}

bool cf_rim_find(const cf_rim_scene *scene, cf_rim *rim)
{
    const cf_ground *g = scene->ground;
    rays r;
    r.scene = scene, r.others = NULL, r.other_count = 0;
    choose_rays(&r, rim, rim->contrast, 0);
    int most_terms = rim->terms > CF_TERMS_OVAL ? CF_TERMS : CF_TERMS_BULLET;
    for (int k = 0; k < LONG_LOOKS; k++) {
        place(&r, &rim->outline, rim);
        if (rim->visible == 0)
            return false;
        look(&r, LONG_REACH);
        int edge = choose_edge(&r, rim);
        find_edges(&r, rim, edge, LONG_SEARCH);
        if (scene->measures_widths) {
            rim->width_along = edge_width(&r, rim, true);
            rim->width_across = edge_width(&r, rim, false);
        }
        /* Only what the rays disagree on says that the outline was not where the rim is. */
        for (int i = 0; i < r.count; i++)
            r.radius[i] += (float)edge * r.step[i];
        float moved = fit_outline(&r, rim, most_terms);
        if (isnan(moved))
            return false;
        if (moved < LONG_SETTLED && edge > 3 - LONG_REACH && edge < LONG_REACH - 3)
            break;
        recentre(&g->channel, rim);
    }
    return refine(&r, rim);
}

bool cf_rim_refine_among(const cf_rim_scene *scene, const cf_rim *others, long count, cf_rim *rim)
{
    rays r;
    r.scene = scene, r.others = others, r.other_count = count;
    return refine(&r, rim);
}
