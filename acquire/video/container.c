#include "acquire/video/container.h"

#include <string.h>

#include "acquire/libraries.h"

enum {
    BUFFER_BYTES = 1 << 15
};

const char *cf_container_kind(const uint8_t head[CF_HEAD_BYTES])
{
    static const char *const FIRST_ATOMS[] = {"ftyp", "moov", "mdat", "wide", "free", "skip"};
    if (memcmp(head, "RIFF", 4) == 0 && memcmp(head + 8, "AVI", 3) == 0)
        return "avi";
    if (memcmp(head, "\x1A\x45\xDF\xA3", 4) == 0)
        return "matroska";
    for (int i = 0; i < CF_COUNT(FIRST_ATOMS); i++)
        if (memcmp(head + 4, FIRST_ATOMS[i], 4) == 0)
            return "mov";
    return NULL;
}

bool cf_container_is(const AVFormatContext *format, const char *name)
{
    return strncmp(format->iformat->name, name, strlen(name)) == 0;
}

static int read_bytes(void *user, uint8_t *bytes, int size)
{
    cf_container *container = user;
    int64_t left = (int64_t)container->input->size - container->position;
    if (left <= 0)
        return AVERROR_EOF;
    size = left < size ? (int)left : size;
    if (cf_input_read(container->input, container->position, size, bytes, "", NULL) != CF_OK)
        return AVERROR(EIO);
    container->position += size;
    return size;
}

/* FFmpeg resolves relative seeks itself. */
static int64_t seek(void *user, int64_t offset, int whence)
{
    cf_container *container = user;
    if (whence & AVSEEK_SIZE)
        return (int64_t)container->input->size;
    if ((whence & ~AVSEEK_FORCE) != SEEK_SET || offset < 0)
        return AVERROR(EINVAL);
    return container->position = offset;
}

static int refuse_to_open(AVFormatContext *format, AVIOContext **io, const char *address, int flags,
                          AVDictionary **options)
{
    (void)format, (void)io, (void)address, (void)flags, (void)options;
    return AVERROR(EPERM);
}

cf_status cf_container_open(cf_container *container, const cf_input *input, cf_error *error)
{
    cf_ffmpeg_silence();
    cf_container_close(container);
    uint8_t head[CF_HEAD_BYTES];
    CF_TRY(cf_input_read(input, 0, sizeof head, head, "the end of its header", error));
    const char *name = cf_container_kind(head);
    const AVInputFormat *kind = name ? av_find_input_format(name) : NULL;
    if (!kind)
        return cf_fail(error, CF_BAD_FILE, "it is not AVI, MP4, MOV or MKV; convert it to one");
    *container = (cf_container){.input = input};
    uint8_t *buffer = av_malloc(BUFFER_BYTES);
    if (buffer)
        container->io =
            avio_alloc_context(buffer, BUFFER_BYTES, 0, container, read_bytes, NULL, seek);
    if (!container->io) {
        av_free(buffer);
        return cf_no_memory(error);
    }
    container->format = avformat_alloc_context();
    if (!container->format)
        return cf_no_memory(error);
    container->format->pb = container->io;
    container->format->io_open = refuse_to_open;
    container->format->flags |= AVFMT_FLAG_DISCARD_CORRUPT;
    /* An AVI may hold a subtitle file, for which FFmpeg would start a second demuxer. */
    AVDictionary *options = NULL;
    av_dict_set(&options, "format_whitelist", name, 0);
    av_dict_set(&options, "protocol_whitelist", "none", 0);
    int result = avformat_open_input(&container->format, "", kind, &options);
    av_dict_free(&options);
    if (result < 0)
        return cf_fail(error, CF_BAD_FILE,
                       "the video is cut short or damaged: its header or index cannot be read; "
                       "copy or export it again");
    return CF_OK;
}

void cf_container_close(cf_container *container)
{
    avformat_close_input(&container->format);
    if (container->io)
        av_freep(&container->io->buffer);
    avio_context_free(&container->io);
}

bool cf_container_next(cf_container *container, int stream, AVPacket *packet)
{
    do {
        av_packet_unref(packet);
        if (av_read_frame(container->format, packet) < 0)
            return false;
    } while (packet->stream_index != stream || packet->size == 0);
    return true;
}
