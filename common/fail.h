/* Reporting errors, warnings and progress from inside the library. */
#ifndef CF_COMMON_FAIL_H
#define CF_COMMON_FAIL_H

#include "capflow/status.h"

#define CF_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define CF_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

void cf_error_set(cf_error *error, cf_status status, const char *format, ...) CF_PRINTF(3);

/* Fills `error` and yields `status`. A macro, so that static analysis sees the status. */
#define cf_fail(error, status, ...) (cf_error_set(error, status, __VA_ARGS__), (status))
#define cf_no_memory(error) cf_fail(error, CF_NO_MEMORY, "out of memory")

/* Puts "context: " before the message of an error that is already filled. */
void cf_error_prefix(cf_error *error, const char *format, ...) CF_PRINTF(2);

/* Returns from the caller if `call` fails. */
#define CF_TRY(call)                                                                               \
    do {                                                                                           \
        cf_status tried_ = (call);                                                                 \
        if (tried_ != CF_OK)                                                                       \
            return tried_;                                                                         \
    } while (0)

/* Stores the result of `call` in `status`, and goes to `done` if it fails. */
#define CF_STEP(call)                                                                              \
    do {                                                                                           \
        status = (call);                                                                           \
        if (status != CF_OK)                                                                       \
            goto done;                                                                             \
    } while (0)

void cf_warn(const cf_monitor *monitor, const char *format, ...) CF_PRINTF(2);
void cf_progress(const cf_monitor *monitor, const char *what, long done, long total);

#endif
