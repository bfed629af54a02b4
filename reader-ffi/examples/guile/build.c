/* Turns a datum into Guile objects, with a work list in place of recursion.
 *
 * A container is allocated before its children are built, so a cycle finds it already there. Each one
 * is stored in its parent at once, which keeps it alive while only the work list names it. */
#include "host.h"

#include <string.h>

reader_status host_check(reader_status status) {
    if (status < 0)
        scm_misc_error("fast-read", "~a", scm_list_1(scm_from_utf8_string(reader_status_text(status))));
    return status;
}

static SCM build_symbol(struct host *host, reader_datum datum) {
    uint32_t id;
    host_check(reader_datum_symbol_id(host->reader, datum, &id));
    size_t known = SCM_SIMPLE_VECTOR_LENGTH(host->symbols);
    if (id >= known) {
        SCM larger = scm_c_make_vector(2 * (size_t)id + 64, SCM_BOOL_F);
        for (size_t i = 0; i < known; i++) SCM_SIMPLE_VECTOR_SET(larger, i, SCM_SIMPLE_VECTOR_REF(host->symbols, i));
        host->symbols = larger;
    }
    if (scm_is_false(SCM_SIMPLE_VECTOR_REF(host->symbols, id))) {
        const char *name;
        size_t length;
        host_check(reader_symbol_name(host->reader, id, &name, &length));
        SCM_SIMPLE_VECTOR_SET(host->symbols, id, scm_from_utf8_symboln(name, length));
    }
    return SCM_SIMPLE_VECTOR_REF(host->symbols, id);
}

/* Joins halves, so the depth is logarithmic and the work is not quadratic. */
static SCM join_limbs(const uint64_t *limbs, size_t count) {
    if (count == 1) return scm_from_uint64(limbs[0]);
    size_t low = count / 2;
    return scm_logior(scm_ash(join_limbs(limbs + low, count - low), scm_from_size_t(64 * low)), join_limbs(limbs, low));
}

static SCM build_number(reader_t *reader, reader_datum datum, int kind) {
    int64_t small;
    double real;
    bool is_negative;
    const uint64_t *limbs;
    size_t count;
    reader_datum parts[2];
    switch (kind) {
    case READER_KIND_INTEGER:
        host_check(reader_datum_integer(reader, datum, &small));
        return scm_from_int64(small);
    case READER_KIND_BIG_INTEGER:
        host_check(reader_datum_big_integer(reader, datum, &is_negative, &limbs, &count));
        return scm_product(scm_from_int(is_negative ? -1 : 1), join_limbs(limbs, count));
    case READER_KIND_FLOAT:
        host_check(reader_datum_float(reader, datum, &real));
        return scm_from_double(real);
    default:
        host_check(reader_datum_parts(reader, datum, &parts[0], &parts[1]));
        SCM first = build_number(reader, parts[0], reader_datum_kind(reader, parts[0]));
        SCM second = build_number(reader, parts[1], reader_datum_kind(reader, parts[1]));
        return kind == READER_KIND_RATIO ? scm_divide(first, second) : scm_make_rectangular(first, second);
    }
}

static SCM build_uniform(reader_t *reader, reader_datum datum) {
    static const char *const types[] = {"vu8", "s8",  "u16", "s16", "u32", "s32",
                                        "u64", "s64", "f32", "f64", "c32", "c64"};
    int element;
    const void *array;
    size_t count;
    host_check(reader_datum_uniform(reader, datum, &element, &array, &count));
    if (element == READER_ELEMENT_BITS) {
        SCM bits = scm_c_make_bitvector(count, SCM_BOOL_F);
        for (size_t i = 0; i < count; i++)
            if (((const uint8_t *)array)[i]) scm_c_bitvector_set_bit_x(bits, i);
        return bits;
    }
    if (element > READER_ELEMENT_C64) host_check(READER_ERR_KIND);
    SCM type = scm_from_utf8_symbol(types[element]);
    SCM vector = scm_make_typed_array(type, scm_from_int(0), scm_list_1(scm_from_size_t(count)));
    memcpy(SCM_BYTEVECTOR_CONTENTS(vector), array, SCM_BYTEVECTOR_LENGTH(vector));
    return vector;
}

static SCM postpone(struct host *host, reader_datum datum, SCM container) {
    if (host->task_count == host->task_room) {
        size_t room = 2 * host->task_room + 64;
        struct task *tasks = scm_gc_malloc_pointerless(room * sizeof *tasks, "tasks");
        if (host->task_count > 0) memcpy(tasks, host->tasks, host->task_count * sizeof *tasks);
        host->tasks = tasks;
        host->task_room = room;
    }
    host->tasks[host->task_count++] = (struct task){datum, container};
    return container;
}

/* An atom, or a container that is still to be filled. */
static SCM allocate(struct host *host, reader_datum datum) {
    reader_t *reader = host->reader;
    const reader_datum *items;
    reader_datum tail;
    const char *text;
    size_t count;
    bool truth;
    uint32_t code;
    uint64_t handle;
    int kind = host_check(reader_datum_kind(reader, datum));
    switch (kind) {
    case READER_KIND_LIST:
        host_check(reader_datum_list(reader, datum, &items, &count, &tail));
        return count == 0 ? SCM_EOL : postpone(host, datum, scm_cons(SCM_BOOL_F, SCM_EOL));
    case READER_KIND_VECTOR:
        host_check(reader_datum_children(reader, datum, &items, &count));
        return postpone(host, datum, scm_c_make_vector(count, SCM_BOOL_F));
    case READER_KIND_SYMBOL: return build_symbol(host, datum);
    case READER_KIND_KEYWORD: return scm_symbol_to_keyword(build_symbol(host, datum));
    case READER_KIND_STRING:
        host_check(reader_datum_text(reader, datum, &text, &count));
        return scm_from_utf8_stringn(text, count);
    case READER_KIND_BOOLEAN: host_check(reader_datum_boolean(reader, datum, &truth)); return scm_from_bool(truth);
    case READER_KIND_CHAR: host_check(reader_datum_char(reader, datum, &code)); return SCM_MAKE_CHAR(code);
    case READER_KIND_UNIFORM: return build_uniform(reader, datum);
    case READER_KIND_NIL: return SCM_ELISP_NIL;
    case READER_KIND_HOST:
        host_check(reader_datum_host(reader, datum, &handle));
        return scm_hashv_ref(host->values, scm_from_uint64(handle), SCM_BOOL_F);
    case READER_KIND_PLACEHOLDER:
        scm_misc_error("fast-read", "a reader macro cannot use a labelled datum that is still being read", SCM_EOL);
    default: return build_number(reader, datum, kind);
    }
}

/* `shared` is a table of the shared objects made so far, or #f for a tree. */
static SCM object_for(struct host *host, reader_datum datum, SCM shared) {
    size_t index;
    if (scm_is_false(shared) || reader_datum_shared_index(host->reader, datum, &index) != READER_OK)
        return allocate(host, datum);
    SCM entry = scm_hashv_create_handle_x(shared, scm_from_size_t(index), SCM_UNDEFINED);
    if (SCM_UNBNDP(SCM_CDR(entry))) SCM_SETCDR(entry, allocate(host, datum));
    return SCM_CDR(entry);
}

static void fill(struct host *host, struct task task, SCM shared) {
    const reader_datum *items;
    reader_datum tail;
    size_t count;
    if (!scm_is_pair(task.object)) {
        host_check(reader_datum_children(host->reader, task.datum, &items, &count));
        for (size_t i = 0; i < count; i++) SCM_SIMPLE_VECTOR_SET(task.object, i, object_for(host, items[i], shared));
        return;
    }
    host_check(reader_datum_list(host->reader, task.datum, &items, &count, &tail));
    SCM rest = tail ? object_for(host, tail, shared) : SCM_EOL;
    while (--count > 0) rest = scm_cons(object_for(host, items[count], shared), rest);
    SCM_SETCDR(task.object, rest);
    SCM_SETCAR(task.object, object_for(host, items[0], shared));
}

SCM host_build(struct host *host, reader_datum datum) {
    size_t shared_count;
    host_check(reader_shared_count(host->reader, &shared_count));
    SCM shared = shared_count > 0 ? scm_c_make_hash_table(31) : SCM_BOOL_F;
    host->task_count = 0;
    SCM root = object_for(host, datum, shared);
    while (host->task_count > 0) fill(host, host->tasks[--host->task_count], shared);
    return root;
}
