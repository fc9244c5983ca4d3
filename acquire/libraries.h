/* For code outside the FFmpeg module that uses FFmpeg itself. */
#ifndef CF_ACQUIRE_LIBRARIES_H
#define CF_ACQUIRE_LIBRARIES_H

#include <libavutil/log.h>

static inline void cf_ffmpeg_silence(void)
{
    av_log_set_level(AV_LOG_QUIET);
}

#endif
