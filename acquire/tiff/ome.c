/* OME-TIFF. Each Image is a position. Its planes are numbered through Z, C and T in the order that
 * DimensionOrder gives, and each TiffData maps a run of planes to a run of pages in some file. */
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "acquire/tiff/ome_xml.h"
#include "acquire/timing.h"
#include "common/units.h"

typedef enum {
    Z,
    C,
    T,
    AXES
} axis;

static const char LETTERS[] = "ZCT";
static const char *const SIZES[] = {"SizeZ", "SizeC", "SizeT"};
static const char *const FIRSTS[] = {"FirstZ", "FirstC", "FirstT"};
static const char *const PLACES[] = {"TheZ", "TheC", "TheT"};

typedef struct {
    long time;
    cf_tiff_page page;
} timed_page;

typedef struct {
    cf_tiff_pages pages;
    long used;
    uint32_t file;
} part;

typedef struct {
    cf_ome ome;
    const xmlNode *pixels;
    long size[AXES], stride[AXES], chosen[AXES], planes;
    axis time;
    long first_page; /* where no TiffData says */
    part own;
    xmlHashTable *others; /* of part, by name */
    cf_buffer frames;     /* of timed_page */
    long count, missing_parts;
} selection;

static long whole(const xmlNode *node, const char *name, long fallback)
{
    const char *text = cf_xml_attribute(node, name);
    long value = text ? strtol(text, NULL, 10) : fallback;
    return value < 0 ? 0 : value > INT32_MAX ? INT32_MAX : value;
}

/* The attribute `name` in `unit`, which is also what it has without a unit of its own. */
static double quantity(cf_recording *recording, const xmlNode *node, const char *name,
                       const char *unit)
{
    char unit_name[32];
    snprintf(unit_name, sizeof unit_name, "%sUnit", name);
    const char *text = cf_xml_attribute(node, name), *own = cf_xml_attribute(node, unit_name);
    if (!text)
        return NAN;
    return cf_strtod(text, NULL) * (own ? cf_recording_unit(recording, own, unit) : 1);
}

static void read_calibration(cf_recording *recording, const xmlNode *pixels)
{
    cf_recording_set_scale(recording, quantity(recording, pixels, "PhysicalSizeX", "um"),
                           quantity(recording, pixels, "PhysicalSizeY", "um"), "OME PhysicalSizeX");
    cf_recording_set_fps(recording, 1 / quantity(recording, pixels, "TimeIncrement", "s"),
                         "OME TimeIncrement");
    cf_recording_set_exposure(
        recording, quantity(recording, cf_xml_child(pixels, "Plane"), "ExposureTime", "s"),
        "OME ExposureTime");
    recording->stated_bits = (int)whole(pixels, "SignificantBits", recording->stated_bits);
}

static cf_status calibrate(cf_recording *recording, const cf_tiff_survey *survey, cf_error *error)
{
    cf_ome ome;
    cf_status status = cf_ome_load(survey, &ome, error);
    if (status == CF_OK)
        read_calibration(recording, cf_xml_child(cf_ome_next_image(&ome, NULL), "Pixels"));
    xmlFreeDoc(ome.document);
    return status;
}

static cf_status read_axes(selection *s, const xmlNode *image, long samples, cf_error *error)
{
    s->pixels = cf_xml_child(image, "Pixels");
    const char *order = cf_xml_attribute(s->pixels, "DimensionOrder");
    for (axis a = 0; a < AXES; a++)
        s->size[a] = whole(s->pixels, SIZES[a], 1);
    /* The samples of one page count as channels in the XML. */
    samples = whole(cf_xml_child(s->pixels, "Channel"), "SamplesPerPixel", samples);
    if (samples > 1 && s->size[C] % samples == 0)
        s->size[C] /= samples;
    double planes = (double)s->size[Z] * (double)s->size[C] * (double)s->size[T];
    order = order ? order : "XYCZT";
    if (planes < 1 || planes > INT32_MAX || strlen(order) != 2 + AXES || !strchr(order + 2, 'Z') ||
        !strchr(order + 2, 'C') || !strchr(order + 2, 'T'))
        return cf_fail(error, CF_BAD_FILE,
                       "its OME metadata has impossible sizes or no order of dimensions; export it "
                       "again");
    s->planes = 1;
    for (const char *letter = order + 2; *letter; letter++) {
        axis a = (axis)(strchr(LETTERS, *letter) - LETTERS);
        s->stride[a] = s->planes;
        s->planes *= s->size[a];
    }
    /* A movie is often labelled as slices. */
    s->time = s->size[T] == 1 ? Z : T;
    return CF_OK;
}

static bool lies_in_this_file(const cf_ome *ome, const xmlNode *image)
{
    const xmlNode *data = cf_ome_first_data(image);
    while (cf_ome_other_file(ome, data)) {
        data = cf_xml_next(data, "TiffData");
        if (!data)
            return false;
    }
    return true;
}

/* Where each position has a file of its own, the file that was named is the choice. */
static cf_status choose(cf_recording *recording, const cf_tiff_survey *survey, selection *s,
                        cf_error *error)
{
    long samples = cf_tiff_number(&survey->file, &survey->first, CF_TAG_SAMPLES, 1);
    long images = 0, here = 0, position = 0;
    for (xmlNode *image = NULL; (image = cf_ome_next_image(&s->ome, image)); images++)
        if (lies_in_this_file(&s->ome, image) && here++ == 0)
            position = images;
    double given = cf_settings_number(recording->settings, "position");
    if (given < (double)images)
        position = (long)given;
    const xmlNode *image = NULL;
    for (long i = 0; i <= position; i++) {
        s->first_page += s->planes;
        image = cf_ome_next_image(&s->ome, image);
        CF_TRY(read_axes(s, image, samples, error));
    }
    cf_plane chosen, counts = {here == 1 && isnan(given) ? 1 : images, s->size[C],
                               s->time == Z ? 1 : s->size[Z]};
    CF_TRY(cf_recording_choose(recording, counts, &chosen, error));
    s->chosen[C] = chosen.channel;
    s->chosen[Z] = chosen.slice;
    return CF_OK;
}

static bool is_chosen(const selection *s, long plane)
{
    for (axis a = 0; a < AXES; a++)
        if (a != s->time && plane / s->stride[a] % s->size[a] != s->chosen[a])
            return false;
    return true;
}

static long time_of(const selection *s, long plane)
{
    return plane / s->stride[s->time] % s->size[s->time];
}

/* The plane that an element's three attributes name; past the last if they name none. */
static long plane_at(const selection *s, const xmlNode *node, const char *const *names)
{
    long plane = 0;
    for (axis a = 0; a < AXES; a++) {
        long index = whole(node, names[a], 0);
        if (index >= s->size[a])
            return s->planes;
        plane += index * s->stride[a];
    }
    return plane;
}

static void free_part(void *entry, const xmlChar *name)
{
    (void)name;
    free(((part *)entry)->pages.buffer.bytes);
    free(entry);
}

/* A file that is missing or cannot be read has no pages. */
static cf_status find_part(cf_recording *recording, selection *s, const char *name, part **found,
                           cf_error *error)
{
    *found = name ? xmlHashLookup(s->others, (const xmlChar *)name) : &s->own;
    if (*found)
        return CF_OK;
    cf_tiff_stack *stack = recording->state;
    char path[CF_PATH_MAX];
    CF_TRY(cf_ome_path_of(&s->ome, name, path, error));
    CF_TRY(cf_tiff_stack_add_file(stack, path, error));
    part *added = calloc(1, sizeof *added);
    if (!added || xmlHashAddEntry(s->others, (const xmlChar *)name, added) != 0) {
        free(added);
        return cf_no_memory(error);
    }
    *found = added;
    added->file = (uint32_t)stack->files - 1;
    cf_tiff_file file = {0};
    cf_status status = CF_OK;
    if (cf_tiff_file_open(&file, path, NULL) == CF_OK)
        status = cf_tiff_walk(&file, LONG_MAX, &added->pages, error);
    else if (s->missing_parts++ == 0)
        cf_remark(&recording->warnings, "its part %.200s is missing or cannot be read", name);
    cf_tiff_file_release(&file);
    return status;
}

/* `data` is a TiffData, or NULL for pages in the order of the planes. */
static cf_status add_run(cf_recording *recording, selection *s, const xmlNode *data,
                         cf_error *error)
{
    long plane = plane_at(s, data, FIRSTS), page = whole(data, "IFD", data ? 0 : s->first_page);
    long count = whole(data, "PlaneCount", cf_xml_attribute(data, "IFD") ? 1 : s->planes);
    if (count == 1 && !is_chosen(s, plane))
        return CF_OK;
    part *source = NULL;
    CF_TRY(find_part(recording, s, cf_ome_other_file(&s->ome, data), &source, error));
    for (; count > 0 && plane < s->planes && page < source->pages.count; count--, plane++, page++) {
        if (++source->used > source->pages.count)
            return cf_fail(error, CF_BAD_FILE,
                           "its OME metadata uses pages more than once; export it again");
        if (!is_chosen(s, plane))
            continue;
        CF_TRY(cf_buffer_reserve(&s->frames, (s->count + 1) * sizeof(timed_page), error));
        timed_page *frame = (timed_page *)s->frames.bytes + s->count++;
        *frame = (timed_page){time_of(s, plane), *cf_tiff_page_at(&source->pages, page)};
        frame->page.file = source->file;
    }
    return CF_OK;
}

static int by_time(const void *a, const void *b)
{
    long first = ((const timed_page *)a)->time, second = ((const timed_page *)b)->time;
    return (first > second) - (first < second);
}

static cf_status take_frames(cf_recording *recording, selection *s, cf_error *error)
{
    cf_tiff_stack *stack = recording->state;
    timed_page *frames = s->frames.bytes;
    if (s->count > 1)
        qsort(frames, s->count, sizeof *frames, by_time);
    for (long i = 0; i < s->count; i++) {
        if (i > 0 && frames[i].time == frames[i - 1].time)
            return cf_fail(error, CF_BAD_FILE,
                           "its OME metadata gives two pages for one plane; export it again");
        CF_TRY(cf_tiff_pages_add(&stack->frames, frames[i].page, error));
    }
    return cf_recording_set_frames(recording, s->count, s->size[s->time], "OME metadata", error);
}

/* From each plane's DeltaT if all have one, else from the planes' numbers. */
static cf_status read_times(cf_recording *recording, const selection *s, cf_error *error)
{
    const timed_page *frames = s->frames.bytes;
    double *times = malloc(s->count * sizeof *times);
    if (!times)
        return cf_no_memory(error);
    for (long i = 0; i < s->count; i++)
        times[i] = NAN;
    long stamped = 0;
    bool varies = false;
    for (xmlNode *node = cf_xml_child(s->pixels, "Plane"); node;
         node = cf_xml_next(node, "Plane")) {
        long plane = plane_at(s, node, PLACES);
        timed_page key = {.time = time_of(s, plane)};
        const timed_page *frame = bsearch(&key, frames, s->count, sizeof key, by_time);
        if (!frame || plane == s->planes || !is_chosen(s, plane) || !isnan(times[frame - frames]))
            continue;
        times[frame - frames] = quantity(recording, node, "DeltaT", "s");
        stamped += !isnan(times[frame - frames]);
    }
    for (long i = 1; stamped == s->count && i < s->count; i++)
        varies = varies || times[i] != times[0];
    if (varies)
        return cf_timing_from_stamps(recording, times, cf_timing_resolution(times, s->count),
                                     "OME time stamps", error);
    for (long i = 0; i < s->count; i++)
        times[i] = (double)frames[i].time;
    cf_timing_from_numbers(recording, times, "OME planes");
    return CF_OK;
}

static cf_status select_frames(cf_recording *recording, cf_tiff_survey *survey, cf_error *error)
{
    cf_status status = CF_OK;
    selection s = {.own.pages = survey->pages, .others = xmlHashCreate(0)};
    CF_STEP(s.others ? cf_ome_load(survey, &s.ome, error) : cf_no_memory(error));
    CF_STEP(choose(recording, survey, &s, error));
    read_calibration(recording, s.pixels);
    const xmlNode *data = cf_xml_child(s.pixels, "TiffData");
    do
        CF_STEP(add_run(recording, &s, data, error));
    while ((data = cf_xml_next(data, "TiffData")));
    CF_STEP(take_frames(recording, &s, error));
    if (!cf_xml_next(cf_ome_next_image(&s.ome, NULL), "Image") && survey->pages.count > s.planes)
        cf_remark(
            &recording->warnings,
            "the file has %ld pages, but only the %ld that its OME metadata describes are used",
            survey->pages.count, s.planes);
    CF_STEP(read_times(recording, &s, error));
done:
    xmlHashFree(s.others, free_part);
    xmlFreeDoc(s.ome.document);
    free(s.frames.bytes);
    return status;
}

const cf_tiff_dialect cf_ome_dialect = {"OME-TIFF", cf_ome_recognise, calibrate, select_frames};
