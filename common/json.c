#include "common/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/files.h"

json_t *cf_json_number(double value)
{
    if (isinf(value))
        return json_string(value > 0 ? "inf" : "-inf");
    return isnan(value) ? json_null() : json_real(value);
}

json_t *cf_json_text(const char *text)
{
    if (!text)
        return json_null();
    json_t *value = json_string(text);
    char *ascii = value ? NULL : strdup(text);
    if (!ascii)
        return value;
    for (char *c = ascii; *c; c++)
        if ((unsigned char)*c > 127)
            *c = '?';
    value = json_string(ascii);
    free(ascii);
    return value;
}

void cf_json_set_number(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, cf_json_number(value));
}

void cf_json_set_text(json_t *object, const char *key, const char *text)
{
    json_object_set_new(object, key, cf_json_text(text));
}

double cf_json_value(const json_t *value)
{
    if (json_is_number(value))
        return json_number_value(value);
    const char *text = json_string_value(value);
    if (text && strcmp(text + (*text == '-'), "inf") == 0)
        return *text == '-' ? -INFINITY : INFINITY;
    return NAN;
}

double cf_json_get_number(const json_t *object, const char *key)
{
    return cf_json_value(json_object_get(object, key));
}

cf_status cf_json_write(const json_t *value, const char *folder, const char *name, cf_error *error)
{
    char *text = json_dumps(value, JSON_INDENT(2));
    if (!text)
        return cf_no_memory(error);
    size_t length = strlen(text);
    text[length] = '\n';
    cf_status status = cf_write_file(folder, name, text, length + 1, error);
    free(text);
    return status;
}

cf_status cf_json_read(const char *path, json_t **value, cf_error *error)
{
    json_error_t why;
    *value = json_load_file(path, 0, &why);
    return *value ? CF_OK : cf_fail(error, CF_BAD_FILE, "cannot read %s: %s", path, why.text);
}
