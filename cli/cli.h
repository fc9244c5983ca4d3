/* What the commands share: parsed arguments, and printing. */
#ifndef CF_CLI_H
#define CF_CLI_H

#include <jansson.h>

#include "common/fail.h"
#include "common/setting_table.h"

/* A flag that belongs to one command. It hides a setting of the same name. */
typedef struct {
    const char *name;  /* without the dashes */
    const char *value; /* its placeholder in the help; NULL for a flag that takes none */
    const char *help;
} cli_option;

typedef struct {
    const char *operand; /* NULL if the command takes none */
    const char *output;  /* -o */
    bool json;           /* --json: print one JSON object with cli_print_json and nothing else */
    cf_settings *settings;
    const cf_monitor *monitor; /* prints warnings and progress on standard error */
    json_t *options;           /* the command's own flags; read them with cli_option_* */
} cli_call;

typedef struct {
    const char *name;
    const char *operand; /* its placeholder, in brackets if optional; NULL if there is none */
    const char *output;  /* the placeholder of -o; NULL if there is none */
    bool output_optional;
    const char *summary; /* one line */
    const char *details; /* paragraphs for --help; may be NULL */
    const char *example;
    unsigned groups;           /* the cf_setting_groups that it takes as flags */
    const cli_option *options; /* ended by a NULL name; may be NULL */
    /* main() prints the error and turns the status into the exit code. */
    cf_status (*run)(const cli_call *call, cf_error *error);
} cli_command;

/* NULL if the flag was not given; "" for one that takes no value. */
const char *cli_option_text(const cli_call *call, const char *name);

/* Each leaves `value` as it is if the flag was not given. */
cf_status cli_option_number(const cli_call *call, const char *name, double *value, cf_error *error);
cf_status cli_option_integer(const cli_call *call, const char *name, long *value, cf_error *error);

/* Ends the progress bar's line, before anything else is printed. */
void cli_end_progress(void);

/* Prints the object on standard output and releases it. */
void cli_print_json(json_t *object);

#endif
