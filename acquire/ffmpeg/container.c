#include "acquire/ffmpeg/container.h"

#include <string.h>

#include "acquire/signature.h"

enum {
    BUFFER_BYTES = 1 << 15
};

static const char *demuxer_name(cf_file_kind kind)
{
    return kind == CF_FILE_AVI ? "avi" : kind == CF_FILE_MOV ? "mov" : "matroska";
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
    cf_container_close(container);
    uint8_t head[CF_HEAD_BYTES];
    CF_TRY(cf_input_read(input, 0, sizeof head, head, "the end of its header", error));
    const char *name = demuxer_name(cf_kind_of_head(head));
    const AVInputFormat *kind = av_find_input_format(name);
    if (!kind)
        return cf_fail(error, CF_CANNOT_RUN, "this FFmpeg cannot read %s; install a complete one",
                       name);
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
