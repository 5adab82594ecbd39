/* A library built by coil. This header is generated, and is C11 and C++11.
 *
 * Ownership
 *   - The library's functions and all constructors take over their arguments, and the caller
 *     owns what they return.
 *   - A value that you own is either passed on once or given to its type's _release function.
 *     To pass it on and keep it too, pass what _retain returns.
 *   - Tests and accessors only look. What an accessor returns is borrowed: it lasts as long as
 *     the value that it came from, unless you _retain it.
 *   - Counts and the allocator take no locks. Use coil's libraries from one thread at a time.
 *
 * Each struct is named by the fingerprint of its type, so a type that two libraries share is one
 * C type, however their sources spell it. Its bits are private: use the functions.
 */

#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(COIL_LAYOUT_VERSION) && COIL_LAYOUT_VERSION != @VERSION@
#error "these libraries were built with different layout versions of coil"
#endif

#ifdef __cplusplus
extern "C" {
#endif

#ifndef COIL_LAYOUT_VERSION
#define COIL_LAYOUT_VERSION @VERSION@

#ifdef __cplusplus
#define COIL_CHECK_LAYOUT(type, size, align) \
    static_assert(sizeof(type) == size && alignof(type) == align, "the layout of " #type)
#else
#define COIL_CHECK_LAYOUT(type, size, align) \
    _Static_assert(sizeof(type) == size && _Alignof(type) == align, "the layout of " #type)
#endif

typedef struct coil_u128 { uint64_t low, high; } coil_u128;
typedef struct coil_i128 { uint64_t low; int64_t high; } coil_i128;

/* The rest of this block serves the inline functions below. */

void *coil_alloc(size_t size);
void *coil_buffer_new(size_t capacity, size_t stride);

static inline void coil_copy(void *to, size_t at, const void *from, size_t offset, size_t size) {
    memcpy((char *)to + at, (const char *)from + offset, size);
}

static inline uint64_t coil_peek(const void *from, size_t offset, size_t size) {
    uint64_t bits = 0;
    coil_copy(&bits, 0, from, offset, size);
    return bits;
}

static inline void coil_poke(void *to, size_t offset, size_t size, uint64_t bits) {
    coil_copy(to, offset, &bits, 0, size);
}

/* The cell that a one-word value points to. */
static inline void *coil_cell(const void *value) {
    return (void *)(uintptr_t)(coil_peek(value, 0, 8) & ~(uint64_t)7);
}

static inline void *coil_cell_new(void *value, size_t size, unsigned pointer_tag) {
    void *cell = coil_alloc(size);
    coil_poke(cell, 0, 4, 1);
    coil_poke(value, 0, 8, (uintptr_t)cell + pointer_tag);
    return cell;
}

/* A string or list is a buffer, a start and a length. The items follow 16 bytes of header. */
static inline const void *coil_items(const void *view, size_t stride) {
    return (const char *)coil_cell(view) + 16 + coil_peek(view, 8, 4) * stride;
}

static inline void coil_view_new(void *view, const void *items, size_t length, size_t stride) {
    void *buffer = coil_buffer_new(length, stride);
    if (length > 0 && stride > 0) coil_copy(buffer, 16, items, 0, length * stride);
    coil_poke(buffer, 12, 4, length);
    coil_poke(view, 0, 8, (uintptr_t)buffer);
    coil_poke(view, 8, 4, 0);
    coil_poke(view, 12, 4, length);
}

#endif
