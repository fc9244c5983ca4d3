/* Numbered pictures: their order, their gaps, and what lies beside them. */
#include <unistd.h>

#include "acquire/recording_files.h"
#include "acquire/write.h"
#include "common/files.h"
#include "tests/acquire/reading.h"
#include "tests/acquire/tiff_fixtures.h"

static const test_movie GREY = {NULL, 8, 0, "png", "gray", .width = 9, .height = 6};

/* Writes frames 0, 1, ... under the names, which have spaces between, and returns the folder. */
static const char *write_folder(const char *folder, const test_movie *kind, const char *names)
{
    cf_error error;
    assert_ok(cf_make_folder(test_scratch(folder), &error));
    test_movie picture = *kind;
    for (long frame = 0; *names; frame++, names += strspn(names, " ")) {
        int length = (int)strcspn(names, " ");
        picture.name = test_format("%s/%.*s", folder, length, names);
        names += length;
        if (picture.pixels) {
            test_write_picture(&picture, frame);
        } else {
            TIFF *tiff = test_tiff_open(&picture);
            test_tiff_add(tiff, &picture, frame);
            TIFFClose(tiff);
        }
    }
    return test_scratch(folder);
}

static void every_kind_of_picture_is_read_and_may_be_cut(void **state)
{
    (void)state;
    const test_movie kinds[] = {{"png", 8, 0, "png", "gray"},
                                {"PNG", 16, 0, "png", "gray16be"},
                                {"png", 8, PALETTE, "png", "pal8"},
                                {"png", 16, COLOUR, "png", "rgb48be"},
                                {"bmp", 8, COLOUR, "bmp", "bgr24"},
                                {"bmp", 8, PALETTE, "bmp", "pal8"},
                                {"jpg", 8, INEXACT, "mjpeg", "yuvj420p"},
                                {"tif", 12, PACKED},
                                {"tiff", 16, 0, "lzw"}};
    for (int i = 0; i < CF_COUNT(kinds); i++) {
        test_movie kind = kinds[i];
        kind.width = 9;
        kind.height = 6;
        const char *e = kind.name;
        const char *folder = write_folder(test_format("kind%d", i), &kind,
                                          test_format("f8.%s f9.%s f10.%s", e, e, e));
        cf_movie *movie = test_open(folder, NULL);
        assert_quiet(movie);
        for (long frame = 2; frame >= 0; frame--) {
            cf_frame read = test_frame(movie, frame);
            if (kind.style & INEXACT)
                assert_near(test_pixel(&read, (int)frame, 3), 220, 8);
            else
                assert_frame(movie, frame, &kind, frame);
        }
        cf_movie_close(movie);
        const char *last = test_format("%s/f10.%s", folder, e);
        for (long size = test_file_size(last) - 1; size >= 0; size--) {
            assert_int_equal(truncate(last, size), 0);
            movie = test_open(folder, NULL);
            if (!test_warning(movie, "cut short: 2 of 3"))
                assert_frame(movie, 2, &kind, 2);
            cf_movie_close(movie);
        }
    }
}

static void the_counter_is_found_and_its_gaps_are_time(void **state)
{
    (void)state;
    const struct {
        const char *names;
        double last; /* the third frame's time at 1 frame/s */
    } cases[] = {{"9.png 10.png 11.png", 2},
                 {"run3_0998.png run3_0999.png run3_1004.png", 6},
                 {"img_01_cam2.png img_02_cam2.png img_04_cam2.png", 3},
                 {"shot-1.png shot-2.png shot-3.png", 2},
                 {"Img-002.png Img-001.png Img000.png", 2},
                 {"a1.png a2.png a3.png background.png b7.png ._a4.png a5.txt", 2}};
    for (int i = 0; i < CF_COUNT(cases); i++) {
        const char *folder = write_folder(test_format("case [%d]", i), &GREY, cases[i].names);
        cf_movie *movie = test_open(folder, test_settings("fps", "1", NULL));
        assert_int_equal(cf_movie_describe(movie)->frames, 3);
        for (long frame = 0; frame < 3; frame++)
            assert_frame(movie, frame, &GREY, frame);
        assert_near(cf_movie_time(movie, 2), cases[i].last, 0);
        assert_int_equal(test_warning(movie, "gaps in time") != NULL, cases[i].last > 2);
        assert_int_equal(test_warning(movie, "2 pictures outside") != NULL, i == 5);
        assert_true(cf_looks_like_recording(folder));
        cf_movie_close(movie);
    }
    assert_string_equal(test_files_of(test_scratch("case [5]")), "a1.png a2.png a3.png ");
}

static void two_series_are_never_one_movie(void **state)
{
    (void)state;
    const char *folder =
        write_folder("two", &GREY, "c0_t1.png c0_t2.png c0_t3.png c1_t1.png c1_t2.png c1_t3.png");
    assert_refused(folder, NULL, CF_BAD_SETTING, "two/c0_t*.png'");
    assert_refused(test_scratch("two/*.png"), NULL, CF_BAD_SETTING, "more than one series");
    cf_movie *movie = test_open(test_scratch("two/c1_*"), NULL);
    assert_frame(movie, 0, &GREY, 3);
    cf_movie_close(movie);
    assert_refused(test_scratch("two/c2_*"), NULL, CF_BAD_FILE, "no file matches");
}

static void names_without_a_counter_need_a_glob(void **state)
{
    (void)state;
    assert_refused(write_folder("odd", &GREY, "f9_1405.png f10_1411.png"), NULL, CF_BAD_FILE,
                   "not numbered");
    cf_movie *movie = test_open(test_scratch("odd/*.png"), NULL);
    assert_warns(movie, "natural order");
    assert_frame(movie, 1, &GREY, 1);
    cf_movie_close(movie);
    assert_refused(write_folder("twins", &GREY, "1.png 01.png 2.png"), NULL, CF_BAD_FILE,
                   "same number");
    assert_refused(write_folder("none", &GREY, "a.txt"), NULL, CF_BAD_FILE, "no TIFF, PNG");
    assert_false(cf_looks_like_recording(test_scratch("none")));
    assert_false(cf_looks_like_recording(test_scratch("twins/2.png")));
}

static void numbered_stacks_lose_no_page(void **state)
{
    (void)state;
    const char *folder = write_folder("stacks", &GREY, "");
    test_movie stack = {"stacks/run1.tif", 8, .width = 4, .height = 4, .frames = 2};
    test_write_tiff(&stack);
    stack.name = "stacks/run2.tif";
    assert_true(cf_looks_like_recording(test_write_tiff(&stack)));
    assert_refused(folder, NULL, CF_BAD_SETTING, "several pages");
    assert_false(cf_looks_like_recording(folder));
}

static void a_member_of_another_size_is_an_error(void **state)
{
    (void)state;
    cf_error error;
    cf_frame frame;
    test_movie wider = GREY;
    wider.width++;
    write_folder("sizes", &GREY, "1.png 3.png");
    cf_movie *movie = test_open(write_folder("sizes", &wider, "2.png"), NULL);
    assert_fails(cf_movie_read(movie, 1, &frame, &error), CF_BAD_FILE, "2.png: frame 1 is 10 x 6");
    cf_movie_close(movie);
}

static void our_png_keeps_its_colours(void **state)
{
    (void)state;
    cf_error error;
    for (int bits = 2; bits <= 8; bits += 6) { /* few enough colours for a palette, then too many */
        test_movie noise = {"ours.png", bits};
        uint8_t pixels[20][64];
        for (int p = 0; p < 20 * 64; p++)
            pixels[p / 64][p % 64] = (uint8_t)test_value(&noise, 0, p, 0);
        assert_ok(cf_write_rgb_png(test_scratch(noise.name), *pixels, 20, 20, 64, &error));
        cf_movie *movie = test_open(test_scratch(noise.name), NULL);
        cf_frame frame = test_frame(movie, 0);
        for (int p = 0; p < 400; p++) {
            const uint8_t *rgb = &pixels[p / 20][p % 20 * 3];
            assert_near(test_pixel(&frame, p % 20, p / 20),
                        0.299 * rgb[0] + 0.587 * rgb[1] + 0.114 * rgb[2], 0.51);
        }
        cf_movie_close(movie);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_picture_is_read_and_may_be_cut),
        cmocka_unit_test(the_counter_is_found_and_its_gaps_are_time),
        cmocka_unit_test(two_series_are_never_one_movie),
        cmocka_unit_test(names_without_a_counter_need_a_glob),
        cmocka_unit_test(numbered_stacks_lose_no_page),
        cmocka_unit_test(a_member_of_another_size_is_an_error),
        cmocka_unit_test(our_png_keeps_its_colours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
