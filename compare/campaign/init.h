/* A campaign table to start from. */
#ifndef CF_COMPARE_INIT_H
#define CF_COMPARE_INIT_H

#include <jansson.h>
#include <stdio.h>

#include "capflow/settings.h"

/* Looks through `folder` and its subfolders. `rows` gets an object for each recording, with the
 * keys recording, name, pixel_size_um, fps and note; it is NULL on the other ranks of a launch.
 * Paths are relative to `table_folder` if they lie in it, else absolute. That may be NULL. */
cf_status cf_init_survey(const char *folder, const char *table_folder, const cf_settings *settings,
                         const cf_monitor *monitor, json_t **rows, cf_error *error);

/* Writes the rows as CSV. Each of the `settings` fills its column. */
void cf_init_write(const json_t *rows, const cf_settings *settings, FILE *stream);

#endif
