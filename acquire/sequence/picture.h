/* PNG, BMP and JPEG files, through FFmpeg's decoders. */
#ifndef CF_ACQUIRE_SEQUENCE_PICTURE_H
#define CF_ACQUIRE_SEQUENCE_PICTURE_H

#include "acquire/video/decoded.h"

/* "PNG", "BMP" or "JPEG" by a file's first bytes; NULL for anything else. */
const char *cf_picture_kind(const uint8_t head[CF_HEAD_BYTES]);

/* `file` receives the file's bytes. */
cf_status cf_picture_decode(const char *path, cf_buffer *file, cf_decoder *decoder,
                            cf_stored *stored, cf_error *error);

#endif
