/* PNG through libpng. A drawing of at most 256 colours gets a palette, which makes it smaller. */
#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include <png.h>
#include <zlib.h>

#include "acquire/write/encoder.h"

enum {
    SLOTS = 1024,         /* of the hash table of colours: four for each */
    COMPRESSION_LEVEL = 3 /* on noisy frames, more costs much time and saves little */
};

typedef struct {
    png_struct *png;
    png_info *info;
    void *row;
    uint8_t *indexed;     /* the whole of a colour picture, as places in the palette */
    uint32_t keys[SLOTS]; /* a colour plus one */
    uint8_t indices[SLOTS];
    png_color palette[PNG_MAX_PALETTE_LENGTH];
    int colours;
} png_output;

static void on_error(png_struct *png, const char *message)
{
    (void)message;
    png_longjmp(png, 1);
}

static void on_warning(png_struct *png, const char *message)
{
    (void)png, (void)message;
}

static cf_status start(cf_writer *writer, cf_error *error)
{
    png_output *out = writer->state;
    out->png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_error, on_warning);
    out->info = png_create_info_struct(out->png);
    out->row = malloc(cf_writer_row_bytes(&writer->spec));
    if (writer->spec.rgb)
        out->indexed = malloc((size_t)writer->spec.width * writer->spec.height);
    return out->info && out->row && (out->indexed || !writer->spec.rgb) ? CF_OK
                                                                        : cf_no_memory(error);
}

/* A colour's place in the palette, which it joins if it is new; -1 if that is full. */
static int index_of(png_output *out, const uint8_t *rgb)
{
    uint32_t key = (rgb[0] << 16 | rgb[1] << 8 | rgb[2]) + 1;
    uint32_t slot = (key * 2654435761U >> 16) % SLOTS; /* Knuth's multiplicative hash */
    while (out->keys[slot] && out->keys[slot] != key)
        slot = (slot + 1) % SLOTS;
    if (!out->keys[slot]) {
        if (out->colours == PNG_MAX_PALETTE_LENGTH)
            return -1;
        out->keys[slot] = key;
        out->indices[slot] = (uint8_t)out->colours;
        out->palette[out->colours++] = (png_color){rgb[0], rgb[1], rgb[2]};
    }
    return out->indices[slot];
}

static bool fits_palette(png_output *out, const cf_writer_spec *spec, const uint8_t *pixels,
                         ptrdiff_t stride)
{
    uint8_t *next = out->indexed;
    int width = spec->width, greys[256]; /* most of a drawing, and quicker than the hash table */
    memset(greys, -1, sizeof greys);
    for (int y = 0; y < spec->height; y++)
        for (int x = 0; x < width; x++) {
            const uint8_t *rgb = pixels + y * stride + 3 * x;
            bool grey = rgb[0] == rgb[1] && rgb[1] == rgb[2];
            int index = grey ? greys[rgb[0]] : -1;
            if (index < 0) {
                index = index_of(out, rgb);
                if (index < 0)
                    return false;
                if (grey)
                    greys[rgb[0]] = index;
            }
            *next++ = (uint8_t)index;
        }
    return true;
}

static void write_picture(const cf_writer *writer, const uint8_t *pixels, ptrdiff_t stride)
{
    png_output *out = writer->state;
    const cf_writer_spec *spec = &writer->spec;
    bool deep = !spec->rgb && spec->bits > 8;
    bool indexed = spec->rgb && fits_palette(out, spec, pixels, stride);
    int type = indexed     ? PNG_COLOR_TYPE_PALETTE
               : spec->rgb ? PNG_COLOR_TYPE_RGB
                           : PNG_COLOR_TYPE_GRAY;
    png_init_io(out->png, writer->output.stream);
    png_set_compression_level(out->png, COMPRESSION_LEVEL);
    png_set_IHDR(out->png, out->info, spec->width, spec->height, deep ? 16 : 8, type,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    if (indexed) {
        png_set_PLTE(out->png, out->info, out->palette, out->colours);
        /* Runs alone compress a drawing nearly as well as a search for matches, in half the time.
         */
        png_set_compression_strategy(out->png, Z_RLE);
        png_set_check_for_invalid_index(out->png, 0);
    }
    png_write_info(out->png, out->info);
    for (int y = 0; y < spec->height; y++) {
        const uint8_t *row = indexed ? out->indexed + (size_t)y * spec->width : pixels + y * stride;
        for (int x = 0; deep && x < spec->width; x++)
            ((uint16_t *)out->row)[x] = htobe16(((const uint16_t *)(const void *)row)[x]);
        png_write_row(out->png, deep ? out->row : row);
    }
    png_write_end(out->png, NULL);
}

static cf_status add(cf_writer *writer, const uint8_t *pixels, ptrdiff_t stride, cf_error *error)
{
    if (setjmp(png_jmpbuf(((png_output *)writer->state)->png)))
        return cf_writer_fail(writer, "the picture could not be encoded and stored", error);
    write_picture(writer, pixels, stride);
    return CF_OK;
}

static void release(void *state)
{
    png_output *out = state;
    png_destroy_write_struct(&out->png, &out->info);
    free(out->row);
    free(out->indexed);
}

const cf_encoder cf_png_encoder = {sizeof(png_output), start, add, NULL, release};
