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

/* Makes an empty container that reader_walk_container fills later. For a list it is the first pair.
 *
 * A shared container gets a shell because its children may refer to it. In a datum with a cycle, a table may get
 * one too: tables are then filled last, so that no key is hashed before it is complete. */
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
    const reader_datum *next, *end; /* The children that are still to be made. */
    size_t base;                    /* Where the children that have been made start, among the values. */
    size_t shared_index;            /* Valid only if there is a shell. */
    reader_walk_value shell;
    int kind;
    bool is_proper_list;
};

/* A shared object. */
struct reader_walk_shared {
    reader_walk_value value; /* Zero until the walk has come to it. */
    bool is_open;            /* It is a shell whose children are still being made. */
};

struct reader_walk_array {
    void *items;
    size_t room;
};

/* What is kept between walks over one reader's datums. Start with it zeroed. */
typedef struct reader_walk {
    struct reader_walk_array frames;     /* The containers that are open, outermost first. */
    struct reader_walk_array values;     /* The children that those containers have so far. */
    struct reader_walk_array shared;     /* The object for each shared index. */
    struct reader_walk_array symbols;    /* The object for each symbol id. */
    struct reader_walk_array tables;     /* The frames of the tables that wait to be filled, innermost first. */
    struct reader_walk_array entries;    /* The keys and values of those tables. */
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
    reader_walk_resize(host, walk->shared.items, walk->shared.room * sizeof(struct reader_walk_shared), 0);
    reader_walk_resize(host, walk->symbols.items, walk->symbols.room * sizeof(reader_walk_value), 0);
    reader_walk_resize(host, walk->tables.items, walk->tables.room * sizeof(struct reader_walk_frame), 0);
    reader_walk_resize(host, walk->entries.items, walk->entries.room * sizeof(reader_walk_value), 0);
    memset(walk, 0, sizeof *walk);
}

static inline reader_walk_value reader_walk_symbol(reader_walk *walk, READER_WALK_HOST *host, reader_datum datum,
                                                   uint32_t id) {
    reader_walk_value *symbols =
        (reader_walk_value *)reader_walk_reserve(host, &walk->symbols, (size_t)id + 1, sizeof *symbols);
    if (!symbols[id]) symbols[id] = reader_walk_atom(host, datum, READER_KIND_SYMBOL);
    return symbols[id];
}

/* How far one walk has come. */
struct reader_walk_progress {
    size_t depth;        /* The frames in use. */
    size_t value_count;  /* The values in use. */
    size_t shared_count; /* The shared entries that have been cleared for this walk. */
    size_t table_count;  /* The tables that wait to be filled. */
    size_t entry_count;  /* Their keys and values. */
    bool has_cycle;      /* A child has referred to a shell that is still open. */
};

/* The entry for a shared index. Entries are cleared as they are needed, so a tree costs nothing. */
static inline struct reader_walk_shared *reader_walk_shared_entry(reader_walk *walk, READER_WALK_HOST *host,
                                                                  struct reader_walk_progress *progress, size_t index) {
    struct reader_walk_shared *entries =
        (struct reader_walk_shared *)reader_walk_reserve(host, &walk->shared, index + 1, sizeof *entries);
    if (index >= progress->shared_count) {
        memset(entries + progress->shared_count, 0, (index + 1 - progress->shared_count) * sizeof *entries);
        progress->shared_count = index + 1;
    }
    return entries + index;
}

/* Starts on a datum. Gives its object, unless it opens a frame for it. */
static inline reader_walk_value reader_walk_enter(reader_walk *walk, READER_WALK_HOST *host, reader_t *reader,
                                                  struct reader_walk_progress *progress, reader_datum datum) {
    reader_glimpse seen;
    int kind = reader_datum_glimpse(reader, datum, &seen);
    if (kind == READER_KIND_SYMBOL) return reader_walk_symbol(walk, host, datum, seen.id);
    if (kind < 0) return reader_walk_atom(host, datum, kind);

    struct reader_walk_shared *shared = NULL;
    size_t index = 0;
    if (seen.is_shared) {
        reader_status status = reader_datum_shared_index(reader, datum, &index);
        if (status < 0) return reader_walk_atom(host, datum, status);
        shared = reader_walk_shared_entry(walk, host, progress, index);
        if (shared->is_open) progress->has_cycle = true;
        if (shared->value) return shared->value;
    }

    bool is_empty_list = kind == READER_KIND_LIST && seen.count == 0;
    if (!seen.children || is_empty_list) {
        reader_walk_value atom = reader_walk_atom(host, datum, kind);
        if (shared) shared->value = atom;
        return atom;
    }

    if (shared) {
        shared->value = reader_walk_shell(host, datum, kind, seen.count);
        shared->is_open = true;
    }
    /* A proper list takes one more value, for its empty tail. */
    reader_walk_reserve(host, &walk->values, progress->value_count + seen.count + 1, sizeof(reader_walk_value));
    struct reader_walk_frame *frame =
        (struct reader_walk_frame *)reader_walk_reserve(host, &walk->frames, progress->depth + 1, sizeof *frame);
    frame += progress->depth++;
    frame->datum = datum;
    frame->next = seen.children;
    frame->end = seen.children + seen.count;
    frame->base = progress->value_count;
    frame->shared_index = index;
    frame->shell = shared ? shared->value : (reader_walk_value)0;
    frame->kind = kind;
    frame->is_proper_list = kind == READER_KIND_LIST && !seen.has_tail;
    return (reader_walk_value)0;
}

/* Puts a table's keys and values aside until the end of the walk, and gives its shell. */
static inline reader_walk_value reader_walk_postpone(reader_walk *walk, READER_WALK_HOST *host,
                                                     struct reader_walk_progress *progress,
                                                     const struct reader_walk_frame *frame, size_t count) {
    struct reader_walk_frame *table =
        (struct reader_walk_frame *)reader_walk_reserve(host, &walk->tables, progress->table_count + 1, sizeof *table);
    reader_walk_value *entries =
        (reader_walk_value *)reader_walk_reserve(host, &walk->entries, progress->entry_count + count, sizeof *entries);
    memcpy(entries + progress->entry_count, (reader_walk_value *)walk->values.items + frame->base, count * sizeof *entries);
    table += progress->table_count++;
    *table = *frame;
    table->base = progress->entry_count;
    progress->entry_count += count;
    if (!table->shell) table->shell = reader_walk_shell(host, table->datum, table->kind, count);
    return table->shell;
}

/* Makes the innermost open container, which has all its children, and closes its frame. */
static inline reader_walk_value reader_walk_leave(reader_walk *walk, READER_WALK_HOST *host,
                                                  struct reader_walk_progress *progress, reader_walk_value empty_list) {
    const struct reader_walk_frame *frame = (struct reader_walk_frame *)walk->frames.items + --progress->depth;
    reader_walk_value *children = (reader_walk_value *)walk->values.items + frame->base;
    size_t count = progress->value_count - frame->base;
    progress->value_count = frame->base;
    if (frame->is_proper_list) children[count++] = empty_list;
    if (frame->shell) ((struct reader_walk_shared *)walk->shared.items)[frame->shared_index].is_open = false;
    if (progress->has_cycle && frame->kind == READER_KIND_TABLE && count > 0)
        return reader_walk_postpone(walk, host, progress, frame, count);
    return reader_walk_container(host, frame->datum, frame->kind, children, count, frame->shell);
}

/* Fills the tables that were postponed. An inner one comes first, since it may be part of an outer one's key. */
static inline void reader_walk_fill_tables(reader_walk *walk, READER_WALK_HOST *host,
                                           const struct reader_walk_progress *progress) {
    const struct reader_walk_frame *tables = (struct reader_walk_frame *)walk->tables.items;
    for (size_t i = 0; i < progress->table_count; i++) {
        size_t end = i + 1 < progress->table_count ? tables[i + 1].base : progress->entry_count;
        const reader_walk_value *entries = (reader_walk_value *)walk->entries.items + tables[i].base;
        reader_walk_container(host, tables[i].datum, tables[i].kind, entries, end - tables[i].base, tables[i].shell);
    }
}

/* The object for any datum that the reader still has. `empty_list` is the runtime's. A datum that is not the
 * reader's goes to reader_walk_atom, with the failure as its kind. */
static inline reader_walk_value reader_walk_build(reader_walk *walk, READER_WALK_HOST *host, reader_t *reader,
                                                  reader_datum datum, reader_walk_value empty_list) {
    struct reader_walk_progress progress = {0, 0, 0, 0, 0, false};
    for (;;) {
        size_t depth_before = progress.depth;
        reader_walk_value value = reader_walk_enter(walk, host, reader, &progress, datum);
        bool is_made = progress.depth == depth_before;
        /* Hands the object to its container, and closes containers until one has a child left to make. */
        for (;;) {
            if (progress.depth == 0) {
                reader_walk_fill_tables(walk, host, &progress);
                return value;
            }
            struct reader_walk_frame *frame = (struct reader_walk_frame *)walk->frames.items + progress.depth - 1;
            if (is_made) ((reader_walk_value *)walk->values.items)[progress.value_count++] = value;
            if (frame->next != frame->end) {
                datum = *frame->next++;
                break;
            }
            value = reader_walk_leave(walk, host, &progress, empty_list);
            is_made = true;
        }
    }
}

#endif
