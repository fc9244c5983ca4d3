/* The cells of a table file as they stand, before any header is looked for. */
#ifndef CF_COMMON_TABLE_GRID_H
#define CF_COMMON_TABLE_GRID_H

#include <stdbool.h>
#include <stddef.h>

#include "capflow/status.h"

/* Far above a campaign of thousands of recordings, yet cheap to refuse. */
enum {
    CF_TABLE_MAX_BYTES = 64 << 20,
    CF_TABLE_MAX_ROWS = 200000,
    CF_TABLE_MAX_COLUMNS = 1024,
    CF_TABLE_MAX_CELLS = 4000000
};

/* How many rows of titles and comments may stand above the header. */
enum {
    CF_TABLE_HEADER_ROWS = 200
};

typedef struct {
    char *text; /* trimmed; NULL if empty */
    bool typed; /* a spreadsheet's number, which always has a decimal point */
} cf_cell;

typedef struct {
    long line;
    int count;
    cf_cell *cells;
    bool comment; /* it started with '#', which is not kept */
    bool garbled; /* text follows a closing quote, so its cells cannot be told apart */
} cf_grid_row;

/* Empty rows are left out, but for the last. Start zeroed. */
typedef struct {
    cf_grid_row *rows;
    long count, room, cells;
    size_t bytes;
    char delimiter; /* 0 for a spreadsheet */
    bool ends_mid_line;
} cf_grid;

/* Cells come in reading order: `line` never falls, and `column` rises within it. */
cf_status cf_grid_put(cf_grid *grid, long line, int column, const char *text, bool typed,
                      cf_error *error);
void cf_grid_clear(cf_grid *grid);

bool cf_grid_row_is_empty(const cf_grid_row *row);

/* "" for a cell that is empty or beyond the row. */
const char *cf_grid_text(const cf_grid_row *row, int column);

/* Splits UTF-8 text, until `max_rows` are held. */
cf_status cf_grid_from_text(const char *text, char delimiter, long max_rows, cf_grid *grid,
                            cf_error *error);

/* Reads a workbook's `index`-th visible sheet; `found` is false if there are not so many. */
cf_status cf_grid_from_xlsx(const char *bytes, size_t size, int index, cf_grid *grid, bool *found,
                            cf_error *error);

#endif
