#include "tests/acquire/tiff_fixtures.h"

enum {
    TILE = 16,
    STRIP_ROWS = 3,
    JPEG_STRIP_ROWS = 16,
    MICROMANAGER = 51123
};

TIFF *test_tiff_open(const test_movie *movie)
{
    TIFF *tiff =
        TIFFOpen(test_scratch(movie->name), test_format("w%s%s", movie->style & BIG_END ? "b" : "l",
                                                        movie->style & BIG ? "8" : ""));
    require(tiff, "cannot write %s", movie->name);
    if (movie->text)
        TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, movie->text);
    return tiff;
}

static int sample_bits(const test_movie *movie)
{
    return movie->style & WIDE     ? 32
           : movie->style & PACKED ? movie->bits
           : movie->bits > 8       ? 16
                                   : 8;
}

static int compression(const test_movie *movie)
{
    static const struct {
        const char *name;
        int code;
    } CODES[] = {{"lzw", COMPRESSION_LZW},
                 {"deflate", COMPRESSION_ADOBE_DEFLATE},
                 {"packbits", COMPRESSION_PACKBITS},
                 {"jpeg", COMPRESSION_JPEG}};
    for (int i = 0; movie->codec && i < CF_COUNT(CODES); i++)
        if (strcmp(movie->codec, CODES[i].name) == 0)
            return CODES[i].code;
    return COMPRESSION_NONE;
}

/* The palette runs from white to black. */
static void set_tags(TIFF *tiff, const test_movie *movie)
{
    unsigned style = movie->style;
    bool jpeg = compression(movie) == COMPRESSION_JPEG;
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, movie->width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, movie->height);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, sample_bits(movie));
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, style & COLOUR ? 3 : 1);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG,
                 style & PLANAR ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT,
                 style & REAL     ? SAMPLEFORMAT_IEEEFP
                 : style & SIGNED ? SAMPLEFORMAT_INT
                                  : SAMPLEFORMAT_UINT);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, compression(movie));
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC,
                 jpeg               ? PHOTOMETRIC_YCBCR
                 : style & COLOUR   ? PHOTOMETRIC_RGB
                 : style & PALETTE  ? PHOTOMETRIC_PALETTE
                 : style & INVERTED ? PHOTOMETRIC_MINISWHITE
                                    : PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff, TIFFTAG_ORIENTATION,
                 style & FLIPPED ? ORIENTATION_BOTRIGHT : ORIENTATION_TOPLEFT);
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 4.0);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 4.0);
    if (jpeg)
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    if (style & TILED) {
        TIFFSetField(tiff, TIFFTAG_TILEWIDTH, TILE);
        TIFFSetField(tiff, TIFFTAG_TILELENGTH, TILE);
    } else {
        TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, jpeg ? JPEG_STRIP_ROWS : STRIP_ROWS);
    }
    uint16_t ramp[256];
    for (int i = 0; i < 256; i++)
        ramp[i] = (uint16_t)((255 - i) * 257);
    if (style & PALETTE)
        TIFFSetField(tiff, TIFFTAG_COLORMAP, ramp, ramp, ramp);
}

static void put_sample(uint8_t *row, size_t index, const test_movie *movie, unsigned value)
{
    if (movie->style & (INVERTED | PALETTE))
        value = (1U << movie->bits) - 1 - value;
    if (movie->style & SIGNED)
        value -= 1U << (movie->bits - 1);
    float real = (float)value;
    uint16_t word = (uint16_t)value;
    if (movie->style & WIDE)
        memcpy(row + 4 * index, movie->style & REAL ? (void *)&real : (void *)&value, 4);
    else if (sample_bits(movie) == 16)
        memcpy(row + 2 * index, &word, 2);
    else
        test_put_bits(row, index * sample_bits(movie), sample_bits(movie), value);
}

/* A strip's or tile's pixels from (left, top) on, in one plane or, for -1, in all. */
static void put_block(TIFF *tiff, const test_movie *movie, long frame, int left, int top, int plane)
{
    bool tiled = movie->style & TILED, flipped = movie->style & FLIPPED;
    int samples = movie->style & COLOUR && plane < 0 ? 3 : 1, width = tiled ? TILE : movie->width;
    uint32_t rows = TILE;
    if (!tiled)
        TIFFGetField(tiff, TIFFTAG_ROWSPERSTRIP, &rows);
    size_t row_bytes = ((size_t)width * samples * sample_bits(movie) + 7) / 8;
    uint8_t *bytes = calloc(rows, row_bytes);
    require(bytes, "out of memory");
    int y = top;
    for (; y < top + (int)rows && y < movie->height; y++)
        for (int i = 0; i < width * samples; i++) {
            int x = left + i / samples;
            put_sample(bytes + (y - top) * row_bytes, i, movie,
                       test_component(movie, frame, flipped ? movie->width - 1 - x : x,
                                      flipped ? movie->height - 1 - y : y,
                                      plane < 0 ? i % samples : plane));
        }
    uint16_t sample = plane < 0 ? 0 : (uint16_t)plane;
    if (tiled)
        assert_true(TIFFWriteTile(tiff, bytes, left, top, 0, sample) > 0);
    else
        assert_true(TIFFWriteEncodedStrip(tiff, TIFFComputeStrip(tiff, top, sample), bytes,
                                          (tmsize_t)((y - top) * row_bytes)) > 0);
    free(bytes);
}

/* From the bottom up in odd frames, so that the strips are not in order in the file. */
void test_tiff_add(TIFF *tiff, const test_movie *movie, long frame)
{
    set_tags(tiff, movie);
    bool tiled = movie->style & TILED, planar = movie->style & PLANAR;
    int rows = tiled ? TILE : compression(movie) == COMPRESSION_JPEG ? JPEG_STRIP_ROWS : STRIP_ROWS;
    int last = (movie->height - 1) / rows * rows;
    for (int plane = planar ? 0 : -1; plane < (planar ? 3 : 0); plane++)
        for (int top = 0; top <= last; top += rows)
            for (int left = 0; left < movie->width; left += tiled ? TILE : movie->width)
                put_block(tiff, movie, frame, left, frame % 2 ? last - top : top, plane);
    assert_true(TIFFWriteDirectory(tiff));
}

const char *test_write_tiff(const test_movie *movie)
{
    TIFF *tiff = test_tiff_open(movie);
    for (long i = 0; i < movie->frames; i++)
        test_tiff_add(tiff, movie, i);
    TIFFClose(tiff);
    return test_scratch(movie->name);
}

const char *test_write_ome(const test_movie *movie)
{
    const char *planes = "";
    for (int i = 0; i < movie->frames; i++)
        planes = test_format("%s<Plane TheZ='0' TheC='0' TheT='%d' DeltaT='%.3f' DeltaTUnit='ms'/>",
                             planes, i, 1e3 * test_stamp(movie, i));
    test_movie described = *movie;
    described.text = test_format(
        "<?xml version='1.0'?><!-- synthetic --><OME xmlns='urn:x'><Image><Pixels "
        "DimensionOrder='XYZCT' SizeZ='1' SizeC='1' SizeT='%d' PhysicalSizeX='250' "
        "PhysicalSizeXUnit='nm' TimeIncrement='0.002'><TiffData/>%s</Pixels></Image></OME>",
        movie->frames, planes);
    return test_write_tiff(&described);
}

void test_tiff_label(TIFF *tiff, int position, double stamp_s)
{
    static char name[] = "MicroManager";
    static const TIFFFieldInfo FIELD = {MICROMANAGER, -1, -1, TIFF_ASCII, FIELD_CUSTOM, 1, 0, name};
    TIFFMergeFieldInfo(tiff, &FIELD, 1);
    TIFFSetField(tiff, MICROMANAGER,
                 test_format("{\"PositionIndex\":%d,\"ChannelIndex\":0,\"PixelSizeUm\":0.25,"
                             "\"ElapsedTime-ms\": \"%.3f\"}",
                             position, 1e3 * stamp_s));
}

const char *test_write_micromanager(const test_movie *movie)
{
    TIFF *tiff = test_tiff_open(movie);
    for (long i = 0; i < movie->frames; i++) {
        test_tiff_label(tiff, 0, test_stamp(movie, i));
        test_tiff_add(tiff, movie, i);
    }
    TIFFClose(tiff);
    return test_scratch(movie->name);
}

enum {
    IMAGEJ_DIRECTORY = 2 + 8 * 12 + 4,
    IMAGEJ_RESOLUTION = 8 + IMAGEJ_DIRECTORY,
    IMAGEJ_TEXT = IMAGEJ_RESOLUTION + 8
};

static void put_imagej_directory(FILE *file, const test_movie *movie, long text_size, long pixels,
                                 long next)
{
    const long entries[][4] = {
        {TIFFTAG_IMAGEWIDTH, TIFF_LONG, 1, movie->width},
        {TIFFTAG_IMAGELENGTH, TIFF_LONG, 1, movie->height},
        {TIFFTAG_BITSPERSAMPLE, TIFF_SHORT, 1, movie->bits},
        {TIFFTAG_PHOTOMETRIC, TIFF_SHORT, 1, PHOTOMETRIC_MINISBLACK},
        {TIFFTAG_IMAGEDESCRIPTION, TIFF_ASCII, text_size, IMAGEJ_TEXT},
        {TIFFTAG_STRIPOFFSETS, TIFF_LONG, 1, pixels},
        {TIFFTAG_STRIPBYTECOUNTS, TIFF_LONG, 1, movie->width * movie->height * movie->bits / 8},
        {TIFFTAG_XRESOLUTION, TIFF_RATIONAL, 1, IMAGEJ_RESOLUTION}};
    test_put(file, -1, 2, CF_COUNT(entries));
    for (int i = 0; i < CF_COUNT(entries); i++)
        for (int field = 0; field < 4; field++)
            test_put(file, -1, field < 2 ? 2 : 4, entries[i][field]);
    test_put(file, -1, 4, next);
}

void test_put_imagej(FILE *file, const test_movie *movie, const char *text)
{
    long text_size = (long)strlen(text) + 1, pixels = IMAGEJ_TEXT + text_size;
    long bytes = movie->width * movie->height * movie->bits / 8,
         end = pixels + movie->frames * bytes;
    long directories = movie->style & OLD ? 1 : movie->frames;
    test_put(file, 0, 8, 0x00000008002A4949);
    put_imagej_directory(file, movie, text_size, pixels, directories > 1 ? end : 0);
    test_put(file, -1, 8, 4 | 1ULL << 32);
    fwrite(text, 1, text_size, file);
    for (long i = 0; i < movie->frames; i++)
        for (int p = 0; p < movie->width * movie->height; p++)
            test_put(file, -1, movie->bits / 8,
                     test_value(movie, i, p % movie->width, p / movie->width));
    for (long i = 1; i < directories; i++)
        put_imagej_directory(file, movie, text_size, pixels + i * bytes,
                             i + 1 < directories ? end + i * IMAGEJ_DIRECTORY : 0);
}

const char *test_write_imagej(const test_movie *movie)
{
    const char *usual =
        test_format("ImageJ=\nimages=%d\nslices=%d\nunit=\\u00B5m\nfinterval=2\ntunit=ms\n",
                    movie->frames, movie->frames);
    FILE *file = test_create(movie->name);
    test_put_imagej(file, movie, movie->text ? movie->text : usual);
    fclose(file);
    return test_scratch(movie->name);
}
