/* Cine, MRAW, SEQ and raw files. The positions are written out again here, on purpose, so that a
 * slip in a reader's own constants shows. */
#include "tests/acquire/fixtures.h"

static const uint64_t EPOCH_S = 1700000000;

typedef struct {
    int sample_bits, alignment; /* of a row, in bytes */
    bool bottom_first, mirrored, blue_first;
} storage;

static int sample_bits(const test_movie *movie)
{
    return movie->style & PACKED ? movie->bits : movie->bits > 8 ? 16 : 8;
}

static int samples(const test_movie *movie)
{
    return movie->style & COLOUR ? 3 : 1;
}

static size_t row_bits(const test_movie *movie, storage how)
{
    size_t bits = (size_t)movie->width * samples(movie) * how.sample_bits, unit = 8 * how.alignment;
    return unit ? (bits + unit - 1) / unit * unit : bits;
}

static size_t frame_bytes(const test_movie *movie, storage how)
{
    return (row_bits(movie, how) * movie->height + 7) / 8;
}

static void put_frame(FILE *file, const test_movie *movie, long frame, storage how)
{
    uint8_t *bytes = calloc(frame_bytes(movie, how), 1);
    require(bytes, "out of memory");
    for (int y = 0; y < movie->height; y++)
        for (int i = 0; i < movie->width * samples(movie); i++) {
            int x = i / samples(movie), c = i % samples(movie);
            unsigned value = test_component(movie, frame, how.mirrored ? movie->width - 1 - x : x,
                                            how.bottom_first ? movie->height - 1 - y : y,
                                            how.blue_first ? samples(movie) - 1 - c : c);
            if (movie->style & HIGH_END)
                value <<= 16 - movie->bits;
            if (how.sample_bits == 16 && !(movie->style & BIG_END))
                value = (value & 255) << 8 | value >> 8;
            test_put_bits(bytes, y * row_bits(movie, how) + (size_t)i * how.sample_bits,
                          how.sample_bits, value);
        }
    fwrite(bytes, 1, frame_bytes(movie, how), file);
    free(bytes);
}

static uint64_t double_bits(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* PACKED with INEXACT is the 10-bit packing, whose codes are the low bits of test_value. */
const char *test_write_cine(const test_movie *movie)
{
    bool packed = movie->style & PACKED, flipped = movie->style & FLIPPED;
    storage how = {packed && movie->style & INEXACT ? 10 : sample_bits(movie), packed ? 0 : 4,
                   packed == flipped, flipped, true};
    long setup = 84, length = movie->style & OLD ? 1600 : 10412, stamps = setup + length + 12;
    long table = stamps + 8 + 8 * movie->frames, position = table + 8 * movie->frames;
    FILE *file = test_create(movie->name);
    fputs("CI", file);
    test_put(file, 2, 2, 44);
    test_put(file, 4, 2, movie->style & MOSAIC ? 2 : 0);
    test_put(file, 6, 2, 1);
    test_put(file, 20, 4, movie->frames);
    test_put(file, 24, 4, 44);
    test_put(file, 28, 4, setup);
    test_put(file, 32, 4, table);
    test_put(file, 48, 4, movie->width);
    test_put(file, 52, 4, movie->height);
    test_put(file, 58, 2, packed ? 16 : how.sample_bits * samples(movie));
    test_put(file, 60, 4, !packed ? 0 : how.sample_bits == 10 ? 256 : 1024);
    test_put(file, 68, 4, 50000); /* the sensor's pitch, which is no scale */
    test_put(file, setup + 142, 2, length);
    test_put(file, setup + 756, 4, flipped);
    test_put(file, setup + 760, 4, flipped);
    test_put(file, setup + 768, 4, movie->style & OLD ? TEST_FPS : 4 * TEST_FPS);
    test_put(file, setup + 896, 4, movie->bits);
    test_put(file, setup + 1556, 4, 7); /* the old decimation, which means nothing */
    test_put(file, setup + 1568, 4, 25000);
    if (!(movie->style & OLD))
        test_put(file, setup + 10388, 4, 0x40800000); /* 4.0: every fourth frame was saved */
    test_put(file, stamps - 12, 8, 12 | 1007ULL << 32);
    test_put(file, stamps, 8, (8 + 8 * movie->frames) | 1002ULL << 32);
    for (long i = 0; i < movie->frames; i++) {
        long annotation = i == 2 ? 12 : 8;
        test_put(file, stamps + 8 + 8 * i, 8,
                 (EPOCH_S << 32) + llround(test_stamp(movie, i) * 0x1p32));
        test_put(file, table + 8 * i, 8, position);
        test_put(file, position, 4, annotation);
        test_put(file, position + annotation - 4, 4, frame_bytes(movie, how));
        put_frame(file, movie, i, how);
        position = ftell(file);
    }
    fclose(file);
    return test_scratch(movie->name);
}

const char *test_write_photron_header(const test_movie *movie, const char *stem, int save_step)
{
    const char *name = test_format("%s.%s", stem, movie->style & OLD ? "cih" : "cihx");
    const char *side = movie->style & HIGH_END ? "Higher" : "Lower";
    int bits = sample_bits(movie) * samples(movie);
    FILE *file = test_create(name);
    if (movie->style & OLD) {
        fprintf(
            file,
            "#Camera Information Header\r\nRecord Rate(fps) : %d\r\nShutter Speed(s) : 1/40000\r\n"
            "Original Total Frame : 999\r\nSave Step : %d\r\nEffectiveBit Depth : %d\r\n"
            "EffectiveBit Side : %s\r\nTotal Frame : %d\r\nImage Width : %d\r\n"
            "Image Height : %d\r\nColor Bit : %d\r\n\r\n",
            TEST_FPS, save_step, movie->bits, side, movie->frames, movie->width, movie->height,
            bits);
    } else {
        test_put(file, 0, 8, 0x1234);
        fprintf(file,
                "<?xml version='1.0'?><cih><basicInfo><comment>20 \xB5m</comment></basicInfo>"
                "<imageFileInfo><resolution><width>9</width></resolution></imageFileInfo>"
                "<imageDataInfo><resolution><width>%d</width><height>%d</height></resolution>"
                "<colorInfo><bit>%d</bit></colorInfo><effectiveBit><depth>%d</depth><side>%s</side>"
                "</effectiveBit></imageDataInfo><frameInfo><totalFrame>%d</totalFrame><skipFrame>%d"
                "</skipFrame></frameInfo><recordInfo><recordRate>%d</recordRate><shutterSpeed>40000"
                "</shutterSpeed></recordInfo></cih>",
                movie->width, movie->height, bits, movie->bits, side, movie->frames, save_step,
                TEST_FPS);
        test_put(file, -1, 4, 0xFF00);
    }
    fclose(file);
    return test_scratch(name);
}

static const char *write_bare(const test_movie *movie, long offset)
{
    FILE *file = test_create(movie->name);
    fseek(file, offset, SEEK_SET);
    for (long i = 0; i < movie->frames; i++)
        put_frame(file, movie, i, (storage){.sample_bits = sample_bits(movie)});
    fclose(file);
    return test_scratch(movie->name);
}

const char *test_write_mraw(const test_movie *movie)
{
    int stem = (int)(strrchr(movie->name, '.') - movie->name);
    test_write_photron_header(movie, test_format("%.*s", stem, movie->name), 1);
    return write_bare(movie, 0);
}

const char *test_write_raw(const test_movie *movie)
{
    return write_bare(movie, 5);
}

const char *test_write_norpix(const test_movie *movie)
{
    bool old = movie->style & OLD;
    storage how = {.sample_bits = sample_bits(movie), .blue_first = true};
    long bytes = (long)frame_bytes(movie, how), distance = bytes + 8, start = old ? 1024 : 8192;
    FILE *file = test_create(movie->name);
    test_put(file, 0, 4, 0xFEED);
    test_put(file, 28, 4, old ? 3 : 5);
    test_put(file, 32, 4, 1024);
    test_put(file, 548, 4, movie->width);
    test_put(file, 552, 4, movie->height);
    test_put(file, 556, 4, how.sample_bits * samples(movie));
    test_put(file, 560, 4, movie->bits);
    test_put(file, 564, 4, bytes);
    test_put(file, 568, 4, movie->style & COLOUR ? 200 : 100);
    test_put(file, 572, 4, movie->frames);
    test_put(file, 580, 4, distance);
    test_put(file, 584, 8, double_bits(TEST_FPS));
    for (long i = 0; i < movie->frames; i++) {
        uint64_t us = llround(test_stamp(movie, i) * 1e6);
        fseek(file, start + i * distance, SEEK_SET);
        put_frame(file, movie, i, how);
        test_put(file, -1, 4, EPOCH_S + us / 1000000);
        test_put(file, -1, 2, us / 1000 % 1000);
        test_put(file, -1, 2, old ? 0xABCD : us % 1000);
    }
    fclose(file);
    return test_scratch(movie->name);
}
