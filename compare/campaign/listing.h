/* The names in a folder. */
#ifndef CF_COMPARE_LISTING_H
#define CF_COMPARE_LISTING_H

#include "capflow/status.h"

typedef cf_status cf_entry_visitor(void *user, const char *path, cf_error *error);

/* Calls `visit` for each entry, in natural order, and stops at its first failure. The visitor may
 * change the folder. A folder that does not exist is empty. */
cf_status cf_list_folder(const char *folder, cf_entry_visitor *visit, void *user, cf_error *error);

#endif
