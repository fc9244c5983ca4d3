/* Writing movies frame by frame, and pictures. A file appears whole or not at all. */
#ifndef CF_ACQUIRE_WRITE_H
#define CF_ACQUIRE_WRITE_H

#include <stdint.h>

#include "capflow/acquire.h"

/* Zero or NULL leaves a member out. */
typedef struct {
    int width, height;
    int bits; /* pixels are uint8_t up to 8 and uint16_t above; a video keeps the top 8 */
    bool rgb; /* three bytes a pixel, whatever `bits` says */
    /* A TIFF's ImageJ calibration. For a video, `fps` is the playback rate (default 25, and at
     * most 1000). */
    double fps, pixel_size_um;
    const char *description;
    /* TIFF only. `frames` is the number that will be added, and decides on BigTIFF. */
    long frames;
    bool compress;
    /* Video only; lower is better. MJPEG's quantiser, 1-31 (default 3), or H.264's rate factor,
     * 1-51 (default 18). */
    int quality;
} cf_writer_spec;

typedef struct cf_writer cf_writer;

/* The extension chooses: .tif or .tiff for a multi-page TIFF, .avi for MJPEG, .mp4 for H.264.
 * H.264 gains a copy of the last column or row where their number is odd. The caller frees it. */
cf_status cf_writer_open(const char *path, const cf_writer_spec *spec, cf_writer **writer,
                         cf_error *error);

/* `stride` is the bytes from one row to the next. */
cf_status cf_writer_add(cf_writer *writer, const void *pixels, ptrdiff_t stride, cf_error *error);

/* Puts the file in place. */
cf_status cf_writer_commit(cf_writer *writer, cf_error *error);

/* Without a commit, leaves nothing behind. Accepts NULL. */
void cf_writer_free(cf_writer *writer);

/* Three bytes a pixel. For a grey picture there is cf_frame_write. */
cf_status cf_write_rgb_png(const char *path, const uint8_t *pixels, int width, int height,
                           ptrdiff_t stride, cf_error *error);

#endif
