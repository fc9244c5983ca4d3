/* The values in an .xlsx workbook (ECMA-376): a zip of XML parts. workbook.xml lists the sheets,
 * its .rels gives their files, and a cell of type "s" is an index into the shared strings. */
#include "common/table/grid.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <zip.h>

#include "common/fail.h"
#include "common/text.h"
#include "common/units.h"
#include "common/xml.h"

/* Excel allows 32767 characters in a cell, of up to four bytes each. */
enum {
    CELL_ROOM = 1 << 17,
    MAX_SHEET_ROW = 1 << 20
};

typedef struct {
    zip_t *archive;
    xmlDoc *workbook, *relations, *strings, *sheet;
    const xmlNode **string_items;
    long string_count;
    char *cell; /* CELL_ROOM bytes of work space */
} book;

static cf_status damaged(const char *what, cf_error *error)
{
    return cf_fail(error, CF_BAD_FILE, "not a whole .xlsx workbook (%s); save it again, or as CSV",
                   what);
}

static cf_status read_part(zip_t *archive, const char *target, xmlDoc **document, cf_error *error)
{
    char name[256];
    snprintf(name, sizeof name, *target == '/' ? "%s" : "xl/%s", target + (*target == '/'));
    zip_stat_t about;
    if (zip_stat(archive, name, ZIP_FL_NOCASE, &about) != 0)
        return damaged(name, error);
    if (about.size > CF_TABLE_MAX_BYTES)
        return cf_fail(error, CF_BAD_FILE, "%s unpacks to more than the limit of %d MB", name,
                       CF_TABLE_MAX_BYTES >> 20);
    char *bytes = malloc(about.size + 1);
    if (!bytes)
        return cf_no_memory(error);
    zip_file_t *file = zip_fopen_index(archive, about.index, 0);
    /* Reading past the end is what makes libzip check the CRC. */
    bool whole = file && zip_fread(file, bytes, about.size) == (zip_int64_t)about.size &&
                 zip_fread(file, bytes + about.size, 1) == 0;
    cf_status status =
        whole ? cf_xml_parse(bytes, about.size, document, error) : damaged(name, error);
    if (file)
        zip_fclose(file);
    free(bytes);
    return status;
}

static bool ends_with(const char *text, const char *end)
{
    return text && strlen(text) >= strlen(end) &&
           strcmp(text + strlen(text) - strlen(end), end) == 0;
}

static bool has_value(const xmlNode *node, const char *attribute, const char *value)
{
    const char *text = cf_xml_attribute(node, attribute);
    return text && value && strcmp(text, value) == 0;
}

/* The file of the relation with this Id, or of the shared strings for NULL. */
static const char *find_target(const book *source, const char *id)
{
    for (const xmlNode *node =
             cf_xml_child(xmlDocGetRootElement(source->relations), "Relationship");
         node; node = cf_xml_next(node, "Relationship"))
        if (id ? has_value(node, "Id", id)
               : ends_with(cf_xml_attribute(node, "Type"), "/sharedStrings"))
            return cf_xml_attribute(node, "Target");
    return NULL;
}

static const xmlNode *visible_sheet(const book *source, int index)
{
    const xmlNode *list = cf_xml_child(xmlDocGetRootElement(source->workbook), "sheets");
    const xmlNode *sheet = cf_xml_child(list, "sheet");
    for (; sheet; sheet = cf_xml_next(sheet, "sheet"))
        if ((!cf_xml_attribute(sheet, "state") || has_value(sheet, "state", "visible")) &&
            index-- == 0)
            break;
    return sheet;
}

static cf_status read_strings(book *source, cf_error *error)
{
    const char *target = find_target(source, NULL);
    if (!target)
        return CF_OK;
    CF_TRY(read_part(source->archive, target, &source->strings, error));
    xmlNode *root = xmlDocGetRootElement(source->strings);
    source->string_items = calloc(xmlChildElementCount(root) + 1, sizeof(const xmlNode *));
    if (!source->string_items)
        return cf_no_memory(error);
    for (const xmlNode *item = cf_xml_child(root, "si"); item; item = cf_xml_next(item, "si"))
        source->string_items[source->string_count++] = item;
    return CF_OK;
}

/* A string is one <t>, or runs of formatted text that each hold one. */
static void join_runs(const xmlNode *item, char *text)
{
    const char *plain = cf_xml_text(cf_xml_child(item, "t"));
    size_t used = (size_t)snprintf(text, CELL_ROOM, "%s", plain ? plain : "");
    for (const xmlNode *run = cf_xml_child(item, "r"); run && used < CELL_ROOM;
         run = cf_xml_next(run, "r")) {
        const char *part = cf_xml_text(cf_xml_child(run, "t"));
        used += (size_t)snprintf(text + used, CELL_ROOM - used, "%s", part ? part : "");
    }
}

static cf_status read_cell(const book *source, const xmlNode *cell, bool *typed, cf_error *error)
{
    const char *value = cf_xml_text(cf_xml_child(cell, "v")), *end = NULL;
    value = value ? value : "";
    double number = cf_strtod(value, &end);
    bool is_number = *value && !*end;
    *typed = !cf_xml_attribute(cell, "t") || has_value(cell, "t", "n");
    if (has_value(cell, "t", "inlineStr")) {
        join_runs(cf_xml_child(cell, "is"), source->cell);
    } else if (has_value(cell, "t", "s") && *value) {
        if (!is_number || !(number >= 0 && number < (double)source->string_count))
            return damaged("a cell's text is missing", error);
        join_runs(source->string_items[(long)number], source->cell);
    } else if (*typed && is_number) {
        /* The file holds 17 digits of what the user sees as 15. */
        cf_text_number(number, 15, source->cell);
    } else {
        bool uncalculated = *typed && !*value && cf_xml_child(cell, "f");
        snprintf(source->cell, CELL_ROOM, "%s",
                 uncalculated ? "formula with no saved value" : value);
    }
    return CF_OK;
}

/* "AB12" is column 27. A cell with no reference follows the one before. */
static int column_of(const xmlNode *cell, int before)
{
    const char *reference = cf_xml_attribute(cell, "r");
    int column = 0;
    for (; reference && isalpha((unsigned char)*reference) && column <= CF_TABLE_MAX_COLUMNS;
         reference++)
        column = 26 * column + toupper((unsigned char)*reference) - 'A' + 1;
    return column ? column - 1 : before + 1;
}

static cf_status read_row(const book *source, const xmlNode *row, long line, cf_grid *grid,
                          cf_error *error)
{
    int column = -1;
    bool first = true;
    for (const xmlNode *cell = cf_xml_child(row, "c"); cell; cell = cf_xml_next(cell, "c")) {
        bool typed = false;
        column = column_of(cell, column);
        CF_TRY(read_cell(source, cell, &typed, error));
        if (!*source->cell)
            continue;
        /* An error value, such as #N/A, starts with the same sign as a comment. */
        bool comment = first && *source->cell == '#' && !has_value(cell, "t", "e");
        CF_TRY(cf_grid_put(grid, line, column, source->cell + comment, typed, error));
        grid->rows[grid->count - 1].comment |= comment;
        first = false;
    }
    return CF_OK;
}

static cf_status read_sheet(book *source, const xmlNode *sheet, cf_grid *grid, cf_error *error)
{
    const char *id = cf_xml_attribute(sheet, "id"), *target = id ? find_target(source, id) : NULL;
    if (!target)
        return damaged("a sheet is missing", error);
    CF_TRY(read_part(source->archive, target, &source->sheet, error));
    CF_TRY(read_strings(source, error));
    const xmlNode *data = cf_xml_child(xmlDocGetRootElement(source->sheet), "sheetData");
    long line = 0;
    for (const xmlNode *row = cf_xml_child(data, "row"); row; row = cf_xml_next(row, "row")) {
        const char *stated = cf_xml_attribute(row, "r");
        long next = stated ? strtol(stated, NULL, 10) : line + 1;
        if (next <= line || next > MAX_SHEET_ROW)
            return damaged("its rows are out of order", error);
        line = next;
        CF_TRY(read_row(source, row, line, grid, error));
    }
    return CF_OK;
}

cf_status cf_grid_from_xlsx(const char *bytes, size_t size, int index, cf_grid *grid, bool *found,
                            cf_error *error)
{
    zip_source_t *buffer = zip_source_buffer_create(bytes, size, 0, NULL);
    book source = {.archive = buffer ? zip_open_from_source(buffer, ZIP_RDONLY, NULL) : NULL};
    if (!source.archive) {
        zip_source_free(buffer);
        return damaged("it cannot be unzipped", error);
    }
    cf_status status;
    source.cell = malloc(CELL_ROOM);
    CF_STEP(source.cell ? CF_OK : cf_no_memory(error));
    CF_STEP(read_part(source.archive, "workbook.xml", &source.workbook, error));
    CF_STEP(read_part(source.archive, "_rels/workbook.xml.rels", &source.relations, error));
    const xmlNode *sheet = visible_sheet(&source, index);
    *found = sheet != NULL;
    if (sheet)
        status = read_sheet(&source, sheet, grid, error);
done:
    xmlFreeDoc(source.workbook);
    xmlFreeDoc(source.relations);
    xmlFreeDoc(source.strings);
    xmlFreeDoc(source.sheet);
    free(source.string_items);
    free(source.cell);
    zip_discard(source.archive);
    return status;
}
