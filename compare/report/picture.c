#include "compare/report/picture.h"

#include <libavcodec/avcodec.h>
#include <libavutil/base64.h>
#include <libswscale/swscale.h>
#include <math.h>
#include <zlib.h>

#include "acquire/libraries.h"
#include "common/files.h"

enum {
    PICTURE_LIMIT = 1 << 28,
    /* Of 2 to 31: keeps thin outlines and labels sharp, and drops most of a camera's noise. */
    JPEG_QUANTISER = 5
};

/* NULL if memory is short. The caller frees it. */
static char *base64(const char *prefix, const uint8_t *bytes, size_t size)
{
    char *text = malloc(strlen(prefix) + AV_BASE64_SIZE(size));
    if (text)
        av_base64_encode(stpcpy(text, prefix), (int)AV_BASE64_SIZE(size), bytes, (int)size);
    return text;
}

cf_status cf_embed_svg(FILE *out, const char *path, cf_error *error)
{
    char *svg = NULL;
    CF_TRY(cf_read_file(path, PICTURE_LIMIT, &svg, NULL, error));
    /* Not base 64, which packs badly. A URL loses its tabs and line ends, so they become spaces. */
    fputs("data:image/svg+xml,", out);
    for (const unsigned char *c = (const unsigned char *)svg; *c; c++)
        if (*c > 126 || strchr("\"%#&<>", *c))
            fprintf(out, "%%%02X", *c);
        else
            fputc(*c < ' ' ? ' ' : *c, out);
    free(svg);
    return CF_OK;
}

static bool decode_png(const char *bytes, size_t size, AVFrame *frame)
{
    const AVCodec *codec = avcodec_find_decoder(AV_CODEC_ID_PNG);
    AVCodecContext *decoder = avcodec_alloc_context3(codec);
    AVPacket *packet = av_packet_alloc();
    bool decoded = decoder && packet && size > 0 && av_new_packet(packet, (int)size) == 0 &&
                   memcpy(packet->data, bytes, size) && avcodec_open2(decoder, codec, NULL) == 0 &&
                   avcodec_send_packet(decoder, packet) == 0 &&
                   avcodec_receive_frame(decoder, frame) == 0;
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
    return decoded;
}

/* Keeps the colour of every pixel, since outlines are one pixel wide. */
static bool shrink(const AVFrame *from, long most_pixels, AVFrame *to)
{
    double scale = fmin(sqrt((double)most_pixels / from->width / from->height), 1);
    to->width = (int)ceil(from->width * scale);
    to->height = (int)ceil(from->height * scale);
    to->format = AV_PIX_FMT_YUVJ444P;
    struct SwsContext *scaler =
        sws_getContext(from->width, from->height, from->format, to->width, to->height, to->format,
                       SWS_AREA | SWS_FULL_CHR_H_INP, NULL, NULL, NULL);
    bool done = scaler && av_frame_get_buffer(to, 0) == 0 &&
                sws_scale(scaler, (const uint8_t *const *)from->data, from->linesize, 0,
                          from->height, to->data, to->linesize) > 0;
    sws_freeContext(scaler);
    return done;
}

static bool encode_jpeg(AVFrame *frame, AVPacket *packet)
{
    const AVCodec *codec = avcodec_find_encoder(AV_CODEC_ID_MJPEG);
    AVCodecContext *encoder = avcodec_alloc_context3(codec);
    if (!encoder)
        return false;
    encoder->width = frame->width;
    encoder->height = frame->height;
    encoder->pix_fmt = frame->format;
    encoder->time_base = (AVRational){1, 1};
    encoder->flags |= AV_CODEC_FLAG_QSCALE | AV_CODEC_FLAG_BITEXACT;
    frame->quality = JPEG_QUANTISER * FF_QP2LAMBDA;
    bool encoded = avcodec_open2(encoder, codec, NULL) == 0 &&
                   avcodec_send_frame(encoder, frame) == 0 &&
                   avcodec_receive_packet(encoder, packet) == 0;
    avcodec_free_context(&encoder);
    return encoded;
}

cf_status cf_png_as_url(const char *path, long most_pixels, char **url, cf_error *error)
{
    char *png = NULL;
    size_t size = 0;
    CF_TRY(cf_read_file(path, PICTURE_LIMIT, &png, &size, error));
    cf_ffmpeg_silence();
    AVFrame *full = av_frame_alloc(), *small = av_frame_alloc();
    AVPacket *jpeg = av_packet_alloc();
    bool made = full && small && jpeg && decode_png(png, size, full) &&
                shrink(full, most_pixels, small) && encode_jpeg(small, jpeg);
    *url = made ? base64("data:image/jpeg;base64,", jpeg->data, jpeg->size) : NULL;
    av_packet_free(&jpeg);
    av_frame_free(&small);
    av_frame_free(&full);
    free(png);
    if (!made)
        return cf_fail(error, CF_BAD_FILE,
                       "%s is damaged; remove its folder to measure the recording again", path);
    return *url ? CF_OK : cf_no_memory(error);
}

cf_status cf_embed_packed(FILE *out, const char *bytes, size_t size, cf_error *error)
{
    uLongf packed_size = compressBound(size);
    Bytef *packed = malloc(packed_size);
    bool made = packed && compress(packed, &packed_size, (const Bytef *)bytes, size) == Z_OK;
    char *text = made ? base64("", packed, packed_size) : NULL;
    free(packed);
    if (!text)
        return cf_no_memory(error);
    fputs(text, out);
    free(text);
    return CF_OK;
}
