/* NorPix StreamPix sequences: a header, then frames at a fixed distance, each followed by its
 * time stamp. All little-endian. */
#include <stdlib.h>

#include "acquire/formats/flat.h"
#include "acquire/formats/formats.h"
#include "acquire/timing.h"

enum {
    AT_VERSION = 28,
    AT_WIDTH = 548,
    AT_HEIGHT = 552,
    AT_PIXEL_BITS = 556,
    AT_SIGNIFICANT_BITS = 560,
    AT_FRAME_BYTES = 564,
    AT_PIXEL_FORMAT = 568,
    AT_FRAMES = 572,
    AT_DISTANCE = 580,
    AT_RATE = 584,
    AT_COMPRESSION = 620,
    HEADER_BYTES = 1024,
    /* From this version on, frames start later, whatever the header says of its own size, and
     * stamps have microseconds. */
    MODERN_VERSION = 5,
    MODERN_HEADER_BYTES = 8192
};

static const struct {
    uint32_t code;
    int samples;
    bool mosaic, blue_first;
} PIXEL_FORMATS[] = {{100, 1, false, false},
                     {101, 1, true, false},
                     {200, 3, false, true},
                     {400, 3, false, false},
                     {500, 4, false, true}};

static cf_status read_layout(const uint8_t *header, cf_layout *layout, cf_error *error)
{
    uint32_t code = cf_little_32(header + AT_PIXEL_FORMAT);
    uint32_t pixel_bits = cf_little_32(header + AT_PIXEL_BITS);
    int kind = 0;
    while (kind < CF_COUNT(PIXEL_FORMATS) && PIXEL_FORMATS[kind].code != code)
        kind++;
    int samples = kind < CF_COUNT(PIXEL_FORMATS) ? PIXEL_FORMATS[kind].samples : 0;
    if (cf_little_32(header + AT_COMPRESSION) != 0 || samples == 0 ||
        (pixel_bits != 8U * samples && pixel_bits != 16U * samples))
        return cf_fail(
            error, CF_BAD_FILE,
            "a compressed or packed NorPix sequence (pixel format %u, %u bits) cannot be "
            "read; export it uncompressed, or as TIFF",
            code, pixel_bits);
    CF_TRY(cf_layout_init(layout, cf_little_32(header + AT_WIDTH), cf_little_32(header + AT_HEIGHT),
                          pixel_bits / samples, samples, error));
    layout->mosaic = PIXEL_FORMATS[kind].mosaic;
    if (PIXEL_FORMATS[kind].blue_first)
        cf_layout_blue_first(layout);
    return cf_layout_fit_rows(layout, cf_little_32(header + AT_FRAME_BYTES), error);
}

/* Whole seconds, then milliseconds, then microseconds if `size` has room for them. */
static cf_status read_stamps(cf_recording *recording, const cf_flat *flat, uint64_t offset,
                             size_t size, cf_error *error)
{
    double *stamps = malloc(recording->info.frames * sizeof *stamps), origin = 0;
    if (!stamps)
        return cf_no_memory(error);
    for (long i = 0; i < recording->info.frames; i++) {
        uint8_t stamp[8] = {0};
        cf_status status = cf_input_read(&flat->input, flat->start + i * flat->step + offset, size,
                                         stamp, "a time stamp", error);
        if (status != CF_OK) {
            free(stamps);
            return status;
        }
        origin = i ? origin : cf_little_32(stamp);
        stamps[i] = cf_little_32(stamp) - origin + 1e-3 * cf_little_16(stamp + 4) +
                    1e-6 * cf_little_16(stamp + 6);
    }
    return cf_timing_from_stamps(recording, stamps, size == 8 ? 1e-6 : 1e-3, "NorPix time stamps",
                                 error);
}

cf_status cf_norpix_open(cf_recording *recording, const char *path, cf_error *error)
{
    cf_flat *flat = NULL;
    uint8_t header[HEADER_BYTES];
    CF_TRY(cf_flat_open(recording, path, "NorPix SEQ", &flat, error));
    CF_TRY(cf_input_read(&flat->input, 0, sizeof header, header, "the end of its header", error));
    CF_TRY(read_layout(header, &flat->layout, error));
    bool modern = cf_little_32(header + AT_VERSION) >= MODERN_VERSION;
    uint64_t bytes = cf_little_32(header + AT_FRAME_BYTES);
    flat->start = modern ? MODERN_HEADER_BYTES : HEADER_BYTES;
    flat->step = cf_little_32(header + AT_DISTANCE);
    if (flat->step < bytes)
        return cf_fail(error, CF_BAD_FILE,
                       "the header is damaged: its frames would overlap; copy or save it again");
    size_t stamp_bytes = modern ? 8 : 6;
    stamp_bytes = flat->step >= bytes + stamp_bytes ? stamp_bytes : 0;

    /* An interrupted recording leaves the header's count behind, so the file's size decides. */
    uint64_t whole = cf_flat_count(flat, bytes + stamp_bytes);
    uint64_t stated = cf_little_32(header + AT_FRAMES);
    CF_TRY(cf_recording_set_frames(recording, whole, stated, "file size", error));
    if (stated < whole)
        cf_remark(&recording->warnings,
                  "the header counts %ld frames but the file holds %ld, and all are read",
                  (long)stated, (long)whole);
    recording->stated_bits = (int)cf_little_16(header + AT_SIGNIFICANT_BITS);
    recording->info.header_source = "NorPix header";
    cf_recording_set_fps(recording, cf_decode_real(header + AT_RATE, 8, false),
                         "NorPix header's suggested rate");
    return stamp_bytes ? read_stamps(recording, flat, bytes, stamp_bytes, error) : CF_OK;
}
