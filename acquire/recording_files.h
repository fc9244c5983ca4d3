/* Which files make up a recording, without reading its frames. */
#ifndef CF_ACQUIRE_RECORDING_FILES_H
#define CF_ACQUIRE_RECORDING_FILES_H

#include <stdbool.h>

#include "capflow/status.h"

typedef cf_status cf_file_visitor(void *user, const char *path, cf_error *error);

/* Calls `visit`, always in the same order, for each file that opening `path` would read: the file
 * with its sidecar or its further parts, or the members of a sequence. Stops at its first failure.
 * Fails as cf_movie_open does if there is no such recording. */
cf_status cf_recording_files(const char *path, cf_file_visitor *visit, void *user, cf_error *error);

/* Whether a listing of recordings should show this path, judged by names and a TIFF's first
 * pages. True for a movie
 * file and for a folder of numbered pictures. False for a sidecar, for a later part of a recording
 * in several files, and for a file that holds one picture. */
bool cf_looks_like_recording(const char *path);

#endif
