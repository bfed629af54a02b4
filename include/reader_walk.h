/*
 * reader_walk.h: turns a datum into a runtime's own objects. It is optional, and all in this header.
 * reader_host.h includes it, and adds the reading of ports.
 *
 * It needs no C stack for depth, makes each shared object once, closes cycles, and interns each symbol
 * once. Include it in one file, after two definitions:
 *
 *     #define READER_WALK_VALUE SCM          the runtime's object: a pointer or a word
 *     #define READER_WALK_HOST  struct host  what the four functions below are given
 *
 * and then define those functions. Zero must not be the value of a container or a symbol.
 *
 * Failure    A constructor fails by returning reader_walk_fail(walk, status), and reader_walk_resize by
 *            returning NULL. Any of them may instead longjmp: the next walk starts afresh.
 * Collectors Objects wait in memory that comes from reader_walk_resize. A conservative collector must scan
 *            that memory. A precise one calls reader_walk_visit, and may then run at any allocation and move
 *            any object. As in any C code, a constructor must protect its own variables, `shell` among them.
 *            A precise collector that never runs during a walk can call reader_walk_forget instead.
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

/* Makes a container, or fills `shell` if that is not zero. A list's last child is its tail, which is the empty list
 * if there was no dot. A collection during the call updates `children` in place. */
static reader_walk_value reader_walk_container(READER_WALK_HOST *host, reader_datum datum, int kind,
                                               const reader_walk_value *children, size_t count,
                                               reader_walk_value shell);

/* As realloc, and it frees the block for a size of 0. If it collects, it must do so before it moves the block. */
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
    size_t count; /* The items that are in use. */
    size_t room;
};

/* A symbol's datum is the same number each time, so remembering it saves a call of the library. */
struct reader_walk_recent {
    reader_datum datum;
    uint32_t id;
};
enum { READER_WALK_RECENT_BITS = 9 };

/* What is kept between walks over one reader's datums. Start with it zeroed. */
typedef struct reader_walk {
    struct reader_walk_array frames;  /* The containers that are open, outermost first. */
    struct reader_walk_array values;  /* The children that those containers have so far. */
    struct reader_walk_array shared;  /* The object for each shared index. */
    struct reader_walk_array tables;  /* The frames of the tables that wait to be filled, innermost first. */
    struct reader_walk_array entries; /* The keys and values of those tables. */
    struct reader_walk_array symbols; /* The object for each symbol id, or zero. */
    struct reader_walk_array kept;    /* The object for each handle from reader_walk_keep. */
    struct reader_walk_array recent;  /* The ids of recent symbols, by a hash of their datums. */
    reader_walk_value empty_list;
    reader_walk_value waiting;        /* An object that has no other place while an array grows. */
    bool has_cycle;                   /* A child has referred to a shell that is still open. */
    reader_status status;             /* Why the last walk failed, or READER_OK. */
} reader_walk;

#define READER_WALK_VALUES(array) ((reader_walk_value *)(array).items)
#define READER_WALK_FRAMES(array) ((struct reader_walk_frame *)(array).items)
#define READER_WALK_SHARED(array) ((struct reader_walk_shared *)(array).items)

/* For a constructor to return. The walk then ends with `status`, which must be below zero. */
static inline reader_walk_value reader_walk_fail(reader_walk *walk, reader_status status) {
    walk->status = status;
    return (reader_walk_value)0;
}

/* Marks the object at `place`, and stores its new address there if it has moved. It is never given a zero. */
typedef void reader_walk_visitor(reader_walk_value *place, void *context);

static inline void reader_walk_visit_each(reader_walk_value *values, size_t count, reader_walk_visitor *visit,
                                          void *context) {
    for (size_t i = 0; i < count; i++)
        if (values[i]) visit(&values[i], context);
}

/* Shows a precise collector every object that the walk holds. It may be called at any time, from any of the four
 * functions too. An object may be shown in several places. */
static inline void reader_walk_visit(reader_walk *walk, reader_walk_visitor *visit, void *context) {
    reader_walk_visit_each(&walk->empty_list, 1, visit, context);
    reader_walk_visit_each(&walk->waiting, 1, visit, context);
    reader_walk_visit_each(READER_WALK_VALUES(walk->values), walk->values.count, visit, context);
    reader_walk_visit_each(READER_WALK_VALUES(walk->entries), walk->entries.count, visit, context);
    reader_walk_visit_each(READER_WALK_VALUES(walk->symbols), walk->symbols.count, visit, context);
    reader_walk_visit_each(READER_WALK_VALUES(walk->kept), walk->kept.count, visit, context);
    for (size_t i = 0; i < walk->frames.count; i++)
        reader_walk_visit_each(&READER_WALK_FRAMES(walk->frames)[i].shell, 1, visit, context);
    for (size_t i = 0; i < walk->tables.count; i++)
        reader_walk_visit_each(&READER_WALK_FRAMES(walk->tables)[i].shell, 1, visit, context);
    for (size_t i = 0; i < walk->shared.count; i++)
        reader_walk_visit_each(&READER_WALK_SHARED(walk->shared)[i].value, 1, visit, context);
}

/* Drops the symbols, which is needed once they have moved unseen or reader_trim has forgotten their ids. */
static inline void reader_walk_forget(reader_walk *walk) { walk->symbols.count = 0; }

/* Gives back the walk's memory. */
static inline void reader_walk_free(reader_walk *walk, READER_WALK_HOST *host) {
    reader_walk old = *walk;
    memset(walk, 0, sizeof *walk);
    reader_walk_resize(host, old.frames.items, old.frames.room * sizeof(struct reader_walk_frame), 0);
    reader_walk_resize(host, old.tables.items, old.tables.room * sizeof(struct reader_walk_frame), 0);
    reader_walk_resize(host, old.shared.items, old.shared.room * sizeof(struct reader_walk_shared), 0);
    reader_walk_resize(host, old.values.items, old.values.room * sizeof(reader_walk_value), 0);
    reader_walk_resize(host, old.entries.items, old.entries.room * sizeof(reader_walk_value), 0);
    reader_walk_resize(host, old.symbols.items, old.symbols.room * sizeof(reader_walk_value), 0);
    reader_walk_resize(host, old.recent.items, old.recent.room * sizeof(struct reader_walk_recent), 0);
    reader_walk_resize(host, old.kept.items, old.kept.room * sizeof(reader_walk_value), 0);
}

/* Makes room for `count` items of `size` bytes. If there is no memory, it fails the walk and gives false. */
static inline bool reader_walk_reserve(reader_walk *walk, READER_WALK_HOST *host, struct reader_walk_array *array,
                                       size_t count, size_t size) {
    if (count <= array->room) return true;
    size_t room = count + count / 2 + 32;
    void *items = NULL;
    if (count < SIZE_MAX / 2 / size) items = reader_walk_resize(host, array->items, array->room * size, room * size);
    if (!items) {
        walk->status = READER_ERR_MEMORY;
        return false;
    }
    array->items = items;
    array->room = room;
    return true;
}

/* Makes sure that the item at `index` is in use. The items that this adds are zero. */
static inline bool reader_walk_extend(reader_walk *walk, READER_WALK_HOST *host, struct reader_walk_array *array,
                                      size_t index, size_t size) {
    if (index < array->count) return true;
    if (!reader_walk_reserve(walk, host, array, index + 1, size)) return false;
    memset((char *)array->items + array->count * size, 0, (index + 1 - array->count) * size);
    array->count = index + 1;
    return true;
}

/* Makes a datum that stands for one of the runtime's objects, such as a macro's result. The walk keeps the object,
 * and gives it for that datum. A host that calls this must make no READER_KIND_HOST datums of its own. */
static inline reader_status reader_walk_keep(reader_walk *walk, READER_WALK_HOST *host, reader_t *reader,
                                             reader_walk_value object, reader_datum *datum) {
    size_t handle = walk->kept.count;
    walk->waiting = object;
    bool has_room = reader_walk_extend(walk, host, &walk->kept, handle, sizeof object);
    if (has_room) READER_WALK_VALUES(walk->kept)[handle] = walk->waiting;
    walk->waiting = (reader_walk_value)0;
    return has_room ? reader_make_host(reader, handle, datum) : READER_ERR_MEMORY;
}

/* Drops the kept objects, once no datum stands for them any more. */
static inline void reader_walk_release(reader_walk *walk) { walk->kept.count = 0; }

static inline reader_walk_value reader_walk_symbol(reader_walk *walk, READER_WALK_HOST *host, reader_datum datum,
                                                   uint32_t id) {
    if (!reader_walk_extend(walk, host, &walk->symbols, id, sizeof(reader_walk_value))) return (reader_walk_value)0;
    reader_walk_value symbol = READER_WALK_VALUES(walk->symbols)[id];
    if (symbol) return symbol;
    symbol = reader_walk_atom(host, datum, READER_KIND_SYMBOL);
    READER_WALK_VALUES(walk->symbols)[id] = symbol;
    return symbol;
}

/* The object for a datum that is not a symbol, and that has no children. */
static inline reader_walk_value reader_walk_leaf(reader_walk *walk, READER_WALK_HOST *host, reader_t *reader,
                                                 reader_datum datum, int kind) {
    uint64_t handle;
    if (kind == READER_KIND_HOST && reader_datum_host(reader, datum, &handle) == READER_OK && handle < walk->kept.count)
        return READER_WALK_VALUES(walk->kept)[handle];
    return reader_walk_atom(host, datum, kind);
}

/* Opens a frame for a container. If it is shared, `index` is its shared index. */
static inline void reader_walk_open(reader_walk *walk, READER_WALK_HOST *host, reader_datum datum, int kind,
                                    const reader_glimpse *seen, size_t index) {
    /* A proper list takes one more value, for its empty tail. */
    size_t value_count = walk->values.count + seen->count + 1;
    if (!reader_walk_reserve(walk, host, &walk->values, value_count, sizeof(reader_walk_value))) return;
    if (!reader_walk_reserve(walk, host, &walk->frames, walk->frames.count + 1, sizeof(struct reader_walk_frame))) return;
    reader_walk_value shell = (reader_walk_value)0;
    if (seen->is_shared) {
        shell = reader_walk_shell(host, datum, kind, seen->count);
        READER_WALK_SHARED(walk->shared)[index].value = shell;
        READER_WALK_SHARED(walk->shared)[index].is_open = true;
    }
    struct reader_walk_frame *frame = &READER_WALK_FRAMES(walk->frames)[walk->frames.count++];
    frame->datum = datum;
    frame->next = seen->children;
    frame->end = seen->children + seen->count;
    frame->base = walk->values.count;
    frame->shared_index = index;
    frame->shell = shell;
    frame->kind = kind;
    frame->is_proper_list = kind == READER_KIND_LIST && !seen->has_tail;
}

static inline struct reader_walk_recent *reader_walk_recent_entry(void *entries, reader_datum datum) {
    /* This is Fibonacci hashing, of which the top bits pick an entry. */
    uint64_t hash = datum * UINT64_C(0x9e3779b97f4a7c15);
    return (struct reader_walk_recent *)entries + (hash >> (64 - READER_WALK_RECENT_BITS));
}

/* Adds the next children of a container, for as long as they are recent symbols that have their objects. */
static inline void reader_walk_add_symbols(reader_walk *walk, struct reader_walk_frame *frame) {
    const reader_walk_value *symbols = READER_WALK_VALUES(walk->symbols);
    reader_walk_value *values = READER_WALK_VALUES(walk->values);
    const reader_datum *next = frame->next;
    size_t count = walk->values.count;
    for (; next != frame->end; next++) {
        const struct reader_walk_recent *recent = reader_walk_recent_entry(walk->recent.items, *next);
        if (recent->datum != *next || recent->id >= walk->symbols.count || !symbols[recent->id]) break;
        values[count++] = symbols[recent->id];
    }
    frame->next = next;
    walk->values.count = count;
}

/* Starts on a datum. Gives its object, unless it opens a frame for it. */
static inline reader_walk_value reader_walk_enter(reader_walk *walk, READER_WALK_HOST *host, reader_t *reader,
                                                  reader_datum datum) {
    reader_glimpse seen;
    int kind = reader_datum_glimpse(reader, datum, &seen);
    if (kind == READER_KIND_SYMBOL) {
        struct reader_walk_recent *recent = reader_walk_recent_entry(walk->recent.items, datum);
        recent->datum = datum;
        recent->id = seen.id;
        return reader_walk_symbol(walk, host, datum, seen.id);
    }
    if (kind < 0) return reader_walk_atom(host, datum, kind);

    size_t index = 0;
    if (seen.is_shared) {
        reader_status status = reader_datum_shared_index(reader, datum, &index);
        if (status < 0) return reader_walk_atom(host, datum, status);
        if (!reader_walk_extend(walk, host, &walk->shared, index, sizeof(struct reader_walk_shared)))
            return (reader_walk_value)0;
        const struct reader_walk_shared *shared = &READER_WALK_SHARED(walk->shared)[index];
        if (shared->is_open) walk->has_cycle = true;
        if (shared->value) return shared->value;
    }

    bool is_empty_list = kind == READER_KIND_LIST && seen.count == 0;
    if (seen.children && !is_empty_list) {
        reader_walk_open(walk, host, datum, kind, &seen, index);
        return (reader_walk_value)0;
    }
    reader_walk_value leaf = reader_walk_leaf(walk, host, reader, datum, kind);
    if (seen.is_shared) READER_WALK_SHARED(walk->shared)[index].value = leaf;
    return leaf;
}

/* Puts a table's keys and values aside until the end of the walk, and gives its shell. */
static inline reader_walk_value reader_walk_postpone(reader_walk *walk, READER_WALK_HOST *host,
                                                     struct reader_walk_frame *frame, size_t count) {
    size_t first_entry = walk->entries.count;
    if (!reader_walk_reserve(walk, host, &walk->tables, walk->tables.count + 1, sizeof *frame) ||
        !reader_walk_reserve(walk, host, &walk->entries, first_entry + count, sizeof(reader_walk_value)))
        return (reader_walk_value)0;
    if (!frame->shell) frame->shell = reader_walk_shell(host, frame->datum, frame->kind, count);
    const reader_walk_value *children = READER_WALK_VALUES(walk->values) + frame->base;
    memcpy(READER_WALK_VALUES(walk->entries) + first_entry, children, count * sizeof *children);
    walk->entries.count += count;
    struct reader_walk_frame *table = &READER_WALK_FRAMES(walk->tables)[walk->tables.count++];
    *table = *frame;
    table->base = first_entry;
    return table->shell;
}

/* Makes the innermost open container, which has all its children, and closes its frame. The frame and the children
 * stay in use until the container is made, so that a collector sees them. */
static inline reader_walk_value reader_walk_leave(reader_walk *walk, READER_WALK_HOST *host,
                                                  struct reader_walk_frame *frame) {
    reader_walk_value *values = READER_WALK_VALUES(walk->values);
    if (frame->is_proper_list) values[walk->values.count++] = walk->empty_list;
    size_t count = walk->values.count - frame->base;
    if (frame->shell) READER_WALK_SHARED(walk->shared)[frame->shared_index].is_open = false;
    reader_walk_value container;
    if (walk->has_cycle && frame->kind == READER_KIND_TABLE && count > 0)
        container = reader_walk_postpone(walk, host, frame, count);
    else
        container = reader_walk_container(host, frame->datum, frame->kind, values + frame->base, count, frame->shell);
    walk->values.count = frame->base;
    walk->frames.count--;
    return container;
}

/* Fills the tables that were postponed, and gives `root` again, which may have moved. An inner table comes first,
 * since it may be part of an outer one's key. */
static inline reader_walk_value reader_walk_fill_tables(reader_walk *walk, READER_WALK_HOST *host,
                                                        reader_walk_value root) {
    const struct reader_walk_frame *tables = READER_WALK_FRAMES(walk->tables);
    walk->waiting = root;
    for (size_t i = 0; i < walk->tables.count && walk->status == READER_OK; i++) {
        size_t end = i + 1 < walk->tables.count ? tables[i + 1].base : walk->entries.count;
        const reader_walk_value *entries = READER_WALK_VALUES(walk->entries) + tables[i].base;
        reader_walk_container(host, tables[i].datum, tables[i].kind, entries, end - tables[i].base, tables[i].shell);
    }
    return walk->waiting;
}

/* Lets go of the objects of a walk that has ended. */
static inline void reader_walk_clear(reader_walk *walk) {
    walk->frames.count = 0;
    walk->values.count = 0;
    walk->shared.count = 0;
    walk->tables.count = 0;
    walk->entries.count = 0;
    walk->waiting = (reader_walk_value)0;
    walk->has_cycle = false;
}

/* Makes objects until the walk has the root's, or has failed. */
static inline reader_walk_value reader_walk_run(reader_walk *walk, READER_WALK_HOST *host, reader_t *reader,
                                                reader_datum datum) {
    for (;;) {
        size_t depth_before = walk->frames.count;
        reader_walk_value value = reader_walk_enter(walk, host, reader, datum);
        bool is_made = walk->frames.count == depth_before;
        /* Hands the object to its container, and closes containers until one has a child left to make. */
        for (;;) {
            if (walk->frames.count == 0 || walk->status != READER_OK) return value;
            struct reader_walk_frame *frame = &READER_WALK_FRAMES(walk->frames)[walk->frames.count - 1];
            if (is_made) READER_WALK_VALUES(walk->values)[walk->values.count++] = value;
            reader_walk_add_symbols(walk, frame);
            if (frame->next != frame->end) {
                datum = *frame->next++;
                break;
            }
            value = reader_walk_leave(walk, host, frame);
            is_made = true;
        }
    }
}

/* The object for any datum that the reader still has. `empty_list` is the runtime's. If the walk fails, the result is
 * zero and `walk->status` says why. A datum that is not the reader's goes to reader_walk_atom, with the failure as
 * its kind. */
static inline reader_walk_value reader_walk_build(reader_walk *walk, READER_WALK_HOST *host, reader_t *reader,
                                                  reader_datum datum, reader_walk_value empty_list) {
    /* A longjmp may have left the last walk unfinished. */
    reader_walk_clear(walk);
    walk->status = READER_OK;
    walk->empty_list = empty_list;
    size_t last_recent = ((size_t)1 << READER_WALK_RECENT_BITS) - 1;
    if (!reader_walk_extend(walk, host, &walk->recent, last_recent, sizeof(struct reader_walk_recent)))
        return (reader_walk_value)0;
    reader_walk_value root = reader_walk_run(walk, host, reader, datum);
    if (walk->tables.count > 0) root = reader_walk_fill_tables(walk, host, root);
    reader_walk_clear(walk);
    return walk->status == READER_OK ? root : (reader_walk_value)0;
}

#endif
