/* The columns of the tables that people read, and how their numbers are rounded. */
#include <assert.h>
#include <math.h>
#include <stdlib.h>

#include "compare/report/report.h"

static const cf_shown_column SHOWN[] = {
    {"name", NULL, "Name", "Name", NULL},
    {"n_objects", NULL, "Objects", "$n$", "%.0f"},
    {"d", "d_err", "<i>d</i>", "$d$", "%.3f"},
    {"eps", "eps_err", "<i>ε</i>", "$\\varepsilon$", "%.3f"},
    {"V", "V_err", "<i>V</i>", "$V$", "%.3f"},
    {"V_general", NULL, "<i>V</i><sub>general</sub>", "$V_\\mathrm{general}$", "%.4f"},
    {"V_reduced", NULL, "<i>V</i><sub>reduced</sub>", "$V_\\mathrm{reduced}$", "%.4f"},
    {"V_correlation", NULL, "<i>V</i><sub>correlation</sub>", "$V_\\mathrm{corr.}$", "%.3f"},
    {"z", NULL, "<i>z</i>", "$z$", "%.1f"},
    {"verdict", NULL, "Position", "Position", NULL},
    {"d_c", NULL, "<i>d</i><sub>c</sub>", "$d_c$", "%.3f"},
    {"eps_model", NULL, "<i>ε</i><sub>model</sub>", "$\\varepsilon_\\mathrm{model}$", "%.3f"},
    {"series", NULL, "Series", NULL, NULL},
    {"f1", NULL, "<i>f</i><sub>1</sub>", NULL, "%.3g"},
    {"f_general", NULL, "<i>f</i><sub>general</sub>", NULL, "%.3g"},
    {"lambda", NULL, "<i>λ</i>", NULL, "%.3g"},
    {"Re", NULL, "Re", "Re", "%.3g"},
    {"Ca", NULL, "Ca", "Ca", "%.3g"},
    {"regime", NULL, "Regime", NULL, NULL},
    {"quality_flags", NULL, "Flags", NULL, NULL},
    {"status", NULL, "Status", NULL, NULL},
    {"model_notes", NULL, "Notes", NULL, NULL}};

enum {
    MOST_DECIMALS = 5
};

static bool is_used(const cf_comparison *comparison, const cf_shown_column *column)
{
    char room[CF_CELL_ROOM];
    for (long i = 0; i < comparison->count; i++)
        if (*cf_shown_cell(column, &comparison->rows[i], room))
            return true;
    return false;
}

cf_shown_columns cf_used_columns(const cf_comparison *comparison, bool latex)
{
    cf_shown_columns used = {.at = {SHOWN}, .count = 1};
    static_assert(CF_COUNT(SHOWN) <= CF_COUNT(used.at), "room for every column");
    for (int k = 1; k < CF_COUNT(SHOWN); k++)
        if ((SHOWN[k].latex || !latex) && is_used(comparison, &SHOWN[k]))
            used.at[used.count++] = &SHOWN[k];
    return used;
}

const char *cf_shown_cell(const cf_shown_column *column, const cf_row *row, char room[CF_CELL_ROOM])
{
    if (!column->format)
        return cf_column_text(cf_column_find(column->name), row);
    double value = cf_column_number(cf_column_find(column->name), row);
    double error = column->error ? cf_column_number(cf_column_find(column->error), row) : NAN;
    if (!isfinite(value))
        return isnan(value) ? "" : "∞";
    if (error > 0 && isfinite(error)) {
        /* Two digits of the error. */
        int decimals = (int)fmin(fmax(1 - floor(log10(error)), 0), MOST_DECIMALS);
        snprintf(room, CF_CELL_ROOM, "%.*f ± %.*f", decimals, value, decimals,
                 fmax(error, pow(10, -MOST_DECIMALS)));
    } else {
        snprintf(room, CF_CELL_ROOM, column->format, value);
    }
    /* A value that rounds to zero has no sign. */
    return room + (room[0] == '-' && strtod(room, NULL) == 0);
}
