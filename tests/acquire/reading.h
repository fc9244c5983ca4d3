/* Opening recordings in tests, and checking what they give. */
#ifndef CF_TESTS_ACQUIRE_READING_H
#define CF_TESTS_ACQUIRE_READING_H

#include "tests/acquire/fixtures.h"

/* Both fail the test on an error. */
cf_movie *test_open(const char *path, const cf_settings *settings);
cf_frame test_frame(cf_movie *movie, long index);

unsigned test_pixel(const cf_frame *frame, int x, int y);
uint64_t test_frame_hash(const cf_frame *frame);

/* The first warning with these words ("" for any); NULL if there is none. */
const char *test_warning(const cf_movie *movie, const char *words);

/* Frame `index` of the movie is frame `written` of the fixture. */
void assert_frame(cf_movie *movie, long index, const test_movie *fixture, long written);

/* Opening fails with this status and these words. */
void assert_refused(const char *path, const cf_settings *settings, cf_status status,
                    const char *words);

/* The paths that cf_recording_files gives, without their folders and each with a space after. */
const char *test_files_of(const char *path);

/* Overwrites a little-endian field of a file. */
void test_patch(const char *path, long position, int size, uint64_t value);
long test_file_size(const char *path);

#define assert_warns(movie, words)                                                                 \
    require(test_warning(movie, words), "no warning has \"%s\"", words)
#define assert_quiet(movie) require(!test_warning(movie, ""), "%s", test_warning(movie, ""))

#endif
