#include "tests/acquire/fixtures.h"

#include "common/files.h"

#define X264 "libx264", "yuv420p"

static const test_fixture FIXTURES[] = {
    {test_write_cine, "Phantom Cine", {"8.cine", 8}},
    {test_write_cine, "Phantom Cine", {"14.cine", 14, OLD}},
    {test_write_cine, "Phantom Cine", {"flipped.cine", 12, FLIPPED}},
    {test_write_cine, "Phantom Cine", {"packed10.cine", 12, PACKED | INEXACT}},
    {test_write_cine, "Phantom Cine", {"packed12.cine", 12, PACKED | FLIPPED}},
    {test_write_cine, "Phantom Cine", {"colour.cine", 8, COLOUR}},
    {test_write_cine, "Phantom Cine", {"bayer.cine", 12, MOSAIC | INEXACT}},
    {test_write_mraw, "Photron MRAW", {"cih.mraw", 8, OLD}},
    {test_write_mraw, "Photron MRAW", {"packed_cihx.mraw", 12, PACKED}},
    {test_write_mraw, "Photron MRAW", {"low.mraw", 10}},
    {test_write_mraw, "Photron MRAW", {"high.mraw", 12, HIGH_END | OLD}},
    {test_write_mraw, "Photron MRAW", {"colour_cihx.mraw", 8, COLOUR}},
    {test_write_norpix, "NorPix SEQ", {"8.seq", 8}},
    {test_write_norpix, "NorPix SEQ", {"old.seq", 12, OLD}},
    {test_write_norpix, "NorPix SEQ", {"colour.seq", 8, COLOUR | OLD}},
    {test_write_raw, "raw", {"8.raw", 8}},
    {test_write_raw, "raw", {"12.raw", 12, BIG_END}},
    {test_write_raw, "raw", {"10.raw", 10, PACKED}},
    {test_write_tiff, "TIFF", {"8.tif", 8}},
    {test_write_tiff, "TIFF", {"16.tif", 16, BIG_END}},
    {test_write_tiff, "TIFF", {"packed.tif", 12, PACKED}},
    {test_write_tiff, "TIFF", {"4.tif", 4, PACKED | INVERTED}},
    {test_write_tiff, "TIFF", {"flipped.tif", 8, FLIPPED}},
    {test_write_tiff, "BigTIFF", {"big.tif", 16, BIG | BIG_END | INVERTED, "deflate"}},
    {test_write_tiff, "TIFF", {"lzw.tif", 8, PALETTE, "lzw"}},
    {test_write_tiff, "TIFF", {"tiles.tif", 12, TILED | PACKED, "packbits"}},
    {test_write_tiff, "TIFF", {"signed.tif", 16, SIGNED | TILED | BIG_END}},
    {test_write_tiff, "TIFF", {"float.tif", 16, REAL | WIDE | BIG_END}},
    {test_write_tiff, "TIFF", {"32.tif", 16, WIDE, "lzw"}},
    {test_write_tiff, "TIFF", {"rgb.tif", 16, COLOUR}},
    {test_write_tiff, "TIFF", {"planar.tif", 8, COLOUR | PLANAR}},
    {test_write_tiff, "TIFF", {"planar_tiles.tif", 8, COLOUR | PLANAR | TILED, "deflate"}},
    {test_write_tiff, "TIFF", {"jpeg.tif", 8, COLOUR | INEXACT, "jpeg"}},
    {test_write_imagej, "ImageJ TIFF", {"imagej.tif", 8}},
    {test_write_imagej, "ImageJ TIFF", {"imagej_long.tif", 16, OLD}},
    {test_write_ome, "OME-TIFF", {"a.ome.tif", 16}},
    {test_write_micromanager, "Micro-Manager TIFF", {"mm.tif", 16}},
    {test_write_video, "AVI", {"grey.avi", 8, 0, "rawvideo", "gray"}},
    {test_write_video, "AVI", {"24.avi", 8, COLOUR, "rawvideo", "bgr24"}},
    {test_write_video, "AVI", {"palette.avi", 8, PALETTE, "rawvideo", "pal8"}},
    {test_write_video, "AVI", {"mjpeg.avi", 8, INEXACT, "mjpeg", "yuvj420p"}},
    {test_write_video, "MKV", {"ffv1.mkv", 16, 0, "ffv1", "gray16le"}},
    {test_write_video, "MKV", {"rgb.mkv", 12, COLOUR, "ffv1", "gbrp12le"}},
    {test_write_video, "MOV", {"png.mov", 8, COLOUR, "png", "rgb24"}},
    {test_write_video, "MP4", {"10.mp4", 10, 0, "libx264", "yuv420p10le", "qp=0"}},
    {test_write_video, "MP4", {"h264.mp4", 8, INEXACT, X264, "movflags=faststart"}},
};

const test_fixture *test_fixture_at(int index)
{
    return index < CF_COUNT(FIXTURES) ? &FIXTURES[index] : NULL;
}

test_movie test_sized(const test_fixture *fixture, int width, int height, int frames, unsigned seed)
{
    test_movie movie = fixture->movie;
    int odd = movie.pixels && strstr(movie.pixels, "420");
    movie.width = width + (width & odd);
    movie.height = height + (height & odd);
    movie.frames = frames;
    movie.seed = seed;
    return movie;
}

cf_settings *test_settings_for(const test_movie *movie)
{
    if (strcmp(cf_path_extension(movie->name), "raw") != 0)
        return NULL;
    return test_settings("raw_width", test_format("%d", movie->width), "raw_height",
                         test_format("%d", movie->height), "raw_bits",
                         test_format("%d", movie->bits), "raw_offset", "5", "raw_packed",
                         movie->style & PACKED ? "yes" : "no", "raw_big_endian",
                         movie->style & BIG_END ? "yes" : "no", NULL);
}

unsigned test_value(const test_movie *movie, long frame, int x, int y)
{
    uint64_t key = (((uint64_t)movie->seed << 20 ^ frame) << 12 ^ y) << 12 ^ x;
    for (int round = 0; round < 3;
         round++) /* a multiplicative hash, with its high half folded in */
        key = (key ^ key >> 32 ^ 1) * UINT64_C(0x9E3779B97F4A7C15);
    return (unsigned)(key >> (64 - movie->bits));
}

unsigned test_component(const test_movie *movie, long frame, int x, int y, int component)
{
    unsigned value = test_value(movie, frame, x, y);
    return movie->style & TINTED ? value * (2 - component) / 2 : value;
}

double test_stamp(const test_movie *movie, long frame)
{
    return movie->stamps ? movie->stamps[frame] : (double)frame / TEST_FPS;
}

FILE *test_create(const char *name)
{
    FILE *file = fopen(test_scratch(name), "wb");
    require(file, "cannot write %s", name);
    return file;
}

void test_put(FILE *file, long position, int size, uint64_t value)
{
    if (position >= 0)
        fseek(file, position, SEEK_SET);
    for (int i = 0; i < size; i++)
        fputc((int)(value >> 8 * i & 255), file);
}

void test_put_bits(uint8_t *bytes, size_t position, int bits, unsigned value)
{
    for (int i = bits - 1; i >= 0; i--, position++)
        bytes[position / 8] |= (uint8_t)((value >> i & 1) << (7 - position % 8));
}
