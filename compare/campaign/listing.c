#include "compare/campaign/listing.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/files.h"

static int is_real_entry(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

cf_status cf_list_folder(const char *folder, cf_entry_visitor *visit, void *user, cf_error *error)
{
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_real_entry, versionsort);
    if (count < 0 && errno != ENOENT && errno != ENOTDIR)
        return cf_fail(error, CF_BAD_FILE, "cannot list %s: %s", folder, strerror(errno));
    cf_status status = CF_OK;
    for (int i = 0; i < count; i++) {
        char path[CF_PATH_MAX];
        if (status == CF_OK)
            status = cf_path(path, error, "%s/%s", folder, entries[i]->d_name);
        if (status == CF_OK)
            status = visit(user, path, error);
        free(entries[i]);
    }
    free(entries);
    return status;
}
