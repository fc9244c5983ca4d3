#include <stdlib.h>
#include <strings.h>

#include "acquire/write/encoder.h"

static const struct {
    const char *extension;
    const cf_encoder *encoder;
} ENCODERS[] = {{"tif", &cf_tiff_encoder},
                {"tiff", &cf_tiff_encoder},
                {"avi", &cf_video_encoder},
                {"mp4", &cf_video_encoder},
                {"png", &cf_png_encoder}};

static const cf_encoder *encoder_for(const char *path)
{
    for (int i = 0; i < CF_COUNT(ENCODERS); i++)
        if (strcasecmp(cf_path_extension(path), ENCODERS[i].extension) == 0)
            return ENCODERS[i].encoder;
    return NULL;
}

cf_status cf_writer_fail(const cf_writer *writer, const char *cause, cf_error *error)
{
    return cf_fail(error, CF_WRITE_FAILED,
                   "cannot write %s: %s; check that the disk has room and run again",
                   writer->output.path, cause);
}

static cf_status open_with(const cf_encoder *encoder, const char *path, const cf_writer_spec *spec,
                           cf_writer **out, cf_error *error)
{
    if (spec->width < 1 || spec->height < 1 || (!spec->rgb && (spec->bits < 1 || spec->bits > 16)))
        return cf_fail(error, CF_BAD_SETTING, "cannot write %s: %d x %d at %d bits is no picture",
                       path, spec->width, spec->height, spec->bits);
    cf_status status = CF_OK;
    cf_writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return cf_no_memory(error);
    writer->encoder = encoder;
    writer->spec = *spec;
    writer->state = calloc(1, encoder->state_size);
    CF_STEP(writer->state ? CF_OK : cf_no_memory(error));
    CF_STEP(cf_output_open(&writer->output, NULL, path, error));
    CF_STEP(encoder->start(writer, error));
    *out = writer;
    writer = NULL;
done:
    cf_writer_free(writer);
    return status;
}

cf_status cf_writer_open(const char *path, const cf_writer_spec *spec, cf_writer **writer,
                         cf_error *error)
{
    const cf_encoder *encoder = encoder_for(path);
    if (!encoder || encoder == &cf_png_encoder)
        return cf_fail(error, CF_BAD_SETTING,
                       "cannot write %s: end a movie's name in .tif, .avi or .mp4", path);
    return open_with(encoder, path, spec, writer, error);
}

cf_status cf_writer_add(cf_writer *writer, const void *pixels, ptrdiff_t stride, cf_error *error)
{
    CF_TRY(writer->encoder->add(writer, pixels, stride, error));
    writer->added++;
    return CF_OK;
}

cf_status cf_writer_commit(cf_writer *writer, cf_error *error)
{
    if (writer->added == 0)
        return cf_fail(error, CF_WRITE_FAILED, "cannot write %s: it would have no frames",
                       writer->output.path);
    CF_TRY(writer->encoder->finish(writer, error));
    return cf_output_commit(&writer->output, error);
}

void cf_writer_free(cf_writer *writer)
{
    if (!writer)
        return;
    if (writer->state)
        writer->encoder->release(writer->state);
    cf_output_discard(&writer->output);
    free(writer->state);
    free(writer);
}

static cf_status write_picture(const cf_encoder *encoder, const char *path,
                               const cf_writer_spec *spec, const void *pixels, ptrdiff_t stride,
                               cf_error *error)
{
    cf_writer *writer = NULL;
    CF_TRY(open_with(encoder, path, spec, &writer, error));
    cf_status status = cf_writer_add(writer, pixels, stride, error);
    if (status == CF_OK)
        status = cf_writer_commit(writer, error);
    cf_writer_free(writer);
    return status;
}

cf_status cf_write_rgb_png(const char *path, const uint8_t *pixels, int width, int height,
                           ptrdiff_t stride, cf_error *error)
{
    cf_writer_spec spec = {.width = width, .height = height, .rgb = true};
    return write_picture(&cf_png_encoder, path, &spec, pixels, stride, error);
}

cf_status cf_frame_write(const cf_frame *frame, const char *path, cf_error *error)
{
    const cf_encoder *encoder = encoder_for(path);
    if (!encoder || encoder == &cf_video_encoder)
        return cf_fail(error, CF_BAD_SETTING,
                       "cannot write %s: end a picture's name in .tif or .png", path);
    cf_writer_spec spec = {.width = frame->width, .height = frame->height, .bits = frame->bits};
    return write_picture(encoder, path, &spec, frame->pixels, frame->stride, error);
}
