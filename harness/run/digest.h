/** The 64-bit FNV-1a hash of Fowler, Noll and Vo. It notices accidents, not forgeries. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define EMPTY_DIGEST UINT64_C(0xcbf29ce484222325)
#define DIGEST_PRIME UINT64_C(0x100000001b3)

static inline uint64_t digest_bytes(uint64_t digest, const void *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        digest = (digest ^ ((const unsigned char *)bytes)[i]) * DIGEST_PRIME;
    }
    return digest;
}

/** Includes the terminator, so that texts in a row cannot run together. */
static inline uint64_t digest_text(uint64_t digest, const char *text)
{
    return digest_bytes(digest, text, strlen(text) + 1);
}

static inline uint64_t digest_number(uint64_t digest, uint64_t number)
{
    return digest_bytes(digest, &number, sizeof number);
}
