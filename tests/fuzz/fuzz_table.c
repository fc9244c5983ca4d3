/* A table, as text or as a workbook, down to each row's settings. */
#include "common/table.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const char *const EXTRA[] = {"V", "V_err", NULL};
    static const char *text, *workbook;
    text = text ? text : test_scratch("input.csv");
    workbook = workbook ? workbook : test_scratch("input.xlsx");
    const char *path = size > 1 && memcmp(bytes, "PK", 2) == 0 ? workbook : text;
    fuzz_write(path, bytes, size);
    cf_table *table = NULL;
    cf_error error;
    if (cf_table_read(path, EXTRA, NULL, &table, &error) != CF_OK)
        return 0;
    for (long row = 0; row < cf_table_rows(table); row++) {
        cf_settings *settings = NULL;
        double value = 0;
        for (int column = 0; column < cf_table_columns(table); column++)
            if (cf_table_name(table, column))
                cf_table_number(table, row, column, &value, &error);
        if (cf_table_settings(table, row, NULL, &settings, &error) == CF_OK)
            cf_settings_free(settings);
    }
    cf_table_free(table);
    return 0;
}
