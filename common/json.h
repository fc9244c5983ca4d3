/* Jansson with capflow's conventions: null for an unknown, "inf" for an infinite number. */
#ifndef CF_COMMON_JSON_H
#define CF_COMMON_JSON_H

#include <jansson.h>

#include "capflow/status.h"

/* New references. NAN and NULL become null; bytes that are not UTF-8 become '?'. */
json_t *cf_json_number(double value);
json_t *cf_json_text(const char *text);

void cf_json_set_number(json_t *object, const char *key, double value);
void cf_json_set_text(json_t *object, const char *key, const char *text);

/* The inverse of cf_json_number; NAN for NULL or anything else. */
double cf_json_value(const json_t *value);
double cf_json_get_number(const json_t *object, const char *key);

/* Written whole or not at all, with every digit. `folder` may be NULL. */
cf_status cf_json_write(const json_t *value, const char *folder, const char *name, cf_error *error);

/* The caller releases the value. */
cf_status cf_json_read(const char *path, json_t **value, cf_error *error);

#endif
