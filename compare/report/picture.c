#include "compare/report/picture.h"

#include <jpeglib.h>
#include <math.h>
#include <png.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "common/files.h"

enum {
    PICTURE_LIMIT = 1 << 28 /* bytes of an SVG file, and pixels of a PNG */
};

typedef struct {
    unsigned char *pixels; /* red, green, blue */
    size_t width, height;
} picture;

/* NULL if memory is short. The caller frees it. */
static char *base64(const char *prefix, const unsigned char *bytes, size_t size)
{
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char *text = malloc(strlen(prefix) + (size + 2) / 3 * 4 + 1);
    if (!text)
        return NULL;
    char *next = stpcpy(text, prefix);
    for (size_t at = 0; at < size; at += 3) {
        unsigned group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at + i < size ? bytes[at + i] : 0);
        for (size_t i = 0; i < 4; i++)
            *next++ = at + i <= size ? DIGITS[group >> (18 - 6 * i) & 63] : '=';
    }
    *next = '\0';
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

/* The caller frees the pixels, also after a failure. */
static bool read_png(const char *path, picture *read)
{
    png_image png = {.version = PNG_IMAGE_VERSION};
    if (!png_image_begin_read_from_file(&png, path))
        return false;
    png.format = PNG_FORMAT_RGB;
    *read = (picture){NULL, png.width, png.height};
    if (read->width * read->height <= PICTURE_LIMIT)
        read->pixels = calloc(read->width * read->height, 3);
    bool whole = read->pixels && png_image_finish_read(&png, NULL, read->pixels, 0, NULL);
    png_image_free(&png);
    return whole;
}

/* Averages square blocks of pixels, in place. */
static void shrink(picture *p, long most_pixels)
{
    size_t block = (size_t)ceil(sqrt((double)(p->width * p->height) / (double)most_pixels));
    if (block < 2 || block > p->width || block > p->height)
        return;
    size_t stride = 3 * p->width;
    p->width /= block;
    p->height /= block;
    for (size_t y = 0; y < p->height; y++)
        for (size_t x = 0; x < 3 * p->width; x++) {
            const unsigned char *corner =
                p->pixels + y * block * stride + x / 3 * 3 * block + x % 3;
            size_t sum = 0;
            for (size_t down = 0; down < block; down++)
                for (size_t across = 0; across < block; across++)
                    sum += corner[down * stride + 3 * across];
            p->pixels[3 * p->width * y + x] = (unsigned char)(sum / (block * block));
        }
}

/* libjpeg's own handler would print and exit. */
static void leave_jpeg(j_common_ptr jpeg)
{
    longjmp(*(jmp_buf *)jpeg->client_data, 1);
}

static bool write_jpeg(FILE *out, const picture *p, int quality)
{
    jmp_buf failure;
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct jpeg = {.err = jpeg_std_error(&errors), .client_data = &failure};
    errors.error_exit = leave_jpeg;
    if (setjmp(failure)) {
        jpeg_destroy_compress(&jpeg);
        return false;
    }
    jpeg_create_compress(&jpeg);
    jpeg_stdio_dest(&jpeg, out);
    jpeg.image_width = (JDIMENSION)p->width;
    jpeg.image_height = (JDIMENSION)p->height;
    jpeg.input_components = 3;
    jpeg.in_color_space = JCS_RGB;
    jpeg_set_defaults(&jpeg);
    jpeg_set_quality(&jpeg, quality, TRUE);
    jpeg.optimize_coding = TRUE;
    /* Colour for every pixel, since outlines are one pixel wide. */
    jpeg.comp_info[0].h_samp_factor = jpeg.comp_info[0].v_samp_factor = 1;
    jpeg_start_compress(&jpeg, TRUE);
    for (size_t y = 0; y < p->height; y++)
        jpeg_write_scanlines(&jpeg, &(JSAMPROW){p->pixels + 3 * p->width * y}, 1);
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    return true;
}

cf_status cf_png_as_url(const char *path, cf_jpeg_grade grade, char **url, cf_error *error)
{
    picture p = {0};
    if (!read_png(path, &p)) {
        free(p.pixels);
        return cf_fail(error, CF_BAD_FILE,
                       "%s is damaged; remove its folder to measure the recording again", path);
    }
    shrink(&p, grade.most_pixels);
    char *jpeg = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&jpeg, &size);
    bool made = memory && write_jpeg(memory, &p, grade.quality);
    made = memory && fclose(memory) == 0 && made;
    *url = made ? base64("data:image/jpeg;base64,", (unsigned char *)jpeg, size) : NULL;
    free(jpeg);
    free(p.pixels);
    return *url ? CF_OK : cf_fail(error, CF_NO_MEMORY, "%s is too large to embed", path);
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
