/* Paths, folders, and files that appear whole or not at all. */
#ifndef CF_COMMON_FILES_H
#define CF_COMMON_FILES_H

#include <stdbool.h>
#include <stdio.h>

#include "common/fail.h"

enum {
    CF_PATH_MAX = 4096
};

/* Formats into a buffer of CF_PATH_MAX bytes; fails rather than cut the path short. */
cf_status cf_path(char *path, cf_error *error, const char *format, ...) CF_PRINTF(3);

/* What follows the last slash, and the last dot after that ("" if none). Both point into `path`. */
const char *cf_path_name(const char *path);
const char *cf_path_extension(const char *path);

bool cf_is_file(const char *path);
bool cf_is_folder(const char *path);

/* Makes a folder and its parents. */
cf_status cf_make_folder(const char *path, cf_error *error);

/* Removes a file, or a folder with all in it, without following links. Absent is fine. */
cf_status cf_remove_tree(const char *path, cf_error *error);

/* Reads a whole file of at most `limit` bytes and ends it with a NUL. The caller frees it. */
cf_status cf_read_file(const char *path, size_t limit, char **bytes, size_t *size, cf_error *error);

/* A file under a temporary name beside its final one. Write to `stream` without checking each
 * call, or hand `temporary` to a library or program that wants a path. */
typedef struct {
    FILE *stream;
    char path[CF_PATH_MAX], temporary[CF_PATH_MAX];
} cf_output;

/* The final name is `folder`/`name`, or `name` alone when `folder` is NULL. */
cf_status cf_output_open(cf_output *output, const char *folder, const char *name, cf_error *error);

/* Flushes to disk and renames into place. On any write error, removes the temporary file. */
cf_status cf_output_commit(cf_output *output, cf_error *error);

/* Removes the temporary file. Does nothing after a commit or to a zeroed struct. */
void cf_output_discard(cf_output *output);

cf_status cf_write_file(const char *folder, const char *name, const void *bytes, size_t size,
                        cf_error *error);

/* Whether a file's name is that of a cf_output which was never committed. */
bool cf_is_temporary_name(const char *name);

#endif
