/* Records on disk, found by a key of any bytes. Any number of processes may share a folder. */
#ifndef CF_MODEL_CACHE_H
#define CF_MODEL_CACHE_H

#include <stddef.h>

typedef struct {
    const void *bytes;
    size_t size;
} cf_cache_key;

/* The record's value and its size; NULL if it is absent, damaged or of another format. The caller
 * frees it. */
void *cf_cache_load(const char *folder, cf_cache_key key, size_t *size);

/* Replaces the record, whole or not at all. Failure is silent: it only costs a solve later. */
void cf_cache_store(const char *folder, cf_cache_key key, const void *value, size_t size);

#endif
