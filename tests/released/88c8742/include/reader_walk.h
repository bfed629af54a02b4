/*
 * reader_walk.h: turns a datum into a runtime's own objects. It is optional, and all in this header.
 *
 * It needs no C stack for depth, makes each shared object once, closes cycles, and interns each symbol
 * once. Include it in one file, after two definitions:
 *
 *     #define READER_WALK_VALUE SCM          the runtime's object: a pointer or a word that is never zero
 *     #define READER_WALK_HOST  struct host  what the four functions below are given
 *
 * and then define those functions. They may longjmp: the next walk starts afresh.
 *
 * Objects wait in memory that comes from reader_walk_resize. A conservative collector must scan it. A
 * precise one must not run during a walk, and after it has run, reader_walk_forget drops the symbols.
 */
#ifndef READER_WALK_H
#define READER_WALK_H

#include <reader.h>
#include <string.h>

typedef READER_WALK_VALUE reader_walk_value;

/* Makes a datum that has no children, of this reader_kind. An empty list is one. */
static reader_walk_value reader_walk_atom(READER_WALK_HOST *host, reader_datum datum, int kind);

/* Makes a shared container before its children, which may refer to it. For a list it is the first pair. */
static reader_walk_value reader_walk_shell(READER_WALK_HOST *host, reader_datum datum, int kind, size_t count);

/* Makes a container, or fills `shell` if that is not zero. A list's last child is its tail, if only an empty list. */
static reader_walk_value reader_walk_container(READER_WALK_HOST *host, reader_datum datum, int kind,
                                               const reader_walk_value *children, size_t count,
                                               reader_walk_value shell);

/* As realloc, but it never returns NULL for a size above 0. */
static void *reader_walk_resize(READER_WALK_HOST *host, void *block, size_t old_size, size_t new_size);

/* A container whose children are being made. */
struct reader_walk_frame {
    reader_datum datum;
    const reader_datum *next, *end;
    size_t base;
    reader_walk_value shell;
    int kind;
    bool is_proper_list;
};

struct reader_walk_array {
    void *items;
    size_t room;
};

/* What is kept between walks over one reader's datums. Start with it zeroed. */
typedef struct reader_walk {
    struct reader_walk_array frames, values, shared, symbols;
} reader_walk;

/* Makes room for `count` items. New ones are zero. */
static inline void *reader_walk_reserve(READER_WALK_HOST *host, struct reader_walk_array *array, size_t count,
                                        size_t size) {
    if (count > array->room) {
        size_t room = count + count / 2 + 32;
        array->items = reader_walk_resize(host, array->items, array->room * size, room * size);
        memset((char *)array->items + array->room * size, 0, (room - array->room) * size);
        array->room = room;
    }
    return array->items;
}

/* Drops the symbols, which is needed once they have moved or reader_trim has forgotten their ids. */
static inline void reader_walk_forget(reader_walk *walk) {
    if (walk->symbols.room > 0) memset(walk->symbols.items, 0, walk->symbols.room * sizeof(reader_walk_value));
}

/* Gives back the walk's memory. */
static inline void reader_walk_free(reader_walk *walk, READER_WALK_HOST *host) {
    reader_walk_resize(host, walk->frames.items, walk->frames.room * sizeof(struct reader_walk_frame), 0);
    reader_walk_resize(host, walk->values.items, walk->values.room * sizeof(reader_walk_value), 0);
    reader_walk_resize(host, walk->shared.items, walk->shared.room * sizeof(reader_walk_value), 0);
    reader_walk_resize(host, walk->symbols.items, walk->symbols.room * sizeof(reader_walk_value), 0);
    memset(walk, 0, sizeof *walk);
}

static inline reader_walk_value reader_walk_symbol(reader_walk *walk, READER_WALK_HOST *host, reader_datum datum,
                                                   uint32_t id) {
    reader_walk_value *symbols =
        (reader_walk_value *)reader_walk_reserve(host, &walk->symbols, (size_t)id + 1, sizeof *symbols);
    if (!symbols[id]) symbols[id] = reader_walk_atom(host, datum, READER_KIND_SYMBOL);
    return symbols[id];
}

/* Where the object for a shared datum is kept, or NULL if the datum is not shared. */
static inline reader_walk_value *reader_walk_slot(reader_walk *walk, READER_WALK_HOST *host, reader_t *reader,
                                                  reader_datum datum) {
    size_t index;
    if (reader_datum_shared_index(reader, datum, &index) != READER_OK) return NULL;
    return (reader_walk_value *)reader_walk_reserve(host, &walk->shared, index + 1, sizeof(reader_walk_value)) + index;
}

/* The object for the datum that was just read, or for a part of the one that a macro is in. `empty_list` is the
 * runtime's. A datum that is not the reader's goes to reader_walk_atom, with the failure as its kind. */
static inline reader_walk_value reader_walk_build(reader_walk *walk, READER_WALK_HOST *host, reader_t *reader,
                                                  reader_datum datum, reader_walk_value empty_list) {
    size_t shared_count = 0, depth = 0, top = 0;
    struct reader_walk_frame *frame = NULL;
    reader_walk_value *values = NULL;
    reader_shared_count(reader, &shared_count);
    if (shared_count > 0) {
        reader_walk_reserve(host, &walk->shared, shared_count, sizeof *values);
        memset(walk->shared.items, 0, shared_count * sizeof *values);
    }
    for (;;) {
        reader_glimpse seen;
        int kind = reader_datum_glimpse(reader, datum, &seen);
        reader_walk_value value, *slot = shared_count > 0 ? reader_walk_slot(walk, host, reader, datum) : NULL;
        if (kind == READER_KIND_SYMBOL) {
            value = reader_walk_symbol(walk, host, datum, seen.id);
        } else if (slot && *slot) {
            value = *slot;
        } else if (kind < 0 || !seen.children || (kind == READER_KIND_LIST && seen.count == 0)) {
            value = reader_walk_atom(host, datum, kind);
            if (slot) *slot = value;
        } else {
            bool is_proper_list = kind == READER_KIND_LIST && !seen.has_tail;
            value = slot ? (*slot = reader_walk_shell(host, datum, kind, seen.count)) : (reader_walk_value)0;
            values = (reader_walk_value *)reader_walk_reserve(host, &walk->values, top + seen.count + 1, sizeof *values);
            frame = (struct reader_walk_frame *)reader_walk_reserve(host, &walk->frames, depth + 1, sizeof *frame) + depth;
            struct reader_walk_frame opened = {datum, seen.children, seen.children + seen.count, top, value, kind, is_proper_list};
            *frame = opened;
            depth++;
            goto next_child;
        }
        for (;;) {
            if (depth == 0) return value;
            values[top++] = value;
        next_child:
            if (frame->next != frame->end) break;
            if (frame->is_proper_list) values[top++] = empty_list;
            value = reader_walk_container(host, frame->datum, frame->kind, values + frame->base, top - frame->base, frame->shell);
            top = frame->base;
            if (--depth > 0) frame--;
        }
        datum = *frame->next++;
    }
}

#endif
