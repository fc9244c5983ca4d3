/* Checking, holding and reporting the values of settings. */
#include "common/setting_table.h"

#include <assert.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/fail.h"
#include "common/hash.h"
#include "common/json.h"
#include "common/text.h"
#include "common/units.h"

enum {
    LIST_ROOM = 512
};

/* Every whole number up to this is exact in a double. */
static const double MAX_INTEGER = 1e15;

typedef struct {
    char *text, *source; /* NULL when not set; the text is in its plain spelling */
    double number;
} entry;

struct cf_settings {
    int count;
    entry entries[]; /* in the order of the table of settings */
};

cf_status cf_settings_create(cf_settings **settings, cf_error *error)
{
    int count = 0;
    while (cf_setting_at(count))
        count++;
    *settings = calloc(1, sizeof **settings + (size_t)count * sizeof(entry));
    if (!*settings)
        return cf_no_memory(error);
    (*settings)->count = count;
    return CF_OK;
}

void cf_settings_free(cf_settings *settings)
{
    for (int i = 0; settings && i < settings->count; i++) {
        free(settings->entries[i].text);
        free(settings->entries[i].source);
    }
    free(settings);
}

static cf_status store(entry *slot, const char *text, double number, const char *source,
                       cf_error *error)
{
    entry fresh = {strdup(text), strdup(source ? source : "caller"), number};
    if (!fresh.text || !fresh.source) {
        free(fresh.text);
        free(fresh.source);
        return cf_no_memory(error);
    }
    free(slot->text);
    free(slot->source);
    *slot = fresh;
    return CF_OK;
}

cf_status cf_settings_copy(const cf_settings *settings, cf_settings **copy, cf_error *error)
{
    cf_settings *fresh = NULL;
    cf_status status;
    CF_STEP(cf_settings_create(&fresh, error));
    for (int i = 0; settings && i < settings->count; i++) {
        const entry *old = &settings->entries[i];
        if (old->text)
            CF_STEP(store(&fresh->entries[i], old->text, old->number, old->source, error));
    }
    *copy = fresh;
    fresh = NULL;
done:
    cf_settings_free(fresh);
    return status;
}

static bool list_has(const char *list, const char *word)
{
    size_t length = strlen(word);
    for (const char *c = list; c; c = strchr(c, ',')) {
        c += *c == ',';
        if (strncmp(c, word, length) == 0 && (c[length] == ',' || c[length] == '\0'))
            return true;
    }
    return false;
}

static cf_status check_range(const cf_setting *setting, double number, cf_error *error)
{
    const char *need = NULL;
    if (isnan(number) || (isinf(number) && setting->range != CF_RANGE_ZERO_TO_INF))
        need = "finite";
    else if (setting->range == CF_RANGE_POSITIVE && number <= 0)
        need = "above zero";
    else if (setting->range != CF_RANGE_ANY && number < 0)
        need = "zero or more";
    else if (setting->kind == CF_KIND_INTEGER &&
             (number != floor(number) || fabs(number) > MAX_INTEGER))
        need = "a whole number";
    return need ? cf_fail(error, CF_BAD_SETTING, "must be %s, not %g", need, number) : CF_OK;
}

/* Checks a word or a list, and spells it plainly in `plain`. */
static cf_status read_list(const cf_setting *setting, const char *value, char *plain,
                           cf_error *error)
{
    char folded[LIST_ROOM], digits[CF_NUMBER_ROOM], *rest = NULL;
    if (!cf_text_fold(value, folded, sizeof folded))
        return cf_fail(error, CF_BAD_SETTING, "the value is too long");
    /* Between semicolons, a comma is a decimal one. */
    if (setting->kind == CF_KIND_NUMBERS && strchr(folded, ';'))
        for (char *comma = strchr(folded, ','); comma; comma = strchr(comma, ','))
            *comma = '.';
    const char *separators = setting->kind == CF_KIND_WORD ? "" : ",; ";
    size_t used = 0;
    cf_text_trim(folded);
    for (const char *item = strtok_r(folded, separators, &rest); item;
         item = strtok_r(NULL, separators, &rest)) {
        if (setting->kind == CF_KIND_NUMBERS) {
            double number = 0;
            CF_TRY(cf_parse_quantity(item, setting->unit, setting->unit, &number, error));
            CF_TRY(check_range(setting, number, error));
            cf_text_number(number, 15, digits);
            item = digits;
        } else if (strchr(item, ',') || !list_has(setting->unit, item)) {
            return cf_fail(error, CF_BAD_SETTING, "\"%s\" is not one of %s", item, setting->unit);
        }
        used += (size_t)snprintf(plain + used, LIST_ROOM - used, "%s%s", used ? "," : "", item);
        if (used >= LIST_ROOM)
            return cf_fail(error, CF_BAD_SETTING, "the value is too long");
    }
    return used ? CF_OK : cf_fail(error, CF_BAD_SETTING, "the value is empty");
}

static cf_status store_number(entry *slot, const cf_setting *setting, double number,
                              const char *source, cf_error *error)
{
    char digits[CF_NUMBER_ROOM];
    CF_TRY(check_range(setting, number, error));
    cf_text_number(number, 15, digits);
    return store(slot, digits, number + 0.0, source, error);
}

static cf_status store_text(entry *slot, const cf_setting *setting, const char *value,
                            const char *source, cf_error *error)
{
    char plain[LIST_ROOM];
    double number = NAN;
    switch (setting->kind) {
    case CF_KIND_NUMBER:
    case CF_KIND_INTEGER:
        CF_TRY(cf_parse_quantity(value, setting->unit, setting->unit, &number, error));
        return store_number(slot, setting, number, source, error);
    case CF_KIND_SWITCH: {
        const cf_setting answers = {.kind = CF_KIND_WORD, .unit = "yes,no,true,false,on,off,1,0"};
        CF_TRY(read_list(&answers, value, plain, error));
        bool on = list_has("yes,true,on,1", plain);
        return store(slot, on ? "yes" : "no", on, source, error);
    }
    case CF_KIND_TEXT:
        return store(slot, value, NAN, source, error);
    default:
        CF_TRY(read_list(setting, value, plain, error));
        return store(slot, plain, NAN, source, error);
    }
}

static cf_status find_known(const char *name, const cf_setting **setting, cf_error *error)
{
    *setting = cf_setting_find(name);
    if (*setting)
        return CF_OK;
    const cf_setting *near = cf_setting_suggest(name, ~0U);
    return cf_fail(error, CF_BAD_SETTING, "there is no setting \"%s\"%s%s", name,
                   near ? "; try " : "", near ? near->name : "");
}

cf_status cf_settings_set(cf_settings *settings, const char *name, const char *value,
                          const char *source, cf_error *error)
{
    const cf_setting *setting = NULL;
    CF_TRY(find_known(name, &setting, error));
    entry *slot = &settings->entries[setting - cf_setting_at(0)];
    cf_status status = store_text(slot, setting, value, source, error);
    if (status != CF_OK)
        cf_error_prefix(error, "%s", setting->name);
    return status;
}

cf_status cf_settings_set_number(cf_settings *settings, const char *name, double value,
                                 const char *source, cf_error *error)
{
    char digits[CF_NUMBER_ROOM];
    cf_text_number(value, 17, digits);
    return cf_settings_set(settings, name, digits, source, error);
}

static const entry *look_up(const cf_settings *settings, const char *name)
{
    static const entry UNSET = {NULL, NULL, NAN};
    const cf_setting *setting = cf_setting_find(name);
    assert(setting);
    const entry *found = settings ? &settings->entries[setting - cf_setting_at(0)] : &UNSET;
    return found->text ? found : &UNSET;
}

double cf_settings_number(const cf_settings *settings, const char *name)
{
    return look_up(settings, name)->number;
}

const char *cf_settings_text(const cf_settings *settings, const char *name)
{
    return look_up(settings, name)->text;
}

const char *cf_settings_source(const cf_settings *settings, const char *name)
{
    return look_up(settings, name)->source;
}

bool cf_settings_switch(const cf_settings *settings, const char *name)
{
    return look_up(settings, name)->number == 1;
}

int cf_settings_numbers(const cf_settings *settings, const char *name, double *values, int room)
{
    int count = 0;
    for (const char *c = cf_settings_text(settings, name); c; c = strchr(c, ','), count++) {
        c += *c == ',';
        if (count < room)
            values[count] = cf_strtod(c, NULL);
    }
    return count;
}

bool cf_settings_has_word(const cf_settings *settings, const char *name, const char *word)
{
    return list_has(cf_settings_text(settings, name), word);
}

json_t *cf_settings_to_json(const cf_settings *settings, unsigned groups)
{
    json_t *all = json_object();
    for (int i = 0; settings && i < settings->count; i++) {
        const cf_setting *setting = cf_setting_at(i);
        const entry *slot = &settings->entries[i];
        if (!slot->text || !(setting->group & groups))
            continue;
        json_t *value = NULL;
        if (setting->kind == CF_KIND_NUMBER)
            value = cf_json_number(slot->number);
        else if (setting->kind == CF_KIND_INTEGER)
            value = json_integer((json_int_t)slot->number);
        else
            value = cf_json_text(slot->text);
        bool has_unit = setting->kind == CF_KIND_NUMBER || setting->kind == CF_KIND_NUMBERS;
        json_object_set_new(all, setting->name,
                            json_pack("{so ss so}", "value", value, "unit",
                                      has_unit ? setting->unit : "", "source",
                                      cf_json_text(slot->source)));
    }
    return all;
}

cf_status cf_settings_from_json(const json_t *json, cf_settings **settings, cf_error *error)
{
    cf_settings *fresh = NULL;
    cf_status status;
    CF_STEP(cf_settings_create(&fresh, error));
    const char *name = NULL;
    json_t *item = NULL;
    json_object_foreach ((json_t *)json, name, item) {
        const json_t *value = json_object_get(item, "value");
        const char *source = json_string_value(json_object_get(item, "source"));
        if (json_is_string(value))
            CF_STEP(cf_settings_set(fresh, name, json_string_value(value), source, error));
        else
            CF_STEP(cf_settings_set_number(fresh, name, cf_json_value(value), source, error));
    }
    *settings = fresh;
    fresh = NULL;
done:
    cf_settings_free(fresh);
    return status;
}

uint64_t cf_settings_hash(const cf_settings *settings, unsigned groups, uint64_t hash)
{
    for (int i = 0; settings && i < settings->count; i++) {
        const cf_setting *setting = cf_setting_at(i);
        const char *text = settings->entries[i].text;
        if (text && setting->group & groups) {
            hash = cf_hash(hash, setting->name, strlen(setting->name) + 1);
            hash = cf_hash(hash, text, strlen(text) + 1);
        }
    }
    return hash;
}

int cf_settings_jobs(const cf_settings *settings)
{
    double jobs = cf_settings_number(settings, "jobs");
    if (jobs >= 1)
        return (int)fmin(jobs, CPU_SETSIZE);
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}
