/* Any run of digits in a name could be the frame counter. Each run makes a candidate, whose series
 * is the rest of the name, and the series with the most candidates is the movie. That finds the
 * counter in "img_000012_cam1.tif" as in "run3_12.png", and leaves "background.png" out. */
#include "acquire/sequence/members.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "acquire/recording.h"
#include "common/hash.h"

enum {
    MAX_DIGITS = 15 /* so that a counter is exact as a double */
};

static const char DIGITS[] = "0123456789";

typedef struct {
    uint64_t series;
    int32_t member;
    uint16_t start, length; /* of the digits */
} candidate;

typedef struct {
    const candidate *first;
    long count;
} series;

cf_status cf_members_add(cf_members *members, const char *name, cf_error *error)
{
    if (members->count == CF_MAX_FRAMES)
        return cf_fail(error, CF_BAD_FILE, "it is beyond the limit of %d pictures; split it",
                       CF_MAX_FRAMES);
    size_t size = strlen(name) + 1;
    CF_TRY(cf_buffer_reserve(&members->names, members->names_size + size, error));
    CF_TRY(cf_buffer_reserve(&members->members, (members->count + 1) * sizeof(cf_member), error));
    memcpy((char *)members->names.bytes + members->names_size, name, size);
    *cf_member_at(members, members->count++) = (cf_member){members->names_size, NAN};
    members->names_size += size;
    return CF_OK;
}

cf_status cf_member_path(const cf_members *members, long index, char *path, cf_error *error)
{
    return cf_path(path, error, "%s%s", members->folder, cf_member_name(members, index));
}

void cf_members_release(cf_members *members)
{
    free(members->names.bytes);
    free(members->members.bytes);
}

static int by_name(const void *a, const void *b, void *names)
{
    return strverscmp((const char *)names + ((const cf_member *)a)->name,
                      (const char *)names + ((const cf_member *)b)->name);
}

static int by_number(const void *a, const void *b)
{
    double first = ((const cf_member *)a)->number, second = ((const cf_member *)b)->number;
    return (first > second) - (first < second);
}

static int by_series(const void *a, const void *b)
{
    const candidate *first = a, *second = b;
    if (first->series != second->series)
        return first->series > second->series ? 1 : -1;
    return first->member - second->member;
}

static bool has_dash(const char *name, const candidate *run)
{
    return run->start > 0 && name[run->start - 1] == '-';
}

/* A dash before the digits is left out of the series, since it may be a minus sign. */
static cf_status list_candidates(const cf_members *members, cf_buffer *list, long *count,
                                 cf_error *error)
{
    for (long i = 0; i < members->count; i++) {
        const char *name = cf_member_name(members, i), *end = cf_path_extension(name);
        for (const char *c = name; (c += strcspn(c, DIGITS)) < end; c += strspn(c, DIGITS)) {
            candidate run = {0, (int32_t)i, (uint16_t)(c - name), (uint16_t)strspn(c, DIGITS)};
            if (run.length - strspn(c, "0") > MAX_DIGITS)
                continue;
            run.series = cf_hash(CF_HASH_START, name, run.start - has_dash(name, &run));
            run.series =
                cf_hash(cf_hash(run.series, "/", 1), c + run.length, strlen(c + run.length));
            CF_TRY(cf_buffer_reserve(list, (*count + 1) * sizeof run, error));
            ((candidate *)list->bytes)[(*count)++] = run;
        }
    }
    if (*count > 1)
        qsort(list->bytes, *count, sizeof(candidate), by_series);
    return CF_OK;
}

/* The largest series among the members that have no number yet; of equals, the first by name. */
static series largest(const cf_members *members, const candidate *list, long count)
{
    series best = {0};
    for (long start = 0, end; start < count; start = end) {
        long unnumbered = 0;
        for (end = start; end < count && list[end].series == list[start].series; end++)
            unnumbered += isnan(cf_member_at(members, list[end].member)->number) ? 1 : 0;
        if (unnumbered > best.count ||
            (unnumbered == best.count && best.first && list[start].member < best.first->member))
            best = (series){list + start, unnumbered};
    }
    return best;
}

/* Cameras count the frames before the trigger backwards: "Img-0002", "Img-0001", "Img0000". */
static void number_members(cf_members *members, series found)
{
    long dashed = 0;
    for (long i = 0; i < found.count; i++)
        dashed += has_dash(cf_member_name(members, found.first[i].member), found.first + i);
    for (const candidate *run = found.first; run < found.first + found.count; run++) {
        const char *name = cf_member_name(members, run->member);
        double sign = dashed < found.count && has_dash(name, run) ? -1 : 1;
        cf_member_at(members, run->member)->number =
            sign * (double)strtoll(name + run->start, NULL, 10);
    }
}

static cf_status ask_which(const cf_members *members, series best, series rival, cf_error *error)
{
    const char *name = cf_member_name(members, best.first->member);
    return cf_fail(error, CF_BAD_SETTING,
                   "it holds more than one series of pictures: %ld like %s and %ld like %s; choose "
                   "with a quoted glob, such as '%s%.*s*%s'",
                   best.count, name, rival.count, cf_member_name(members, rival.first->member),
                   members->folder, best.first->start, name,
                   name + best.first->start + best.first->length);
}

static cf_status keep_numbered(cf_members *members, cf_error *error)
{
    long kept = 0;
    for (long i = 0; i < members->count; i++) {
        cf_member member = *cf_member_at(members, i);
        if (!isnan(member.number))
            *cf_member_at(members, kept++) = member;
        else if (members->strays++ == 0)
            members->stray = member.name;
    }
    members->count = kept;
    qsort(members->members.bytes, kept, sizeof(cf_member), by_number);
    for (long i = 1; i < kept; i++)
        if (cf_member_at(members, i)->number == cf_member_at(members, i - 1)->number)
            return cf_fail(error, CF_BAD_FILE,
                           "%s and %s have the same number; move one away, or choose with a quoted "
                           "glob",
                           cf_member_name(members, i - 1), cf_member_name(members, i));
    return CF_OK;
}

cf_status cf_members_arrange(cf_members *members, bool picked, cf_error *error)
{
    cf_status status = CF_OK;
    cf_buffer list = {0};
    long count = 0;
    qsort_r(members->members.bytes, members->count, sizeof(cf_member), by_name,
            members->names.bytes);
    CF_STEP(list_candidates(members, &list, &count, error));
    series best = largest(members, list.bytes, count);
    if (best.count >= 2) {
        number_members(members, best);
        /* A few stills beside a movie are strays; half as many as its frames are a second movie. */
        series rival = largest(members, list.bytes, count);
        status = rival.count >= 2 && 2 * rival.count >= best.count
                     ? ask_which(members, best, rival, error)
                     : keep_numbered(members, error);
    } else if (!picked) {
        status =
            cf_fail(error, CF_BAD_FILE,
                    "its %ld pictures are not numbered as one series; name one file, or give a "
                    "quoted glob such as '%s*.%s' to read them in natural order",
                    members->count, members->folder, cf_path_extension(cf_member_name(members, 0)));
    }
done:
    free(list.bytes);
    return status;
}
