/* Small synthetic recordings in every format, written without capflow's own writers. */
#ifndef CF_TESTS_ACQUIRE_FIXTURES_H
#define CF_TESTS_ACQUIRE_FIXTURES_H

#include <stdio.h>

#include "capflow/acquire.h"
#include "tests/support/support.h"

/* How a fixture stores its pixels. Each writer knows those that its format has. */
enum {
    PACKED = 1 << 0,
    BIG_END = 1 << 1,
    COLOUR = 1 << 2, /* with equal components, unless TINTED */
    TINTED = 1 << 3, /* green is half of red, and blue is zero */
    MOSAIC = 1 << 4,
    FLIPPED = 1 << 5,
    HIGH_END = 1 << 6,
    OLD = 1 << 7, /* an early version of the format */
    BIG = 1 << 8, /* BigTIFF */
    TILED = 1 << 9,
    PLANAR = 1 << 10,
    PALETTE = 1 << 11,
    INVERTED = 1 << 12,
    SIGNED = 1 << 13,
    REAL = 1 << 14,
    WIDE = 1 << 15,   /* 32 bits a sample */
    INEXACT = 1 << 16 /* what is read is not test_value itself */
};

typedef struct {
    const char *name; /* of the file */
    int bits;
    unsigned style;
    const char *codec; /* TIFF compression, or FFmpeg encoder */
    /* A video's pixel format and options ("key=value,..."), or a TIFF's description. */
    const char *pixels, *text;
    int width, height, frames;
    unsigned seed;
    const double *stamps; /* seconds; NULL for TEST_FPS */
} test_movie;

enum {
    TEST_FPS = 500
};

/* Seeded noise over the whole depth. */
unsigned test_value(const test_movie *movie, long frame, int x, int y);
unsigned test_component(const test_movie *movie, long frame, int x, int y, int component);
double test_stamp(const test_movie *movie, long frame);

/* Each writes movie->name in the scratch folder, with any sidecar, and returns its path. */
typedef const char *test_writer(const test_movie *movie);
test_writer test_write_cine, test_write_mraw, test_write_norpix, test_write_raw;
test_writer test_write_tiff, test_write_ome, test_write_micromanager, test_write_video;

/* As ImageJ does: one directory, then all the pixels, and with OLD nothing more. */
test_writer test_write_imagej;
void test_put_imagej(FILE *file, const test_movie *movie, const char *text);

/* One frame as a PNG, BMP or JPEG. */
const char *test_write_picture(const test_movie *movie, long frame);

/* A CIHX, or with OLD a CIH, for `stem`. */
const char *test_write_photron_header(const test_movie *movie, const char *stem, int save_step);

typedef struct {
    test_writer *write;
    const char *format;
    test_movie movie; /* without a size */
} test_fixture;

/* NULL past the last. */
const test_fixture *test_fixture_at(int index);

/* Gives a fixture a size that its format can hold, at most one pixel more than asked. */
test_movie test_sized(const test_fixture *fixture, int width, int height, int frames,
                      unsigned seed);

/* The settings that the file needs; NULL for a format with a header. */
cf_settings *test_settings_for(const test_movie *movie);

/* For the writers. */
FILE *test_create(const char *name);
void test_put(FILE *file, long position, int size, uint64_t value); /* little-endian; -1 appends */
void test_put_bits(uint8_t *bytes, size_t position, int bits, unsigned value);

#endif
