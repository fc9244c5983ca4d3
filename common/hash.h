/* Fingerprints for cache keys and change detection (64-bit FNV-1a). Not for security. */
#ifndef CF_COMMON_HASH_H
#define CF_COMMON_HASH_H

#include <stddef.h>
#include <stdint.h>

#define CF_HASH_START UINT64_C(14695981039346656037)

/* Continues `hash`, which begins as CF_HASH_START, over more bytes. */
static inline uint64_t cf_hash(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * UINT64_C(1099511628211);
    return hash;
}

#endif
