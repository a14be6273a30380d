#include "bench/heap.h"

#include <errno.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED
#endif
#endif

/* Volatile, because the compiler assumes that malloc() touches none of our variables. */
static _Thread_local volatile struct {
    bool on;
    ptrdiff_t held_bytes, peak_bytes;
} watch;

static inline void count(ptrdiff_t bytes)
{
    watch.held_bytes += bytes;
    if (watch.held_bytes > watch.peak_bytes) {
        watch.peak_bytes = watch.held_bytes;
    }
}

// The names below belong to the allocators.
// NOLINTBEGIN(*-reserved-identifier,cert-dcl*,readability-*)
#if defined(SANITIZED)

/* A sanitizer owns the allocator, and reports to hooks. GCC ships no header for them. */
int __sanitizer_install_malloc_and_free_hooks(void (*taken)(const volatile void *, size_t),
                                              void (*released)(const volatile void *));
size_t __sanitizer_get_allocated_size(const volatile void *block);
int __sanitizer_get_ownership(const volatile void *block);

static void on_taken(const volatile void *block, size_t size)
{
    (void)block;
    if (watch.on) {
        count((ptrdiff_t)size);
    }
}

static void on_released(const volatile void *block)
{
    if (watch.on && __sanitizer_get_ownership(block)) {
        count(-(ptrdiff_t)__sanitizer_get_allocated_size(block));
    }
}

__attribute__((constructor)) static void install_hooks(void)
{
    __sanitizer_install_malloc_and_free_hooks(on_taken, on_released);
}

#elif defined(__GLIBC__)

/* glibc has no hooks, but lets a program stand in front of its allocator. */
#include <malloc.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t items, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *block);

static void *taken(void *block)
{
    if (watch.on) {
        count((ptrdiff_t)malloc_usable_size(block));
    }
    return block;
}

static void releasing(void *block)
{
    if (watch.on) {
        count(-(ptrdiff_t)malloc_usable_size(block));
    }
}

void *malloc(size_t size)
{
    return taken(__libc_malloc(size));
}

void *calloc(size_t items, size_t size)
{
    return taken(__libc_calloc(items, size));
}

void *realloc(void *block, size_t size)
{
    releasing(block);
    void *moved = __libc_realloc(block, size);
    const bool failed = moved == NULL && size > 0;
    taken(failed ? block : moved);
    return moved;
}

void *memalign(size_t alignment, size_t size)
{
    return taken(__libc_memalign(alignment, size));
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return memalign(alignment, size);
}

int posix_memalign(void **block, size_t alignment, size_t size)
{
    if (alignment < sizeof(void *) || (alignment & (alignment - 1)) != 0) {
        return EINVAL;
    }

    void *made = memalign(alignment, size);
    if (made == NULL) {
        return ENOMEM;
    }
    *block = made;
    return 0;
}

void free(void *block)
{
    releasing(block);
    __libc_free(block);
}

#endif
// NOLINTEND(*-reserved-identifier,cert-dcl*,readability-*)

void heap_watch_begin(void)
{
    watch.held_bytes = 0;
    watch.peak_bytes = 0;
    watch.on = true;
}

double heap_watch_end(void)
{
    const ptrdiff_t peak_bytes = watch.peak_bytes;

    // A trial allocation shows whether the counting works: under Valgrind, for one, it does not.
    void *(*volatile take)(size_t) = malloc;
    const ptrdiff_t before = watch.held_bytes;
    void *probe = take(1);
    const bool counted = watch.held_bytes > before;
    watch.on = false;
    free(probe);

    return counted ? (double)peak_bytes : NAN;
}
