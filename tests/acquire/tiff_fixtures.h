/* TIFF pages written by libtiff, for tests that put a file together themselves. */
#ifndef CF_TESTS_ACQUIRE_TIFF_FIXTURES_H
#define CF_TESTS_ACQUIRE_TIFF_FIXTURES_H

#include <tiffio.h>

#include "tests/acquire/fixtures.h"

/* Sets movie->text as the description. */
TIFF *test_tiff_open(const test_movie *movie);

/* Ends the page, so any further tag is set before. The resolution is 4 pixels a unit. */
void test_tiff_add(TIFF *tiff, const test_movie *movie, long frame);

/* Gives the next page Micro-Manager's JSON. */
void test_tiff_label(TIFF *tiff, int position, double stamp_s);

#endif
