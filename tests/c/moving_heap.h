/* A small runtime for reader_host.h. Its collector is precise, and moves every object at every allocation. */
#ifndef MOVING_HEAP_H
#define MOVING_HEAP_H

#include "check.h"
#include <reader_pull.h>

typedef struct object {
    struct object *moved_to; /* Set during a collection. */
    int kind;                /* A reader_kind. A list is a pair, or the empty list if it has no slots. */
    size_t count;
    size_t length; /* Of an atom's canonical text, which follows the slots. */
    struct object *slots[];
} object;

#define READER_WALK_VALUE object *
#define READER_WALK_HOST struct runtime
#define READER_HOST_MACROS
struct runtime;
#include <reader_host.h>

enum { MOST_ROOTS = 64 };

struct runtime {
    reader_host reading;
    char *space;
    size_t used;
    object **roots[MOST_ROOTS]; /* The C variables that hold objects. */
    size_t root_count;
    long allocations; /* How many there have been. */
    long failing;     /* The number of the allocation that is to fail, or 0. */
};

static size_t size_of(size_t count, size_t length) {
    size_t size = sizeof(object) + count * sizeof(object *) + length;
    return (size + 7) / 8 * 8;
}

static char *text_of(object *atom) { return (char *)(atom->slots + atom->count); }

static void move(object **place, void *context) {
    struct runtime *runtime = context;
    object *old = *place;
    if (!old->moved_to) {
        size_t size = size_of(old->count, old->length);
        old->moved_to = memcpy(runtime->space + runtime->used, old, size);
        runtime->used += size;
    }
    *place = old->moved_to;
}

/* Copies the live objects to a new space that has `extra` bytes to spare, and spoils the old one. */
static void collect(struct runtime *runtime, size_t extra) {
    char *old = runtime->space;
    size_t old_size = runtime->used;
    runtime->space = malloc(old_size + extra + 1);
    runtime->used = 0;
    CHECK(runtime->space);
    reader_host_visit(&runtime->reading, move, runtime);
    for (size_t i = 0; i < runtime->root_count; i++)
        if (*runtime->roots[i]) move(runtime->roots[i], runtime);
    for (size_t scanned = 0; scanned < runtime->used;) {
        object *copy = (object *)(runtime->space + scanned);
        for (size_t i = 0; i < copy->count; i++)
            if (copy->slots[i]) move(&copy->slots[i], runtime);
        scanned += size_of(copy->count, copy->length);
    }
    /* The stores are volatile, since the compiler would drop plain ones to memory that is about to be freed. */
    for (size_t i = 0; i < old_size; i++) ((volatile char *)old)[i] = 0x55;
    free(old);
}

static bool must_fail(struct runtime *runtime) { return ++runtime->allocations == runtime->failing; }

static void protect(struct runtime *runtime, object **variable) {
    CHECK(runtime->root_count < MOST_ROOTS);
    runtime->roots[runtime->root_count++] = variable;
}

static object *allocate(struct runtime *runtime, int kind, size_t count, size_t length) {
    if (must_fail(runtime)) return NULL;
    size_t size = size_of(count, length);
    collect(runtime, size);
    object *made = memset(runtime->space + runtime->used, 0, size);
    runtime->used += size;
    made->kind = kind;
    made->count = count;
    made->length = length;
    return made;
}

static object *or_fail(struct runtime *runtime, object *made) {
    return made ? made : reader_walk_fail(runtime->reading.walk, READER_ERR_MEMORY);
}

static object *reader_walk_atom(struct runtime *runtime, reader_datum datum, int kind) {
    if (kind == READER_KIND_LIST) return runtime->reading.empty_list;
    const char *text;
    size_t length;
    reader_status status = reader_write(runtime->reading.reader, datum, READER_FORMAT_CANONICAL, NULL, 0, &text, &length);
    if (status < 0) return reader_walk_fail(runtime->reading.walk, status);
    object *atom = allocate(runtime, kind, 0, length);
    if (atom) memcpy(text_of(atom), text, length);
    return or_fail(runtime, atom);
}

static object *reader_walk_shell(struct runtime *runtime, reader_datum datum, int kind, size_t count) {
    (void)datum;
    return or_fail(runtime, allocate(runtime, kind, kind == READER_KIND_LIST ? 2 : count, 0));
}

static object *reader_walk_container(struct runtime *runtime, reader_datum datum, int kind, object *const *children,
                                     size_t count, object *shell) {
    if (!shell) shell = reader_walk_shell(runtime, datum, kind, count);
    if (!shell) return NULL;
    if (kind != READER_KIND_LIST) {
        memcpy(shell->slots, children, count * sizeof *children);
        return shell;
    }
    object *rest = children[count - 1];
    protect(runtime, &shell);
    protect(runtime, &rest);
    for (size_t i = count - 1; rest && i-- > 0;) {
        object *pair = i == 0 ? shell : allocate(runtime, READER_KIND_LIST, 2, 0);
        if (pair) {
            pair->slots[0] = children[i];
            pair->slots[1] = rest;
        }
        rest = pair;
    }
    runtime->root_count -= 2;
    return or_fail(runtime, rest);
}

static void *reader_walk_resize(struct runtime *runtime, void *block, size_t old_size, size_t new_size) {
    (void)old_size;
    if (new_size == 0) {
        free(block);
        return NULL;
    }
    if (must_fail(runtime)) return NULL;
    collect(runtime, 0);
    return realloc(block, new_size);
}

static void *library_allocator(void *runtime, void *block, size_t old_size, size_t new_size) {
    (void)old_size;
    if (new_size > 0) return must_fail(runtime) ? NULL : realloc(block, new_size);
    free(block);
    return NULL;
}

static void start_runtime(struct runtime *runtime, const reader_options *options) {
    memset(runtime, 0, sizeof *runtime);
    runtime->reading.options = options;
    runtime->reading.allocator = library_allocator;
    runtime->reading.user = runtime;
    runtime->reading.empty_list = allocate(runtime, READER_KIND_LIST, 0, 0);
}

static void stop_runtime(struct runtime *runtime) {
    reader_host_free(&runtime->reading, runtime);
    free(runtime->space);
}

static inline FILE *file_of(const char *text, size_t length) {
    FILE *file = tmpfile();
    CHECK(file && fwrite(text, 1, length, file) == length);
    rewind(file);
    return file;
}

#endif
