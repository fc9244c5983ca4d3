/* What a header cell means: "Bore (mm)", "bore_mm" and "BORE / mm" are one column. */
#ifndef CF_COMMON_TABLE_HEADER_H
#define CF_COMMON_TABLE_HEADER_H

#include "common/setting_table.h"

enum {
    CF_HEADER_ROOM = 128
};

typedef struct {
    const char *name;          /* NULL for an unknown column */
    const cf_setting *setting; /* NULL for one that is not a setting */
    char unit[CF_HEADER_ROOM]; /* "" if the header states none */
} cf_header;

/* `extra` is as in cf_table_read. */
cf_header cf_header_read(const char *text, const char *const *extra);

/* The known name that an unknown header may have been meant as; NULL if there is none. */
const char *cf_header_suggest(const char *text, const char *const *extra);

#endif
