#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "common/files.h"
#include "compare/campaign/init.h"

/* Whether standard output is redirected to a table, and if so in which folder. */
static bool find_table_folder(char folder[CF_PATH_MAX])
{
    if (!realpath("/proc/self/fd/1", folder) || !cf_is_file(folder) ||
        strcasecmp(cf_path_extension(folder), "csv") != 0)
        return false;
    folder[cf_path_name(folder) - folder - 1] = '\0';
    return true;
}

static cf_status init(const cli_call *call, cf_error *error)
{
    char folder[CF_PATH_MAX];
    json_t *rows = NULL;
    CF_TRY(cf_init_survey(call->operand, find_table_folder(folder) ? folder : NULL, call->settings,
                          call->monitor, &rows, error));
    cli_end_progress();
    if (rows && call->json)
        cli_print_json(json_pack("{sO}", "rows", rows));
    else if (rows)
        cf_init_write(rows, call->settings, stdout);
    json_decref(rows);
    return CF_OK;
}

const cli_command cli_init = {
    .name = "init",
    .operand = "FOLDER",
    .summary = "Print a campaign table for the recordings in a folder, ready to fill in",
    .details = "Subfolders are searched too. The pixel size and the frame rate are filled in where "
               "a file has them, and each flag fills its column. Paths are absolute, or relative "
               "when the output goes straight to a .csv file in a folder above the recordings.",
    .example = "capflow init movies --object drop --bore 153um > campaign.csv",
    .groups = CF_GROUP_READ | CF_GROUP_DETECT | CF_GROUP_FLOW | CF_GROUP_FLUIDS | CF_GROUP_NUMBERS |
              CF_GROUP_WORK,
    .run = init,
};
