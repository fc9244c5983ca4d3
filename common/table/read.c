/* Finds the table in a file: its delimiter or sheet, its header, its columns and its data rows.
 * The header is the row that holds the most known names. */
#include "common/table/layout.h"

#include <stdlib.h>
#include <string.h>

#include "common/csv_writer.h"
#include "common/text.h"
#include "common/units.h"

enum {
    MAX_SHEETS = 64
};

bool cf_table_has_extension(const char *path)
{
    static const char *const KINDS[] = {"csv", "tsv", "tab", "txt", "xlsx", "xlsm", "xls", "ods"};
    for (int i = 0; i < CF_COUNT(KINDS); i++)
        if (strcasecmp(cf_path_extension(path), KINDS[i]) == 0)
            return true;
    return false;
}

/* A header behind '#', as NumPy writes it, counts only if there is no other. */
static int header_score(const cf_grid_row *row, const char *const *extra)
{
    int known = 0;
    for (int k = 0; k < row->count; k++)
        known += row->cells[k].text && cf_header_read(row->cells[k].text, extra).name;
    return known && !row->comment ? known + CF_TABLE_MAX_COLUMNS : known;
}

/* Returns the best score, 0 if no row is a header. */
static int find_header(const cf_grid *grid, const char *const *extra, long *index)
{
    int best = 0;
    for (long i = 0; i < grid->count && i < CF_TABLE_HEADER_ROWS; i++) {
        int score = header_score(&grid->rows[i], extra);
        if (score > best) {
            best = score;
            *index = i;
        }
    }
    return best;
}

static char choose_delimiter(const char *text, const char *const *extra)
{
    char chosen = ',';
    int best = 0;
    for (const char *delimiter = ",;\t|"; *delimiter; delimiter++) {
        cf_grid top = {0};
        long index = 0;
        /* A wrong delimiter may well fail; the rows before that still count. */
        (void)cf_grid_from_text(text, *delimiter, CF_TABLE_HEADER_ROWS, &top, NULL);
        int score = find_header(&top, extra, &index);
        if (score > best) {
            best = score;
            chosen = *delimiter;
        }
        cf_grid_clear(&top);
    }
    return chosen;
}

static cf_status load_text(const char *bytes, size_t size, const char *const *extra,
                           const cf_monitor *monitor, cf_table *table, cf_error *error)
{
    char *text = NULL;
    bool guessed = false;
    CF_TRY(cf_text_decode(bytes, size, &text, &guessed, error));
    if (guessed)
        cf_warn(monitor,
                "%s is not Unicode, so it is read as Windows-1252; if names look wrong, save it as "
                "UTF-8",
                table->path);
    /* DOS ends a file with Ctrl-Z. */
    size_t length = strlen(text);
    if (length && text[length - 1] == '\x1A')
        text[length - 1] = '\0';
    cf_status status = cf_grid_from_text(text, choose_delimiter(text, extra), CF_TABLE_MAX_ROWS + 1,
                                         &table->grid, error);
    free(text);
    return status;
}

/* Takes the sheet with the best header, the first of equals. */
static cf_status load_workbook(const char *bytes, size_t size, const char *const *extra,
                               const cf_monitor *monitor, cf_table *table, cf_error *error)
{
    int best = 0, chosen = 0, candidates = 0;
    bool found = true;
    for (int index = 0; found && index < MAX_SHEETS; index++) {
        cf_grid sheet = {0};
        long header = 0;
        cf_status status = cf_grid_from_xlsx(bytes, size, index, &sheet, &found, error);
        int score = find_header(&sheet, extra, &header);
        candidates += score > 0;
        if (score > best) {
            cf_grid before = table->grid;
            table->grid = sheet;
            sheet = before;
            best = score;
            chosen = index;
        }
        cf_grid_clear(&sheet);
        CF_TRY(status);
    }
    if (candidates > 1)
        cf_warn(monitor, "%s: %d sheets look like tables, and only sheet %d is read", table->path,
                candidates, chosen + 1);
    return CF_OK;
}

/* Takes a row of units under the header, such as "um", "[mPa.s]", "-", if `row` is one. */
static bool take_units(cf_table *table, const cf_grid_row *row)
{
    for (int pass = 0, units = 0; pass < 2; pass++) {
        for (int k = 0; k < table->column_count; k++) {
            cf_column *column = &table->columns[k];
            const char *text = cf_grid_text(row, column->source);
            int skip = *text == '[' || *text == '(';
            char unit[CF_HEADER_ROOM];
            snprintf(unit, sizeof unit, "%.*s", (int)strcspn(text + skip, "])"), text + skip);
            if (!*unit || strcmp(unit, "-") == 0 || !column->meaning.name)
                continue;
            if (!cf_unit_is_known(unit))
                return false;
            units += strcmp(unit, "1") != 0 && cf_column_is_numeric(column);
            if (pass == 1 && !*column->meaning.unit)
                memcpy(column->meaning.unit, unit, sizeof unit);
        }
        if (!units)
            return false;
    }
    return true;
}

static bool is_used(const cf_table *table, int source)
{
    for (const cf_grid_row *row = table->header; row < table->grid.rows + table->grid.count; row++)
        if ((row == table->header || !row->comment) && *cf_grid_text(row, source))
            return true;
    return false;
}

static cf_status find_columns(cf_table *table, const char *const *extra, cf_error *error)
{
    /* In text, cells beyond the header are a fault of their row; in a sheet they are notes. */
    int width = table->header->count;
    for (long i = 0; i < table->grid.count && !table->grid.delimiter; i++)
        width = table->grid.rows[i].count > width ? table->grid.rows[i].count : width;
    table->columns = calloc((size_t)width, sizeof *table->columns);
    if (!table->columns)
        return cf_no_memory(error);
    for (int source = 0; source < width; source++) {
        if (!is_used(table, source))
            continue;
        const char *text = cf_grid_text(table->header, source);
        cf_column column = {.meaning = cf_header_read(text, extra), .source = source};
        snprintf(column.label, sizeof column.label, "column %d", source + 1);
        int twin = column.meaning.name ? cf_table_find(table, column.meaning.name) : -1;
        if (twin >= 0)
            return cf_fail(error, CF_BAD_SETTING,
                           "row %ld: the columns \"%s\" and \"%s\" are both %s; keep one",
                           table->header->line, cf_table_header(table, twin), text,
                           column.meaning.name);
        table->columns[table->column_count++] = column;
    }
    return CF_OK;
}

static cf_status check_column(const cf_table *table, int index, const char *const *extra,
                              const cf_monitor *monitor, cf_error *error)
{
    const cf_column *column = &table->columns[index];
    const cf_header *meaning = &column->meaning;
    const char *text = cf_table_header(table, index);
    const char *near = meaning->name ? NULL : cf_header_suggest(text, extra);
    if (near && cf_table_find(table, near) < 0)
        cf_warn(monitor,
                "%s: the column \"%s\" is unknown and only carried through; did you mean %s?",
                table->path, text, near);
    bool measured = meaning->setting
                        ? cf_column_is_numeric(column) || meaning->setting->kind == CF_KIND_NUMBERS
                        : meaning->name && cf_unit_is_known(meaning->unit);
    double factor = 1;
    if (!measured || !*meaning->unit ||
        cf_unit_factor(meaning->unit, meaning->setting ? meaning->setting->unit : "", &factor,
                       error) == CF_OK)
        return CF_OK;
    cf_error_prefix(error, "row %ld, column \"%s\"", table->header->line, text);
    return CF_BAD_SETTING;
}

static bool repeats_header(const cf_table *table, const cf_grid_row *row)
{
    for (int k = 0; k < row->count || k < table->header->count; k++)
        if (strcmp(cf_grid_text(row, k), cf_grid_text(table->header, k)) != 0)
            return false;
    return true;
}

static cf_status find_rows(cf_table *table, const cf_monitor *monitor, cf_error *error)
{
    table->rows = calloc((size_t)table->grid.count, sizeof *table->rows);
    if (!table->rows)
        return cf_no_memory(error);
    long first = table->header - table->grid.rows + 1;
    if (first < table->grid.count && take_units(table, &table->grid.rows[first]))
        first++;
    for (long i = first; i < table->grid.count; i++) {
        const cf_grid_row *row = &table->grid.rows[i];
        if (row->comment && row->count == table->header->count && *cf_grid_text(row, 1))
            cf_warn(monitor, "%s: row %ld starts with #, so it is skipped as a comment",
                    table->path, row->line);
        if (!row->comment && !cf_grid_row_is_empty(row) && !repeats_header(table, row))
            table->rows[table->row_count++] = i;
    }
    return CF_OK;
}

/* Takes off the apostrophes of cf_csv_text, and learns the table's decimal mark. */
static void settle_cells(cf_table *table)
{
    table->style.semicolons = table->grid.delimiter == ';';
    for (long i = 0; i < table->grid.count; i++)
        for (int k = 0; k < table->grid.rows[i].count; k++) {
            char *text = table->grid.rows[i].cells[k].text;
            if (text && *text == '\'' && cf_csv_needs_guard(text))
                memmove(text, text + 1, strlen(text));
        }
    for (long i = 0; i < table->row_count; i++)
        for (int k = 0; k < table->column_count; k++) {
            const cf_column *column = &table->columns[k];
            const char *text = cf_table_text(table, i, k);
            if (*text && cf_column_is_numeric(column) &&
                !table->grid.rows[table->rows[i]].cells[column->source].typed)
                cf_decimal_observe(&table->style, text);
        }
}

static cf_status parse(const char *bytes, size_t size, const char *const *extra,
                       const cf_monitor *monitor, cf_table *table, cf_error *error)
{
    if (size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0)
        CF_TRY(load_workbook(bytes, size, extra, monitor, table, error));
    else
        CF_TRY(load_text(bytes, size, extra, monitor, table, error));
    long header = 0;
    if (!find_header(&table->grid, extra, &header))
        return cf_fail(error, CF_BAD_FILE,
                       "no header row with a known column, such as recording, or d, eps and V; "
                       "columns are separated by commas, semicolons or tabs");
    table->header = &table->grid.rows[header];
    CF_TRY(find_columns(table, extra, error));
    CF_TRY(find_rows(table, monitor, error));
    for (int k = 0; k < table->column_count; k++)
        CF_TRY(check_column(table, k, extra, monitor, error));
    settle_cells(table);
    return CF_OK;
}

cf_status cf_table_read(const char *path, const char *const *extra, const cf_monitor *monitor,
                        cf_table **table, cf_error *error)
{
    char *bytes = NULL;
    size_t size = 0;
    cf_table *fresh = calloc(1, sizeof *fresh);
    if (!fresh)
        return cf_no_memory(error);
    cf_status status;
    CF_STEP(cf_path(fresh->path, error, "%s", path));
    CF_STEP(cf_read_file(path, CF_TABLE_MAX_BYTES, &bytes, &size, error));
    status = parse(bytes, size, extra, monitor, fresh, error);
    if (status != CF_OK) {
        cf_error_prefix(error, "%s", path);
        goto done;
    }
    *table = fresh;
    fresh = NULL;
done:
    free(bytes);
    cf_table_free(fresh);
    return status;
}

void cf_table_free(cf_table *table)
{
    if (!table)
        return;
    cf_grid_clear(&table->grid);
    free(table->rows);
    free(table->columns);
    free(table);
}
