/* Threads take stretches of frames in turn. The caller's thread is one of them. */
#include "analysis/scan.h"

#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/calibrate/calibrate.h"
#include "analysis/detect/finder.h"
#include "analysis/numbers.h"
#include "common/fail.h"

enum {
    STRETCH_FRAMES = 32
};

typedef struct {
    cf_seen *seen;
    long count, room;
} stretch;

typedef struct {
    const cf_survey *survey;
    cf_record *record;
    stretch *stretches;
    long stretch_count, stretch_frames;
    atomic_long next, done;
    atomic_bool failed;
} job;

typedef struct {
    job *job;
    cf_movie *movie;
    const cf_monitor *monitor; /* NULL but on the caller's thread */
    cf_finder finder;
    cf_tally *tallies;
    void *turned; /* an upright frame, transposed */
    pthread_t thread;
    bool started;
    cf_status status;
    cf_error error;
} worker;

static cf_status read_lying(worker *w, long index, cf_frame *frame)
{
    const cf_ground *ground = &w->job->survey->ground;
    int top = w->job->survey->top;
    if (!ground->channel.upright)
        return cf_movie_read_rows(w->movie, index, top, ground->height, frame, &w->error);
    CF_TRY(cf_movie_read(w->movie, index, frame, &w->error));
    frame->pixels = (const char *)frame->pixels + top * (frame->bits > 8 ? 2 : 1);
    frame->width = ground->height;
    if (!cf_transpose(frame, w->turned))
        return cf_no_memory(&w->error);
    *frame = (cf_frame){.pixels = w->turned,
                        .width = ground->width,
                        .height = ground->height,
                        .bits = frame->bits,
                        .stride = (ptrdiff_t)ground->width * (frame->bits > 8 ? 2 : 1)};
    return CF_OK;
}

static cf_status scan_frame(worker *w, long index, stretch *into)
{
    const cf_survey *survey = w->job->survey;
    cf_record *record = w->job->record;
    cf_finder *finder = &w->finder;
    cf_frame frame;
    CF_TRY(read_lying(w, record->facts.first_frame + index, &frame));
    cf_pose pose = cf_follow(&survey->follower, &frame);
    record->moments[index] =
        (cf_moment){cf_movie_time(w->movie, record->facts.first_frame + index), pose.dy};
    CF_TRY(cf_finder_run(finder, &frame, pose, &w->error));
    if (!cf_grow(&into->seen, &into->room, into->count + finder->count, sizeof *into->seen))
        return cf_no_memory(&w->error);
    for (const cf_rim *rim = finder->rims; rim < finder->rims + finder->count; rim++) {
        into->seen[into->count++] = (cf_seen){index, rim->outline, 0, rim->flags};
        int size = cf_tally_size(rim->outline.terms[0]);
        if (cf_tally_wants(&survey->plans[size], index, rim) && !survey->ground.look.mixed)
            cf_tally_add(&w->tallies[size], &finder->scene, finder->rims, finder->count, rim);
    }
    return CF_OK;
}

static void *work(void *argument)
{
    worker *w = argument;
    job *j = w->job;
    long frames = j->record->facts.frames;
    for (long k; (k = atomic_fetch_add(&j->next, 1)) < j->stretch_count;)
        for (long i = k * j->stretch_frames; i < (k + 1) * j->stretch_frames && i < frames; i++) {
            if (atomic_load(&j->failed))
                return NULL;
            w->status = scan_frame(w, i, &j->stretches[k]);
            if (w->status != CF_OK)
                atomic_store(&j->failed, true);
            long done = atomic_fetch_add(&j->done, 1) + 1;
            if (i % STRETCH_FRAMES == 0 && done < frames)
                cf_progress(w->monitor, "frames", done, frames);
        }
    return NULL;
}

static cf_status equip(worker *w, job *j, cf_error *error)
{
    const cf_ground *ground = &j->survey->ground;
    w->job = j;
    w->tallies = calloc(CF_TALLY_SIZES, sizeof *w->tallies);
    if (ground->channel.upright)
        w->turned = malloc((size_t)ground->width * ground->height * sizeof(uint16_t));
    if (!w->tallies || (ground->channel.upright && !w->turned))
        return cf_no_memory(error);
    return cf_finder_allocate(&w->finder, ground, error);
}

/* Joins the stretches, and moves each outline to the true edge. */
static cf_status collect(const job *j, worker *workers, int count, cf_error *error)
{
    cf_record *record = j->record;
    for (int k = 0; k < count; k++) {
        for (int size = 0; k > 0 && size < CF_TALLY_SIZES; size++)
            cf_tally_merge(&workers[0].tallies[size], &workers[k].tallies[size]);
        for (int reason = 0; reason < CF_REJECTIONS; reason++)
            record->facts.rejections[reason] += workers[k].finder.rejections[reason];
    }
    cf_correction corrections[CF_TALLY_SIZES];
    CF_TRY(cf_calibrate(&j->survey->ground, workers[0].tallies, corrections, error));
    long total = 0;
    for (long k = 0; k < j->stretch_count; k++)
        total += j->stretches[k].count;
    record->seen = cf_allocate_large((total + 1) * sizeof *record->seen);
    if (!record->seen)
        return cf_no_memory(error);
    for (long k = 0; k < j->stretch_count; k++)
        for (long i = 0; i < j->stretches[k].count; i++) {
            cf_seen *seen = &record->seen[record->facts.seen++];
            *seen = j->stretches[k].seen[i];
            const cf_correction *correction = &corrections[cf_tally_size(seen->outline.terms[0])];
            cf_correct(correction, &seen->outline);
            seen->outline.y += (float)j->survey->top;
            seen->edge_err = (float)correction->edge_err;
        }
    return CF_OK;
}

static cf_status run_workers(worker *workers, int count, cf_error *error)
{
    /* If a thread cannot be started, the others do its share. */
    for (int k = 1; k < count; k++)
        workers[k].started = pthread_create(&workers[k].thread, NULL, work, &workers[k]) == 0;
    work(&workers[0]);
    for (int k = 1; k < count; k++)
        if (workers[k].started)
            pthread_join(workers[k].thread, NULL);
    for (int k = 0; k < count; k++)
        if (workers[k].status != CF_OK)
            return cf_fail(error, workers[k].status, "%s", workers[k].error.message);
    return CF_OK;
}

cf_status cf_scan(cf_movie *movie, const cf_survey *survey, int jobs, const cf_monitor *monitor,
                  cf_record *record, cf_error *error)
{
    long frames = record->facts.frames;
    job j = {.survey = survey, .record = record, .stretch_frames = STRETCH_FRAMES};
    if (cf_is_video(movie) && frames > (long)jobs * STRETCH_FRAMES)
        j.stretch_frames = (frames + jobs - 1) / jobs;
    j.stretch_count = (frames + j.stretch_frames - 1) / j.stretch_frames;
    int count = j.stretch_count < jobs ? (int)j.stretch_count : jobs;
    assert(count > 0);
    j.stretches = calloc(j.stretch_count, sizeof *j.stretches);
    record->moments = calloc(frames, sizeof *record->moments);
    worker *workers = calloc(count, sizeof *workers);
    cf_status status = CF_OK;
    if (!j.stretches || !record->moments || !workers)
        CF_STEP(cf_no_memory(error));
    workers[0].movie = movie, workers[0].monitor = monitor;
    for (int k = 0; k < count; k++) {
        CF_STEP(equip(&workers[k], &j, error));
        if (k > 0)
            CF_STEP(cf_movie_clone(movie, &workers[k].movie, error));
    }
    CF_STEP(run_workers(workers, count, error));
    cf_progress(monitor, "frames", frames, frames);
    status = collect(&j, workers, count, error);
done:
    for (int k = 0; workers && k < count; k++) {
        if (k > 0)
            cf_movie_close(workers[k].movie);
        cf_finder_release(&workers[k].finder);
        free(workers[k].tallies);
        free(workers[k].turned);
    }
    for (long k = 0; j.stretches && k < j.stretch_count; k++)
        free(j.stretches[k].seen);
    free(j.stretches);
    free(workers);
    return status;
}
