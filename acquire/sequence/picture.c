#include "acquire/sequence/picture.h"

#include <string.h>

/* The decoders paint over a missing end, so a whole picture is known by its closing mark. */
static const struct {
    const char *name, *magic, *closing;
    enum AVCodecID codec;
} KINDS[] = {{"PNG", "\x89PNG", "IEND\xAE\x42\x60\x82", AV_CODEC_ID_PNG},
             {"JPEG", "\xFF\xD8\xFF", "\xFF\xD9", AV_CODEC_ID_MJPEG},
             {"BMP", "BM", "", AV_CODEC_ID_BMP}};

static int kind_of(const uint8_t *head)
{
    for (int i = 0; i < CF_COUNT(KINDS); i++)
        if (memcmp(head, KINDS[i].magic, strlen(KINDS[i].magic)) == 0)
            return i;
    return -1;
}

const char *cf_picture_kind(const uint8_t head[CF_HEAD_BYTES])
{
    int kind = kind_of(head);
    return kind < 0 ? NULL : KINDS[kind].name;
}

static bool is_whole(int kind, const uint8_t *bytes, size_t size)
{
    if (KINDS[kind].codec == AV_CODEC_ID_BMP)
        return cf_little_32(bytes + 2) <= size;
    size_t length = strlen(KINDS[kind].closing);
    for (size_t end = size; end >= length; end--) {
        if (memcmp(bytes + end - length, KINDS[kind].closing, length) == 0)
            return true;
        /* Before a JPEG's last scan, a closing mark would be its thumbnail's. */
        if (KINDS[kind].codec == AV_CODEC_ID_MJPEG && memcmp(bytes + end - 2, "\xFF\xDA", 2) == 0)
            break;
    }
    return false;
}

static cf_status load_file(const char *path, cf_buffer *buffer, size_t *size, cf_error *error)
{
    cf_input input;
    CF_TRY(cf_input_open(&input, path, error));
    *size = input.size;
    cf_status status =
        input.size > CF_MAX_STORED_BYTES
            ? cf_fail(error, CF_BAD_FILE, "it is beyond the limit of %d bytes for a picture",
                      CF_MAX_STORED_BYTES)
            : cf_input_load(&input, 0, input.size, buffer, "its end", error);
    cf_input_close(&input);
    return status;
}

cf_status cf_picture_decode(const char *path, cf_buffer *file, cf_decoder *decoder,
                            cf_stored *stored, cf_error *error)
{
    size_t size = 0;
    CF_TRY(load_file(path, file, &size, error));
    int kind = kind_of(file->bytes);
    if (kind < 0 || !is_whole(kind, file->bytes, size))
        return cf_fail(error, CF_BAD_FILE,
                       "the picture is cut short, or is not PNG, BMP or JPEG; copy it again");
    if (!decoder->codec || decoder->codec->codec_id != KINDS[kind].codec)
        CF_TRY(cf_decoder_open(decoder, KINDS[kind].codec, NULL, error));
    decoder->codec->err_recognition = AV_EF_EXPLODE | AV_EF_CRCCHECK;
    decoder->packet->data = file->bytes;
    decoder->packet->size = (int)size;
    avcodec_flush_buffers(decoder->codec);
    if (avcodec_send_packet(decoder->codec, decoder->packet) >= 0 &&
        avcodec_receive_frame(decoder->codec, decoder->frame) >= 0)
        return cf_decoder_view(decoder, stored, error);
    avcodec_free_context(&decoder->codec);
    return cf_fail(error, CF_BAD_FILE,
                   "the %s picture is damaged, or beyond the limit of %d pixels; copy it again",
                   KINDS[kind].name, CF_MAX_PIXELS);
}
