/* What the libFuzzer targets share. */
#ifndef CF_TESTS_FUZZ_H
#define CF_TESTS_FUZZ_H

#include "capflow/acquire.h"
#include "tests/support/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* Replaces the file's contents. */
void fuzz_write(const char *path, const void *bytes, size_t size);

/* Opens a recording and reads some frames. Aborts if it breaks a promise of acquire.h. */
void fuzz_read(const char *path);

#endif
