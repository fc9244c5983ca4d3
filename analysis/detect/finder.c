/* Each cluster of edges has to be explained. A sample of its points votes; each circle is refined
 * on the grey levels, or traced if it is none; the points of an accepted rim are taken out; and
 * what is left votes again, more finely. */
#include "analysis/detect/finder.h"

#include <stdlib.h>

#include "analysis/detect/rings.h"
#include "analysis/detect/trace.h"
#include "analysis/numbers.h"
#include "capflow/analysis.h"
#include "common/fail.h"

enum {
    POINTS_LEAST = 8,   /* the smallest object leaves more */
    POINTS_SAMPLE = 48, /* for each stretch of a cluster as long as it is high */
    LEFT_OVER = 4,      /* points of a sample that call for another round */
    ROUNDS = 3,
    FAILURES = 2, /* in a row, for each such stretch, after which a round is given up */
    RINGS_MOST = 32
};

/* Shares of the visible rays that must lie on an outline: to accept a circle or an oval, which may
 * be partly covered; to accept a freer shape; and to look no further. */
static const float SUPPORT_ROUND = 0.6F, SUPPORT_FREE = 0.8F, SUPPORT_CLEAN = 0.9F;
/* Shares of the rays that must be in the frame, and visible. */
static const float IN_FRAME_LEAST = 0.65F, VISIBLE_LEAST = 0.3F;
/* Only a rim that fits this well may be continued beyond the frame. */
static const float SHARP_PX = 0.25F;
/* The best of the many outlines that are tried on noise reaches 4, and on a real ground 8. */
static const float SIGNIFICANCE_LEAST = 8.5F;
/* A rim has at least this share of the typical contrast. */
static const float CONTRAST_SHARE = 0.12F;
/* A cluster at the frame's end that is narrower than this share of its height is mostly outside. */
static const float SLIVER = 0.7F;
/* How far the box of a round object is from square: a cell at either end, and rounding. */
static const float BOX_PX = 4.5F;
/* Edges this many steps outside an outline are its blur and its fringes. */
static const float HALO = 5, FRINGES = 16;
/* Cosine of the angle within which an edge inside an object runs round its centre. */
static const float CONCENTRIC = 0.85F;

cf_status cf_finder_allocate(cf_finder *finder, const cf_ground *ground, cf_error *error)
{
    *finder = (cf_finder){.scene = {.ground = ground}};
    return cf_edges_allocate(&finder->edges, ground) ? CF_OK : cf_no_memory(error);
}

void cf_finder_release(cf_finder *finder)
{
    cf_edges_release(&finder->edges);
    cf_hough_release(&finder->hough);
    free(finder->points);
    free(finder->rims);
    *finder = (cf_finder){0};
}

bool cf_rim_is_clean(const cf_rim *rim)
{
    return rim->support >= SUPPORT_CLEAN && rim->in_frame == 1 && !rim->flags;
}

static float step_of(const cf_finder *finder)
{
    return finder->scene.ground->look.step_along;
}

/* Marks the points that belong to a rim as used, and returns how many that is. */
static int explain(const cf_finder *finder, const cf_rim *rim, cf_edge_point *points, int count)
{
    const cf_channel *channel = &finder->scene.ground->channel;
    const cf_outline *outline = &rim->outline;
    float step = step_of(finder), reach = cf_outline_reach(outline);
    float far = reach + outline->straight + FRINGES * step;
    bool round = reach - outline->terms[0] < 1;
    int explained = 0;
    for (cf_edge_point *p = points; p < points + count; p++) {
        if (p->strength == 0 || fabsf(p->x - outline->x) > far)
            continue;
        cf_bearing b = cf_outline_bearing(outline, channel, p->x, p->y);
        float outside =
            b.distance - (round ? outline->terms[0] : cf_outline_radius(outline, b.cos, b.sin));
        float along = p->nx * (float)channel->cos + p->ny * (float)channel->sin;
        float across = p->ny * (float)channel->cos - p->nx * (float)channel->sin;
        bool concentric = fabsf(along * b.cos + across * b.sin) > CONCENTRIC;
        if (fabsf(outside) < HALO * step || (concentric && outside < FRINGES * step)) {
            p->strength = 0;
            explained++;
        }
    }
    return explained;
}

static float gap_between(const cf_outline *a, const cf_outline *b)
{
    return sqrtf((a->x - b->x) * (a->x - b->x) + (a->y - b->y) * (a->y - b->y));
}

/* Whether `inner` is the same object as `outer`, or part of its look: a ring or a bright spot. */
static bool is_part_of(const cf_finder *finder, const cf_rim *inner, const cf_rim *outer)
{
    const cf_channel *channel = &finder->scene.ground->channel;
    const cf_outline *a = &inner->outline, *b = &outer->outline;
    if (a->terms[0] + a->straight > b->terms[0] + b->straight)
        return false;
    float from_centre = cf_outline_bearing(b, channel, a->x, a->y).distance;
    if (from_centre < 0.15F * b->terms[0] + 1.5F)
        return true;
    float sticks_out = cf_outline_outside(b, channel, a->x, a->y) + a->terms[0];
    bool alike = a->terms[0] > 0.75F * b->terms[0];
    return sticks_out < 2 * step_of(finder) && (alike || inner->polarity != outer->polarity);
}

static bool is_supported(const cf_rim *rim)
{
    bool round = rim->terms <= CF_TERMS_OVAL && rim->outline.straight == 0;
    /* What is cut is extrapolated, which is only safe if the rest fits throughout. */
    float least = round && !rim->faint && rim->in_frame == 1 ? SUPPORT_ROUND : SUPPORT_FREE;
    float uneven = cf_outline_reach(&rim->outline) / rim->outline.terms[0] - 1;
    return rim->support >= least && rim->visible >= VISIBLE_LEAST &&
           uneven < (rim->support >= SUPPORT_FREE ? 0.7F : 0.15F);
}

static bool lies_in_a_rim(const cf_finder *finder, const cf_circle *circle)
{
    for (const cf_rim *rim = finder->rims; rim < finder->rims + finder->count; rim++)
        if (cf_outline_outside(&rim->outline, &finder->scene.ground->channel, circle->x,
                               circle->y) < 0)
            return true;
    return false;
}

/* The reason to reject a rim, or CF_REJECTIONS if it is an object's. */
static cf_rejection verdict_on(const cf_finder *finder, const cf_rim *rim, bool supported)
{
    bool sharp = rim->scatter < SHARP_PX && !rim->faint;
    if (rim->in_frame < (!supported ? 1 : sharp ? IN_FRAME_LEAST : SUPPORT_CLEAN))
        return CF_REJECT_CUT;
    if (!supported)
        return CF_REJECT_NO_RIM;
    if (rim->significance < SIGNIFICANCE_LEAST ||
        rim->contrast < CONTRAST_SHARE * finder->scene.ground->look.contrast)
        return CF_REJECT_FAINT;
    return CF_REJECTIONS;
}

static cf_rejection measure(const cf_finder *finder, const cf_circle *circle, cf_rim *rim)
{
    /* Until it has been looked at, a ring is taken to be as faint as can be. */
    float contrast = circle->strength > 0 ? circle->strength / (10 * CF_CELL_LEVEL) : 1e-6F;
    *rim = (cf_rim){.outline = {circle->x, circle->y, 0, {circle->radius}},
                    .contrast = contrast,
                    .polarity = 1};
    bool found = cf_rim_find(&finder->scene, rim) && is_supported(rim);
    bool crossed = found && rim->terms <= CF_TERMS_OVAL && rim->support >= SUPPORT_FREE;
    bool doubtful = !(found && rim->support >= SUPPORT_CLEAN) && !crossed;
    if (doubtful && lies_in_a_rim(finder, circle)) {
        if (!found)
            return CF_REJECT_INNER;
    } else if (doubtful && circle->strength > 0) {
        cf_rim traced = {.contrast = contrast, .terms = CF_TERMS};
        if (cf_trace_outline(&finder->edges, circle, rim->polarity, &traced.outline) &&
            cf_rim_find(&finder->scene, &traced) && is_supported(&traced) &&
            traced.support >= SUPPORT_CLEAN && traced.outline.terms[0] > 0.7F * circle->radius) {
            *rim = traced;
            found = true;
        }
    }
    return verdict_on(finder, rim, found);
}

static cf_status keep(cf_finder *finder, const cf_rim *rim, cf_error *error)
{
    if (!cf_grow(&finder->rims, &finder->room, finder->count + 1, sizeof *rim))
        return cf_no_memory(error);
    finder->rims[finder->count++] = *rim;
    return CF_OK;
}

/* Sets *accepted to the new rim, or to NULL. */
static cf_status try_circle(cf_finder *finder, const cf_circle *circle, const cf_rim **accepted,
                            cf_error *error)
{
    cf_rim rim;
    cf_rejection reason = measure(finder, circle, &rim);
    *accepted = NULL;
    if (reason != CF_REJECTIONS) {
        finder->rejections[reason]++;
        return CF_OK;
    }
    CF_TRY(keep(finder, &rim, error));
    *accepted = &finder->rims[finder->count - 1];
    return CF_OK;
}

/* Gathers one in `stride` of the edges that no rim explains yet, thinned to about `wanted`. */
static int gather(cf_finder *finder, const cf_cluster *cluster, int stride, int wanted)
{
    cf_edge_point *points = finder->points;
    int count = cf_edges_points(&finder->edges, cluster, stride, points), left = count, kept = 0;
    for (const cf_rim *rim = finder->rims; rim < finder->rims + finder->count; rim++)
        if (rim->outline.x + rim->outline.straight + 2 * rim->outline.terms[0] >
            2 * (float)cluster->left)
            left -= explain(finder, rim, points, count);
    int thinning = cf_max(left / wanted, 1);
    for (int i = 0, seen = 0; i < count; i++)
        if (points[i].strength > 0 && seen++ % thinning == 0)
            points[kept++] = points[i];
    return kept;
}

/* One round of voting. Leaves in *count the points that are still unexplained. */
static cf_status vote(cf_finder *finder, int *count, int failures_most, cf_error *error)
{
    int points = *count;
    if (!cf_hough_vote(&finder->hough, finder->points, points,
                       (float)finder->scene.ground->channel.radius))
        return cf_no_memory(error);
    cf_circle circle;
    for (int failures = 0; failures < failures_most && *count >= POINTS_LEAST &&
                           cf_hough_next(&finder->hough, &circle);) {
        const cf_rim *rim;
        CF_TRY(try_circle(finder, &circle, &rim, error));
        int explained = rim ? explain(finder, rim, finder->points, points) : 0;
        *count -= explained;
        failures = explained ? 0 : failures + 1;
    }
    return CF_OK;
}

/* A cluster with the box and the number of edges of the usual object needs no vote. */
static bool is_usual(const cf_finder *finder, const cf_cluster *cluster, cf_rim *rim)
{
    const cf_ground *g = finder->scene.ground;
    const cf_usual *usual = &g->look.usual;
    float left = 2 * (float)cluster->left + 0.5F + usual->margin_x;
    float right = 2 * (float)cluster->right + 0.5F - usual->margin_x;
    float radius = (float)(cluster->bottom - cluster->top) - usual->margin_y;
    if (cluster->left <= 1)
        left = cf_minf(left, right - 2 * radius);
    else if (cluster->right >= g->columns - 2)
        right = cf_maxf(right, left + 2 * radius);
    if ((float)cluster->count > usual->edge_density * radius ||
        fabsf(radius - usual->radius) > CF_USUAL_SIZE * usual->radius + 1 ||
        fabsf(right - left - 2 * radius) > BOX_PX)
        return false;
    float y = (float)(finder->edges.top + cluster->top + cluster->bottom) + 0.5F;
    *rim = (cf_rim){.outline = {(left + right) / 2, y, 0, {(right - left + 2 * radius) / 4}},
                    .polarity = usual->polarity,
                    .contrast = usual->contrast,
                    .visible = 1};
    return cf_rim_refine(&finder->scene, rim) && rim->support >= SUPPORT_CLEAN &&
           verdict_on(finder, rim, is_supported(rim)) == CF_REJECTIONS &&
           fabsf(rim->contrast - usual->contrast) < CF_USUAL_CONTRAST * usual->contrast;
}

static void note_box(const cf_cluster *cluster, cf_rim *rim)
{
    float radius = rim->outline.terms[0];
    rim->edge_density = (float)cluster->count / radius;
    rim->margin_x = (float)(cluster->right - cluster->left) - radius;
    rim->margin_y = (float)(cluster->bottom - cluster->top) - radius;
}

static cf_status explain_cluster(cf_finder *finder, const cf_cluster *cluster, cf_error *error)
{
    const cf_ground *g = finder->scene.ground;
    int width = cluster->right - cluster->left + 1, height = cluster->bottom - cluster->top + 1;
    bool at_end = cluster->left <= 1 || cluster->right >= g->columns - 2;
    if (at_end && (float)width < SLIVER * (float)height) {
        finder->rejections[CF_REJECT_CUT]++;
        return CF_OK;
    }
    cf_rim rim;
    if (is_usual(finder, cluster, &rim))
        return keep(finder, &rim, error);
    if (!cf_grow(&finder->points, &finder->point_room, cluster->count + 1, sizeof *finder->points))
        return cf_no_memory(error);
    int stretches = cf_max((width + height / 2) / height, 1), wanted = POINTS_SAMPLE * stretches;
    /* An odd stride does not keep meeting the same edge of the rim. */
    int stride = (cluster->count / wanted - 1) | 1, unexplained = cluster->count;
    stride = cf_max(stride, 1);
    long first = finder->count;
    for (int round = 0; round < ROUNDS; round++) {
        long before = finder->count;
        int count = gather(finder, cluster, stride, round ? 2 * wanted : INT32_MAX), voters = count;
        if (count >= POINTS_LEAST)
            CF_TRY(vote(finder, &count, FAILURES * stretches + round, error));
        unexplained = round ? unexplained * count / cf_max(voters, 1) : count * stride;
        bool fruitless = finder->count == before && (round > 0 || stride == 1 || at_end);
        if (count < LEFT_OVER || fruitless)
            break;
        stride = cf_max(stride / 4, 1) | 1;
    }
    if (finder->count == first + 1 && !at_end && unexplained < LEFT_OVER * stride)
        note_box(cluster, &finder->rims[first]);
    bool clean = true;
    for (long i = first; i < finder->count; i++)
        clean &= finder->rims[i].support >= SUPPORT_CLEAN;
    if (!at_end || 2 * width > g->columns) {
        finder->edges_seen += cluster->count;
        finder->edges_explained += clean ? cf_max(cluster->count - unexplained, 0) : 0;
    }
    return CF_OK;
}

static cf_status add_faint_rings(cf_finder *finder, cf_error *error)
{
    cf_circle circles[RINGS_MOST];
    int count = cf_rings_find(&finder->edges, circles, RINGS_MOST);
    if (count < 0)
        return cf_no_memory(error);
    for (const cf_circle *circle = circles; circle < circles + count; circle++) {
        const cf_rim *rim;
        if (!lies_in_a_rim(finder, circle))
            CF_TRY(try_circle(finder, circle, &rim, error));
    }
    return CF_OK;
}

static void drop_inner_parts(cf_finder *finder)
{
    for (long i = finder->count - 1; i >= 0; i--)
        for (long k = 0; k < finder->count; k++) {
            cf_rim *inner = &finder->rims[i], *outer = &finder->rims[k];
            if (k == i || !is_part_of(finder, inner, outer))
                continue;
            /* A fringe can pass for a rim, but not beside the real one. */
            if (inner->contrast * inner->support > 2 * outer->contrast * outer->support &&
                inner->polarity > 0 &&
                outer->outline.terms[0] - inner->outline.terms[0] < FRINGES * step_of(finder))
                *outer = *inner;
            *inner = finder->rims[--finder->count];
            finder->rejections[CF_REJECT_INNER]++;
            break;
        }
}

/* How far apart two outlines are on the line between their centres. */
static float clearance(const cf_finder *finder, const cf_outline *a, const cf_outline *b)
{
    const cf_channel *channel = &finder->scene.ground->channel;
    return cf_outline_outside(a, channel, b->x, b->y) + cf_outline_outside(b, channel, a->x, a->y) -
           gap_between(a, b);
}

static void separate_neighbours(cf_finder *finder)
{
    for (cf_rim *rim = finder->rims; rim < finder->rims + finder->count; rim++) {
        float nearest = INFINITY, reach = CF_RIM_REACH * step_of(finder);
        for (const cf_rim *other = finder->rims; other < finder->rims + finder->count; other++) {
            const cf_outline *a = &rim->outline, *b = &other->outline;
            float apart = 2 * (a->terms[0] + b->terms[0]) + a->straight + b->straight + reach;
            if (other != rim && fabsf(a->x - b->x) < apart)
                nearest = cf_minf(nearest, clearance(finder, a, b));
        }
        if (nearest > reach)
            continue;
        cf_rim before = *rim;
        if (!cf_rim_refine_among(&finder->scene, finder->rims, finder->count, rim) ||
            !is_supported(rim))
            *rim = before;
        rim->flags |= nearest < -2 * step_of(finder) ? CF_FLAG_OVERLAPPING : 0;
    }
}

static bool is_cut(const cf_ground *g, const cf_outline *outline)
{
    /* The outline still lies a little outside the true edge. */
    const float before = -0.8F, beyond[4][2] = {{before, outline->y},
                                                {(float)g->width - 1 - before, outline->y},
                                                {outline->x, before},
                                                {outline->x, (float)g->height - 1 - before}};
    for (int k = 0; k < 4; k++)
        if (cf_outline_outside(outline, &g->channel, beyond[k][0], beyond[k][1]) < 0)
            return true;
    return false;
}

static int left_to_right(const void *a, const void *b)
{
    float one = ((const cf_rim *)a)->outline.x, other = ((const cf_rim *)b)->outline.x;
    return (one > other) - (one < other);
}

cf_status cf_finder_run(cf_finder *finder, const cf_frame *frame, cf_pose pose, cf_error *error)
{
    const cf_ground *g = finder->scene.ground;
    finder->scene.frame = frame;
    finder->scene.pose = pose;
    finder->count = 0;
    cf_edges_find(&finder->edges, frame, pose);
    if (g->look.ring_most > 0)
        CF_TRY(add_faint_rings(finder, error));
    cf_cluster cluster = {.right = -1};
    while (cf_edges_cluster(&finder->edges, cluster.right + 1, &cluster))
        if (cluster.count >= POINTS_LEAST)
            CF_TRY(explain_cluster(finder, &cluster, error));
    drop_inner_parts(finder);
    separate_neighbours(finder);
    for (cf_rim *rim = finder->rims; rim < finder->rims + finder->count; rim++)
        rim->flags |= rim->in_frame < 1 && is_cut(g, &rim->outline) ? CF_FLAG_CUT : 0;
    if (finder->count > 1)
        qsort(finder->rims, finder->count, sizeof *finder->rims, left_to_right);
    return CF_OK;
}
