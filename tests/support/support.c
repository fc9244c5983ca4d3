#include "tests/support/support.h"

#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/files.h"

typedef struct kept {
    struct kept *next;
    void *pointer;
    void (*release)(void *pointer);
} kept;

static kept *kept_list;
static char scratch[CF_PATH_MAX];
static pid_t owner;

static void clean_up(void)
{
    /* A forked child that exits must leave its parent's files alone. */
    if (*scratch && getpid() == owner)
        cf_remove_tree(scratch, NULL);
    while (kept_list) {
        kept *entry = kept_list;
        kept_list = entry->next;
        entry->release(entry->pointer);
        free(entry);
    }
}

static void *keep(void *pointer, void (*release)(void *pointer))
{
    if (!owner) {
        owner = getpid();
        atexit(clean_up);
    }
    kept *entry = malloc(sizeof *entry);
    require(entry && pointer, "out of memory");
    *entry = (kept){kept_list, pointer, release};
    kept_list = entry;
    return pointer;
}

static const char *format_list(const char *format, va_list arguments)
{
    char *text = NULL;
    require(vasprintf(&text, format, arguments) >= 0, "out of memory");
    return keep(text, free);
}

const char *test_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = format_list(format, arguments);
    va_end(arguments);
    return text;
}

const char *test_scratch(const char *name)
{
    if (!*scratch) {
        const char *parent = getenv("TMPDIR");
        snprintf(scratch, sizeof scratch, "%s/capflow-test-XXXXXX", parent ? parent : "/tmp");
        require(mkdtemp(scratch), "cannot make %s", scratch);
    }
    return test_format("%s/%s", scratch, name);
}

const char *test_source(const char *name)
{
    return test_format("%s/%s", TEST_SOURCE_DIR, name);
}

const char *test_sample(const char *name)
{
    const char *folder = getenv("CAPFLOW_SAMPLES");
    const char *path =
        test_format("%s/%s", folder ? folder : test_source("../shared/samples"), name);
    if (access(path, R_OK) != 0) {
        print_message("skipped: %s is absent\n", path);
        skip();
    }
    return path;
}

const char *test_write(const char *name, const char *text)
{
    cf_error error;
    const char *path = test_scratch(name);
    assert_ok(cf_write_file(NULL, path, text, strlen(text), &error));
    return path;
}

const char *test_read(const char *path)
{
    cf_error error;
    char *text = NULL;
    assert_ok(cf_read_file(path, (size_t)1 << 30, &text, NULL, &error));
    return keep(text, free);
}

static void release_settings(void *settings)
{
    cf_settings_free(settings);
}

cf_settings *test_settings(const char *name, ...)
{
    cf_error error;
    cf_settings *settings = NULL;
    assert_ok(cf_settings_create(&settings, &error));
    keep(settings, release_settings);
    va_list arguments;
    va_start(arguments, name);
    for (; name; name = va_arg(arguments, const char *))
        assert_ok(cf_settings_set(settings, name, va_arg(arguments, const char *), "flag", &error));
    va_end(arguments);
    return settings;
}

const char *test_program(void)
{
    return TEST_PROGRAM;
}

static void release_json(void *json)
{
    json_decref(json);
}

test_result test_run(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *command = format_list(format, arguments);
    va_end(arguments);
    int state = system(test_format("cd '%s' && export PATH=\"$(dirname '%s'):$PATH\" "
                                   "XDG_CACHE_HOME=\"$PWD/.cache\" && { %s\n} >.out 2>.err",
                                   test_scratch(""), TEST_PROGRAM, command));
    test_result result = {.code = WIFEXITED(state) ? WEXITSTATUS(state) : 128 + WTERMSIG(state),
                          .out = test_read(test_scratch(".out")),
                          .err = test_read(test_scratch(".err"))};
    result.json = json_loads(result.out, 0, NULL);
    if (result.json)
        keep(result.json, release_json);
    return result;
}
