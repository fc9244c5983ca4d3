/* libtiff and FFmpeg, set up so that they never print. */
#ifndef CF_ACQUIRE_LIBRARIES_H
#define CF_ACQUIRE_LIBRARIES_H

#include <tiffio.h>

/* The last error that libtiff raised on a handle. */
typedef struct {
    char text[200];
} cf_tiff_complaint;

/* As TIFFOpen. `complaint` must outlive the handle. */
TIFF *cf_libtiff_open(const char *path, const char *mode, cf_tiff_complaint *complaint);

/* Call before any use of FFmpeg, whose log level is one for the whole process. */
void cf_ffmpeg_silence(void);

#endif
