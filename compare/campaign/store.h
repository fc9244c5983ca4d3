/* The stored measurement of one recording: its files, and a state that vouches for them.
 *
 * The state holds the keys that the files were made under and a checksum of each. Files are made in
 * a work folder and renamed in after their state, so whenever a run is killed, either every
 * checksum holds or the recording is measured again. Only files that a state lists are removed. */
#ifndef CF_COMPARE_STORE_H
#define CF_COMPARE_STORE_H

#include <stdint.h>

#include "compare/campaign/folder.h"

typedef struct {
    char current[CF_PATH_MAX], stale[CF_PATH_MAX], work[CF_PATH_MAX];
} cf_store;

cf_status cf_store_locate(cf_store *store, const cf_folder *folder, const char *name,
                          cf_error *error);

/* Whether recordings/NAME is capflow's to write in, rather than something of the user's. */
bool cf_store_is_ours(const cf_store *store);

/* The state, brought back from the stale ones if it is there. NULL if there is none, or if a file
 * is not as it was written. The caller releases it. */
cf_status cf_store_load(const cf_store *store, json_t **state, cf_error *error);

/* A state that lists no files. New reference. */
json_t *cf_store_new_state(void);

/* A key is a hash of all that a stage of the work depends on. */
bool cf_store_has_key(const json_t *state, const char *stage, uint64_t key);
void cf_store_set_key(json_t *state, const char *stage, uint64_t key);

/* Lists a file that is written in place, and so has no checksum. */
void cf_store_expect(json_t *state, const char *name);

/* Adds the files of the work folder to `state`, and makes both current. */
cf_status cf_store_commit(const cf_store *store, json_t *state, cf_error *error);

/* The keys of the measurement in any `folder`, unchecked; NULL if it has none. New reference. */
json_t *cf_store_keys_in(const char *folder);

/* Makes the measurement in `folder` the current one. */
cf_status cf_store_adopt(const cf_store *store, const char *folder, cf_error *error);

/* Moves the current files among the stale ones. `moved` says whether there were any. */
cf_status cf_store_retire(const cf_store *store, bool *moved, cf_error *error);

#endif
