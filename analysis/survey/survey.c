/* After the walls and the background, the survey tries the detector on its own frames. The usual
 * way of looking is kept if it explains the edges that are there. If not, the others are tried:
 * for blurred rims, for objects that hardly move, and for rims that no single pixel shows. */
#include "analysis/survey/survey.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/detect/finder.h"
#include "analysis/detect/judge.h"
#include "analysis/numbers.h"
#include "analysis/parallel.h"
#include "analysis/survey/background.h"
#include "analysis/survey/walls.h"
#include "common/setting_table.h"

enum {
    MARGIN_PX = 8,    /* rows kept beyond the walls, for drift that the sample did not show */
    USUAL_LEAST = 6,  /* sightings that show what is usual */
    RING_TRIALS = 4,  /* frames on which the slow search for rings is tried */
    EDGES_ACTIVE = 40 /* unexplained edges in all frames, above which something is there */
};

/* A way of looking is good enough if it explains this share of the edges; another must find this
 * many times as much to replace it. */
static const double EXPLAINED = 0.6, IMPROVEMENT = 1.15;
/* An edge's slope is this many steps wide at half height when the step suits it. */
static const float EDGE_STEPS = 4.3F;
/* Rims whose slope is fewer times the noise of a pixel than this may leave too few edge points. */
static const float FAINT = 1.6F;
static const float RING_RADIUS_LEAST = 8;
/* A cluster with this many times the edges of the usual object may hold another inside it. */
static const float DENSITY_MARGIN = 1.04F;

/* What the detector found in the stack. */
typedef struct {
    cf_cover *covers;
    cf_rim *rims;
    long count, cover_room, rim_room;
    long whole;
    double merit; /* whole rims, with the doubtful ones counting for less */
    double edges, explained;
} census;

static void census_release(census *c)
{
    free(c->covers);
    free(c->rims);
    *c = (census){0};
}

typedef struct {
    const cf_stack *stack;
    int stride;
    cf_finder *finders; /* for each thread */
    cf_rim *rims[CF_STACK_MOST];
    long counts[CF_STACK_MOST];
} search;

static cf_status search_frame(void *shared, int thread, long part, cf_error *error)
{
    search *s = shared;
    cf_finder *finder = &s->finders[thread];
    long f = part * s->stride;
    CF_TRY(cf_finder_run(finder, &s->stack->frames[f], s->stack->poses[f], error));
    if (finder->count == 0)
        return CF_OK;
    s->rims[f] = malloc(finder->count * sizeof *finder->rims);
    if (!s->rims[f])
        return cf_no_memory(error);
    memcpy(s->rims[f], finder->rims, finder->count * sizeof *finder->rims);
    s->counts[f] = finder->count;
    return CF_OK;
}

static bool add_rims(census *c, int frame, const cf_rim *rims, long count)
{
    if (!cf_grow(&c->covers, &c->cover_room, c->count + count, sizeof *c->covers) ||
        !cf_grow(&c->rims, &c->rim_room, c->count + count, sizeof *c->rims))
        return false;
    for (long i = 0; i < count; i++) {
        c->covers[c->count] = (cf_cover){frame, rims[i].outline};
        c->rims[c->count++] = rims[i];
        c->whole += rims[i].in_frame == 1;
        c->merit += rims[i].in_frame == 1 ? pow(rims[i].support, 4) : 0;
    }
    return true;
}

/* Looks at one frame in `stride`. */
static cf_status take_census(const cf_stack *stack, const cf_ground *ground, int stride, census *c,
                             cf_error *error)
{
    int frames = (stack->count + stride - 1) / stride, threads = cf_min(stack->jobs, frames);
    search s = {.stack = stack, .stride = stride, .finders = calloc(threads, sizeof *s.finders)};
    cf_status status;
    if (!s.finders)
        return cf_no_memory(error);
    c->count = c->whole = 0, c->merit = c->edges = c->explained = 0;
    for (int k = 0; k < threads; k++) {
        CF_STEP(cf_finder_allocate(&s.finders[k], ground, error));
        s.finders[k].scene.measures_widths = true;
    }
    CF_STEP(cf_in_parallel(threads, frames, search_frame, &s, error));
    for (int f = 0; f < stack->count; f++)
        if (!add_rims(c, f, s.rims[f], s.counts[f]))
            CF_STEP(cf_no_memory(error));
    /* These are whole numbers, so their sums do not depend on who saw which frame. */
    for (int k = 0; k < threads; k++)
        c->edges += s.finders[k].edges_seen, c->explained += s.finders[k].edges_explained;
done:
    for (int k = 0; k < threads; k++)
        cf_finder_release(&s.finders[k]);
    for (int f = 0; f < stack->count; f++)
        free(s.rims[f]);
    free(s.finders);
    return status;
}

static bool explains_less(const census *c, double share)
{
    return c->explained < share * c->edges && c->edges - c->explained > EDGES_ACTIVE;
}

static bool leaves_much(const census *c)
{
    return explains_less(c, EXPLAINED);
}

/* A quantile of the float at `offset` in the rims. */
static float rim_quantile(const census *c, size_t offset, double share)
{
    double values[256];
    long count = c->count < CF_COUNT(values) ? c->count : CF_COUNT(values);
    for (long i = 0; i < count; i++) {
        float value;
        memcpy(&value, (const char *)&c->rims[i * c->count / count] + offset, sizeof value);
        values[i] = value;
    }
    return (float)cf_quantile(values, count, share);
}

#define RIM_QUANTILE(census, member, share) rim_quantile(census, offsetof(cf_rim, member), share)

static void set_look(cf_ground *ground, cf_look look)
{
    ground->look = look;
    cf_ground_set_thresholds(ground);
}

/* Fits the look to the rims that were found, and looks again if that could change much. */
static cf_status adapt(const cf_stack *stack, cf_ground *ground, census *c, cf_error *error)
{
    if (c->count == 0)
        return CF_OK;
    cf_look look = ground->look, before = look;
    look.contrast = RIM_QUANTILE(c, contrast, 0.5);
    if (!look.mixed) {
        look.step_across *= RIM_QUANTILE(c, width_across, 0.5) / EDGE_STEPS;
        look.step_across = cf_maxf(look.step_across, 1);
        look.step_along *= RIM_QUANTILE(c, width_along, 0.5) / EDGE_STEPS;
        look.step_along = cf_maxf(look.step_along, look.step_across);
    }
    set_look(ground, look);
    bool changed = look.step_along > 1.2F * before.step_along || leaves_much(c);
    return changed ? take_census(stack, ground, 1, c, error) : CF_OK;
}

/* Keeps the look, and its census, if it finds clearly more than `best`. */
static cf_status try_look(const cf_stack *stack, cf_ground *ground, cf_look look, int stride,
                          census *best, cf_error *error)
{
    cf_look before = ground->look;
    census trial = {0};
    set_look(ground, look);
    cf_status status = take_census(stack, ground, stride, &trial, error);
    /* A rim's energy is the easier to support and the less precise, so it must find more rims. */
    bool better = look.mixed ? 10 * trial.whole > 11 * best->whole
                             : trial.merit > IMPROVEMENT * best->merit + 0.5;
    if (status == CF_OK && better) {
        census_release(best);
        *best = trial;
    } else {
        census_release(&trial);
        set_look(ground, before);
    }
    return status;
}

static cf_status try_blurred(const cf_stack *stack, cf_ground *ground, census *c, cf_error *error)
{
    static const float STEPS[][2] = {{2, 1}, {2.5F, 2.5F}};
    for (int k = 0; k < CF_COUNT(STEPS) && leaves_much(c); k++) {
        cf_look look = ground->look;
        look.step_along = STEPS[k][0], look.step_across = STEPS[k][1];
        CF_TRY(try_look(stack, ground, look, 1, c, error));
    }
    return CF_OK;
}

static float cover_margin(const cf_ground *ground)
{
    return 3 * ground->look.step_along;
}

static bool bridge(const cf_stack *stack, cf_ground *ground, const census *c)
{
    return cf_background_bridge(stack, &ground->channel, c->covers, c->count, cover_margin(ground),
                                ground->background);
}

/* Takes the objects that were found out of the background. */
static cf_status uncover(const cf_stack *stack, cf_ground *ground, const census *c, cf_error *error)
{
    CF_TRY(cf_background_uncover(stack, &ground->channel, c->covers, c->count, cover_margin(ground),
                                 ground->background, error));
    bridge(stack, ground, c);
    return CF_OK;
}

/* Objects that hardly move are part of the background in time, and leave only ghosts. */
static cf_status try_still(const cf_stack *stack, cf_ground *ground, census *best, cf_error *error)
{
    size_t size = (size_t)ground->width * ground->height * sizeof(float);
    float *in_time = malloc(size);
    if (!in_time)
        return cf_no_memory(error);
    memcpy(in_time, ground->background.values, size);
    cf_look look = ground->look;
    census trial = {0};
    cf_status status;
    ground->look = (cf_look){.step_along = 1, .step_across = 1};
    CF_STEP(cf_background_along_axis(&ground->channel, ground->background, error));
    CF_STEP(cf_ground_derive(ground, error));
    CF_STEP(take_census(stack, ground, 1, &trial, error));
    CF_STEP(adapt(stack, ground, &trial, error));
    /* A row of objects leaves dark lines along its sides. */
    if (trial.merit > best->merit && explains_less(&trial, (1 + EXPLAINED) / 2)) {
        CF_STEP(uncover(stack, ground, &trial, error));
        CF_STEP(cf_ground_derive(ground, error));
        CF_STEP(take_census(stack, ground, 1, &trial, error));
    }
    /* Stuck objects add to the merit too, so they must also halve what is unexplained. */
    if (trial.merit > IMPROVEMENT * best->merit + 0.5 &&
        2 * (1 - trial.explained / trial.edges) < 1 - best->explained / (best->edges + 1)) {
        census_release(best);
        *best = trial;
        trial = (census){0};
    } else {
        memcpy(ground->background.values, in_time, size);
        ground->look = look;
        CF_STEP(cf_ground_derive(ground, error));
    }
done:
    census_release(&trial);
    free(in_time);
    return status;
}

static cf_status try_rings(const cf_stack *stack, cf_ground *ground, census *c, cf_error *error)
{
    int stride = (stack->count + RING_TRIALS - 1) / RING_TRIALS;
    cf_look look = ground->look;
    look.ring_least = RING_RADIUS_LEAST;
    look.ring_most = (float)fmin(ground->channel.radius, fmin(ground->width, ground->height) / 2);
    census few = {0};
    cf_status status;
    CF_STEP(take_census(stack, ground, stride, &few, error));
    look.step_along = look.step_across = 1;
    CF_STEP(try_look(stack, ground, look, stride, &few, error));

    look.mixed = true;
    CF_STEP(try_look(stack, ground, look, stride, &few, error));
    if (ground->look.ring_most > 0) {
        look = ground->look;
        look.ring_least = cf_maxf(0.75F * RIM_QUANTILE(&few, outline.terms[0], 0), look.ring_least);
        look.ring_most = cf_minf(1.25F * RIM_QUANTILE(&few, outline.terms[0], 1), look.ring_most);
        look.contrast = RIM_QUANTILE(&few, contrast, 0.5);
        set_look(ground, look);
        CF_STEP(take_census(stack, ground, 1, c, error));
    }
done:
    census_release(&few);
    return status;
}

static cf_status try_looks(const cf_stack *stack, cf_ground *ground, census *c, cf_error *error)
{
    CF_TRY(take_census(stack, ground, 1, c, error));
    CF_TRY(adapt(stack, ground, c, error));
    /* Ghosts of objects in the background spoil their rims, even if they are found. */
    if (explains_less(c, (1 + EXPLAINED) / 2) || stack->count < 3)
        CF_TRY(try_still(stack, ground, c, error));
    CF_TRY(try_blurred(stack, ground, c, error));
    if (leaves_much(c) || ground->look.contrast < FAINT * ground->noise / ground->level)
        CF_TRY(try_rings(stack, ground, c, error));
    return CF_OK;
}

/* A train that hides a band of the background spoils every look, so they are tried again. */
static cf_status choose_look(const cf_stack *stack, cf_ground *ground, census *c, cf_error *error)
{
    CF_TRY(try_looks(stack, ground, c, error));
    if (!bridge(stack, ground, c))
        return CF_OK;
    CF_TRY(uncover(stack, ground, c, error));
    ground->look = (cf_look){.step_along = 1, .step_across = 1};
    CF_TRY(cf_ground_derive(ground, error));
    return try_looks(stack, ground, c, error);
}

/* Learns the commonest object from the rims that are alone in their clusters. */
static cf_status learn_usual(const cf_stack *stack, cf_ground *ground, cf_error *error)
{
    census c = {0};
    cf_status status = take_census(stack, ground, 2, &c, error);
    float radius = RIM_QUANTILE(&c, outline.terms[0], 0.5),
          polarity = RIM_QUANTILE(&c, polarity, 0.5);
    long kept = 0;
    for (long i = 0; i < c.count; i++)
        if (c.rims[i].edge_density > 0 && cf_rim_is_clean(&c.rims[i]) &&
            c.rims[i].polarity == polarity &&
            fabsf(c.rims[i].outline.terms[0] - radius) < CF_USUAL_SIZE * radius)
            c.rims[kept++] = c.rims[i];
    c.count = kept;
    if (kept >= USUAL_LEAST)
        ground->look.usual = (cf_usual){radius,
                                        polarity,
                                        RIM_QUANTILE(&c, contrast, 0.5),
                                        DENSITY_MARGIN * RIM_QUANTILE(&c, edge_density, 0.9),
                                        RIM_QUANTILE(&c, margin_x, 0.5),
                                        RIM_QUANTILE(&c, margin_y, 0.5)};
    census_release(&c);
    return status;
}

static float largest_drift(const cf_stack *stack)
{
    float drift = 0;
    for (int f = 0; f < stack->count; f++)
        drift = cf_maxf(drift, fabsf(stack->poses[f].dy));
    return drift;
}

static void crop_to_channel(cf_stack *stack, cf_survey *survey)
{
    cf_channel *channel = &survey->ground.channel;
    /* Walls by hand may be wrong, and objects that reach through them must be seen to. */
    double beyond = cf_wall_window(channel) + largest_drift(stack) + MARGIN_PX +
                    (channel->by_hand ? channel->radius : 0);
    double reach =
        (channel->radius + beyond) / channel->cos + fabs(cf_channel_slope(channel)) * channel->x;
    survey->height = stack->height;
    survey->top = (int)fmax(channel->y - reach, 0);
    cf_stack_crop(stack, survey->top,
                  (int)fmin(channel->y + reach + 1, stack->height) - survey->top);
    channel->y -= survey->top;
}

static cf_status find_channel(cf_stack *stack, const cf_settings *settings, cf_survey *survey,
                              cf_error *error)
{
    cf_channel *channel = &survey->ground.channel;
    CF_TRY(cf_walls_by_hand(settings, stack->width, stack->height, channel, error));
    if (!channel->by_hand)
        CF_TRY(cf_walls_direction(stack, channel, error));
    if (channel->upright)
        CF_TRY(cf_stack_transpose(stack, error));
    cf_follow_lamp(stack, &survey->follower);
    cf_stack_measure_noise(stack);
    CF_TRY(cf_walls_locate(stack, channel, error));
    crop_to_channel(stack, survey);
    cf_follow_lamp(stack, &survey->follower);
    cf_follow_walls(stack, channel, &survey->follower);
    return CF_OK;
}

static cf_status lay_ground(const cf_stack *stack, cf_ground *ground, cf_error *error)
{
    ground->width = stack->width, ground->height = stack->height;
    ground->bits = stack->frames[0].bits;
    ground->level = stack->level, ground->noise = stack->noise;
    ground->look = (cf_look){.step_along = 1, .step_across = 1};
    ground->drift = largest_drift(stack);
    CF_TRY(cf_ground_allocate(ground, error));
    CF_TRY(cf_background_in_time(stack, &ground->channel, ground->background, error));
    cf_walls_refine(ground->background, &ground->channel);
    return cf_ground_derive(ground, error);
}

cf_status cf_survey_run(cf_movie *movie, const cf_settings *settings, long first, long last,
                        cf_survey *survey, cf_error *error)
{
    cf_ground *ground = &survey->ground;
    cf_stack stack = {0};
    census found = {0};
    cf_status status;
    *survey = (cf_survey){.ground.from_video = cf_is_video(movie)};
    CF_STEP(cf_stack_read(movie, first, last, cf_settings_jobs(settings), &stack, error));
    CF_STEP(find_channel(&stack, settings, survey, error));
    CF_STEP(lay_ground(&stack, ground, error));
    CF_STEP(choose_look(&stack, ground, &found, error));
    if (found.count > 0) {
        CF_STEP(uncover(&stack, ground, &found, error));
        cf_walls_refine(ground->background, &ground->channel);
        CF_STEP(cf_ground_derive(ground, error));
        if (ground->look.ring_most == 0)
            CF_STEP(learn_usual(&stack, ground, error));
    }
    survey->saturation = cf_stack_saturation(&stack, &ground->channel);
    cf_tally_make_plans(ground, found.rims, found.count, (double)(last - first + 1) / stack.count,
                        survey->plans);
done:
    census_release(&found);
    cf_stack_release(&stack);
    return status;
}

void cf_survey_release(cf_survey *survey)
{
    cf_ground_release(&survey->ground);
}
