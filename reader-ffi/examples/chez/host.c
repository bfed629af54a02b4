/* The C half of the Chez Scheme host: it lends a port's buffer, and makes the objects.
 *
 * Chez collects only when Scheme code runs with interrupts enabled, so nothing moves during a call. A datum
 * that needs Scheme code is built by a second call, for which the caller disables them. */
#include <scheme.h>
#include <stdlib.h>

#define READER_WALK_VALUE ptr
#define READER_WALK_HOST struct host
struct host;
#include <reader_walk.h>

struct host {
    reader_t *reader;
    reader_walk walk;
    reader_datum datum;
    ptr state;
    ptr others; /* Makes what Chez has no C constructor for, or is false. */
    bool needs_others;
    iptr collections;
    size_t unreset; /* The characters read since the last reset. */
};

/* The slots of a Scheme vector: the last call's results, and the symbols by id, which the collector keeps true. */
enum { STATUS, CONSUMED, SYMBOLS };
enum { NEEDS_OTHERS = 100 };

static ptr other(struct host *host, const char *kind, ptr text, ptr unique) {
    if (host->others != Sfalse) return Scall3(host->others, Sstring_to_symbol(kind), text, unique);
    host->needs_others = true;
    return Svoid;
}

/* Chez itself ends the process when memory runs out. */
static void *reader_walk_resize(struct host *host, void *block, size_t old_size, size_t new_size) {
    (void)host, (void)old_size;
    void *resized = new_size > 0 ? realloc(block, new_size) : (free(block), NULL);
    if (!resized && new_size > 0) abort();
    return resized;
}

static ptr string_of(const char *text, size_t length) {
    ptr string = Smake_uninitialized_string((iptr)length);
    for (size_t i = 0; i < length; i++) {
        if (text[i] & 0x80) return Sstring_utf8(text, (iptr)length);
        Sstring_set(string, i, text[i]);
    }
    return string;
}

static ptr symbol_of(struct host *host, reader_datum datum) {
    ptr symbols = Svector_ref(host->state, SYMBOLS);
    const char *name;
    size_t length;
    uint32_t id;
    reader_datum_symbol_id(host->reader, datum, &id);
    if (id >= Svector_length(symbols)) {
        ptr larger = Smake_vector(2 * (iptr)id + 64, Sfalse);
        memcpy(&Svector_ref(larger, 0), &Svector_ref(symbols, 0), Svector_length(symbols) * sizeof(ptr));
        Svector_set(host->state, SYMBOLS, symbols = larger);
    }
    if (Svector_ref(symbols, id) != Sfalse) return Svector_ref(symbols, id);
    reader_symbol_name(host->reader, id, &name, &length);
    /* Chez's C function is right only for ASCII without NUL. */
    bool is_plain = true;
    for (size_t i = 0; i < length; i++) is_plain &= name[i] != 0 && !(name[i] & 0x80);
    ptr symbol = is_plain ? Sstring_to_symbol(name) : other(host, "symbol", string_of(name, length), Sfalse);
    if (symbol != Svoid) Svector_set(symbols, id, symbol);
    if (symbol == Svoid) host->collections = -1; /* The walk must not keep the stand-in. */
    return symbol;
}

static ptr uniform_of(reader_t *reader, reader_datum datum) {
    int element;
    const void *array;
    size_t count;
    reader_datum_uniform(reader, datum, &element, &array, &count);
    ptr vector = element == READER_ELEMENT_FX ? Smake_fxvector((iptr)count, Sfixnum(0)) : Smake_bytevector((iptr)count, 0);
    if (element != READER_ELEMENT_FX) memcpy(Sbytevector_data(vector), array, count);
    for (size_t i = 0; element == READER_ELEMENT_FX && i < count; i++)
        Sfxvector_set(vector, i, Sfixnum(((const int64_t *)array)[i]));
    return vector;
}

static ptr reader_walk_atom(struct host *host, reader_datum datum, int kind) {
    reader_t *reader = host->reader;
    const char *text;
    size_t length;
    int64_t integer;
    double real;
    bool truth;
    uint32_t code;
    switch (kind) {
    case READER_KIND_INTEGER: reader_datum_integer(reader, datum, &integer); return Sinteger64(integer);
    case READER_KIND_FLOAT: reader_datum_float(reader, datum, &real); return Sflonum(real);
    case READER_KIND_STRING: reader_datum_text(reader, datum, &text, &length); return string_of(text, length);
    case READER_KIND_BOOLEAN: reader_datum_boolean(reader, datum, &truth); return Sboolean(truth);
    case READER_KIND_CHAR: reader_datum_char(reader, datum, &code); return Schar(code);
    case READER_KIND_LIST: return Snil;
    case READER_KIND_EOF: return Seof_object;
    case READER_KIND_UNIFORM: return uniform_of(reader, datum);
    case READER_KIND_SYMBOL: return symbol_of(host, datum);
    case READER_KIND_CONSTANT:
    case READER_KIND_UNINTERNED:
        reader_datum_text(reader, datum, &text, &length);
        ptr name = string_of(text, length);
        bool is_unique = reader_datum_unique_name(reader, datum, &text, &length) == READER_OK;
        return other(host, kind == READER_KIND_CONSTANT ? "constant" : "gensym", name, is_unique ? string_of(text, length) : Sfalse);
    default:
        if (reader_write(reader, datum, READER_FORMAT_SEXP, NULL, 0, &text, &length) < 0) abort();
        return other(host, "number", string_of(text, length), Sfalse);
    }
}

static ptr reader_walk_shell(struct host *host, reader_datum datum, int kind, size_t count) {
    (void)host, (void)datum;
    if (kind == READER_KIND_LIST) return Scons(Sfalse, Sfalse);
    return kind == READER_KIND_BOX ? Sbox(Sfalse) : Smake_vector((iptr)count, Sfalse);
}

/* Every container is newer than the last collection, so storing into it needs no write barrier. */
static ptr reader_walk_container(struct host *host, reader_datum datum, int kind, const ptr *children, size_t count,
                                 ptr shell) {
    if (kind == READER_KIND_LIST) {
        ptr rest = children[--count];
        while (--count > 0) rest = Scons(children[count], rest);
        if (!shell) return Scons(children[0], rest);
        Scar(shell) = children[0];
        Scdr(shell) = rest;
        return shell;
    }
    if (!shell) shell = reader_walk_shell(host, datum, kind, count);
    for (size_t i = 0; i < count; i++) *(kind == READER_KIND_BOX ? &Sunbox(shell) : &Svector_ref(shell, i)) = children[i];
    return shell;
}

struct host *host_new(void) {
    reader_options *options = NULL;
    struct host *host = calloc(1, sizeof *host);
    bool is_made = host && reader_options_new(READER_DIALECT_CHEZ, &options) == READER_OK &&
                   reader_new(options, &host->reader) == READER_OK;
    reader_options_free(options);
    if (!is_made) free(host);
    return is_made ? host : NULL;
}

void host_free(struct host *host) {
    reader_walk_free(&host->walk, host);
    reader_free(host->reader);
    free(host);
}

/* The last error's message, and how many characters and bytes before the consumed text's end it is. */
static ptr describe_error(reader_t *reader) {
    const reader_error *error = reader_last_error(reader);
    reader_span span = {0, 0};
    reader_location at = {0, 0, 0}, here = {0, 0, 0};
    size_t position = 0;
    reader_position(reader, &position);
    reader_error_span(error, &span);
    reader_locate(reader, span.start, &at);
    reader_locate(reader, position, &here);
    return Scons(string_of(reader_error_message(error), strlen(reader_error_message(error))),
                 Scons(Sinteger((iptr)(here.position - at.position)), Sinteger((iptr)(position - span.start))));
}

/* Turns to a port with these directives, and gives those of the port before. */
iptr host_switch(struct host *host, iptr directives) {
    uint64_t before = 0;
    reader_directives(host->reader, &before);
    reader_switch_port(host->reader, (uint64_t)directives, NULL);
    return (iptr)before;
}

ptr host_build(struct host *host, ptr state, iptr collections, ptr others) {
    if (host->collections != collections) reader_walk_forget(&host->walk);
    host->collections = collections;
    host->state = state;
    host->others = others;
    host->needs_others = false;
    ptr value = reader_walk_build(&host->walk, host, host->reader, host->datum, Snil);
    if (host->needs_others) Svector_ref(state, STATUS) = Sfixnum(NEEDS_OTHERS);
    return value;
}

/* Reads on from part of a string; an empty part is the end of the input. */
ptr host_read(struct host *host, ptr state, iptr collections, ptr text, iptr start, iptr end) {
    const string_char *units = (const string_char *)((uptr)text + 9) + start;
    size_t consumed = 0;
    if (host->unreset > 4096 && reader_reset(host->reader) == READER_OK) host->unreset = 0;
    reader_status status = reader_read_lent(host->reader, READER_UNIT_TAGGED_UTF32, units, (size_t)(end - start),
                                            start == end, &consumed, &host->datum);
    host->unreset += consumed;
    Svector_ref(state, STATUS) = Sfixnum((iptr)status);
    Svector_ref(state, CONSUMED) = Sfixnum(consumed);
    if (status == READER_OK) return host_build(host, state, collections, Sfalse);
    return status < 0 ? describe_error(host->reader) : Seof_object;
}
