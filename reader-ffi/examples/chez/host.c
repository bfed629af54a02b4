/* The C half of the Chez Scheme host: it reads a port's buffer, and makes the objects.
 *
 * Chez collects only when Scheme code runs with interrupts enabled, so nothing moves during a call. A datum
 * that needs Scheme code is built by a second call, for which the caller disables them. */
#include <scheme.h>
#include <stdlib.h>

#define READER_WALK_VALUE ptr
#define READER_WALK_HOST struct host
struct host;
#include <reader_host.h>

struct host {
    reader_host reading;
    reader_options *options;
    reader_port port;  /* The state of the port that was read last. */
    ptr state;         /* The vector below. It is valid during a call. */
    ptr others;        /* The procedure that makes what Chez has no C constructor for, or false. */
    iptr collections;  /* How many collections there had been at the last call. */
};

/* The slots of a Scheme vector. The first two are the results of the last call. The third is a vector of the symbols
 * by id, which saves interning them again after a collection. */
enum { STATUS, NEXT_INDEX, SYMBOLS };

/* The status of a datum that must be built again, with `others`. */
enum { NEEDS_OTHERS = -100 };

static ptr other(struct host *host, const char *kind, ptr text, ptr unique_name) {
    if (host->others == Sfalse) return reader_walk_fail(host->reading.walk, NEEDS_OTHERS);
    return Scall3(host->others, Sstring_to_symbol(kind), text, unique_name);
}

static bool is_ascii(char byte) { return (unsigned char)byte < 0x80; }

static ptr string_of(const char *text, size_t length) {
    ptr string = Smake_uninitialized_string((iptr)length);
    for (size_t i = 0; i < length; i++) {
        if (!is_ascii(text[i])) return Sstring_utf8(text, (iptr)length);
        Sstring_set(string, i, text[i]);
    }
    return string;
}

static ptr intern(struct host *host, const char *name, size_t length) {
    /* Chez's C function is right only for ASCII without NUL. */
    for (size_t i = 0; i < length; i++)
        if (name[i] == 0 || !is_ascii(name[i])) return other(host, "symbol", string_of(name, length), Sfalse);
    return Sstring_to_symbol(name);
}

/* The vector of symbols, made long enough to have `id`. */
static ptr symbols_up_to(struct host *host, uint32_t id) {
    ptr symbols = Svector_ref(host->state, SYMBOLS);
    if (id < Svector_length(symbols)) return symbols;
    ptr larger = Smake_vector(2 * (iptr)id + 64, Sfalse);
    for (iptr i = 0; i < Svector_length(symbols); i++) Svector_ref(larger, i) = Svector_ref(symbols, i);
    Svector_set(host->state, SYMBOLS, larger);
    return larger;
}

static ptr symbol_of(struct host *host, reader_datum datum) {
    reader_t *reader = host->reading.reader;
    const char *name;
    size_t length;
    uint32_t id;
    reader_datum_symbol_id(reader, datum, &id);
    /* Each reader has its own ids. The vector is for the first, which does nearly all the reading. */
    bool is_cached = reader == host->reading.slots->reader;
    ptr symbols = symbols_up_to(host, id);
    if (is_cached && Svector_ref(symbols, id) != Sfalse) return Svector_ref(symbols, id);
    reader_symbol_name(reader, id, &name, &length);
    ptr symbol = intern(host, name, length);
    if (is_cached && symbol) Svector_set(symbols, id, symbol);
    return symbol;
}

static ptr uniform_of(reader_t *reader, reader_datum datum) {
    int element;
    const void *array;
    size_t count;
    reader_datum_uniform(reader, datum, &element, &array, &count);
    if (element != READER_ELEMENT_FX) {
        ptr bytevector = Smake_bytevector((iptr)count, 0);
        memcpy(Sbytevector_data(bytevector), array, count);
        return bytevector;
    }
    const int64_t *fixnums = array;
    ptr fxvector = Smake_fxvector((iptr)count, Sfixnum(0));
    for (size_t i = 0; i < count; i++) Sfxvector_set(fxvector, i, Sfixnum(fixnums[i]));
    return fxvector;
}

static ptr text_of(reader_t *reader, reader_datum datum) {
    const char *text;
    size_t length;
    reader_datum_text(reader, datum, &text, &length);
    return string_of(text, length);
}

static ptr gensym_of(struct host *host, reader_datum datum) {
    reader_t *reader = host->reading.reader;
    const char *text;
    size_t length;
    ptr unique_name = Sfalse;
    if (reader_datum_unique_name(reader, datum, &text, &length) == READER_OK) unique_name = string_of(text, length);
    return other(host, "gensym", text_of(reader, datum), unique_name);
}

/* A bignum, a ratio or a complex number, which Scheme code makes from its text. */
static ptr number_of(struct host *host, reader_datum datum) {
    const char *text;
    size_t length;
    reader_status status = reader_write(host->reading.reader, datum, READER_FORMAT_SEXP, NULL, 0, &text, &length);
    if (status < 0) return reader_walk_fail(host->reading.walk, status);
    return other(host, "number", string_of(text, length), Sfalse);
}

static ptr reader_walk_atom(struct host *host, reader_datum datum, int kind) {
    reader_t *reader = host->reading.reader;
    int64_t integer;
    double real;
    bool truth;
    uint32_t code;
    switch (kind) {
    case READER_KIND_INTEGER:
        reader_datum_integer(reader, datum, &integer);
        return Sinteger64(integer);
    case READER_KIND_FLOAT:
        reader_datum_float(reader, datum, &real);
        return Sflonum(real);
    case READER_KIND_BOOLEAN:
        reader_datum_boolean(reader, datum, &truth);
        return Sboolean(truth);
    case READER_KIND_CHAR:
        reader_datum_char(reader, datum, &code);
        return Schar(code);
    case READER_KIND_STRING: return text_of(reader, datum);
    case READER_KIND_LIST: return Snil;
    case READER_KIND_EOF: return Seof_object;
    case READER_KIND_UNIFORM: return uniform_of(reader, datum);
    case READER_KIND_SYMBOL: return symbol_of(host, datum);
    case READER_KIND_CONSTANT: return other(host, "constant", text_of(reader, datum), Sfalse);
    case READER_KIND_UNINTERNED: return gensym_of(host, datum);
    default: return number_of(host, datum);
    }
}

static ptr reader_walk_shell(struct host *host, reader_datum datum, int kind, size_t count) {
    (void)host, (void)datum;
    if (kind == READER_KIND_LIST) return Scons(Sfalse, Sfalse);
    if (kind == READER_KIND_BOX) return Sbox(Sfalse);
    return Smake_vector((iptr)count, Sfalse);
}

/* The last child is the list's tail. The pairs are made from there backwards, and any shell is the first. */
static ptr list_of(const ptr *children, size_t count, ptr shell) {
    ptr rest = children[count - 1];
    for (size_t i = count - 2; i > 0; i--) rest = Scons(children[i], rest);
    if (!shell) return Scons(children[0], rest);
    Scar(shell) = children[0];
    Scdr(shell) = rest;
    return shell;
}

/* Every container is newer than the last collection, so storing into it needs no write barrier. */
static ptr reader_walk_container(struct host *host, reader_datum datum, int kind, const ptr *children, size_t count,
                                 ptr shell) {
    if (kind == READER_KIND_LIST) return list_of(children, count, shell);
    if (!shell) shell = reader_walk_shell(host, datum, kind, count);
    if (kind == READER_KIND_BOX) {
        Sunbox(shell) = children[0];
        return shell;
    }
    for (size_t i = 0; i < count; i++) Svector_ref(shell, i) = children[i];
    return shell;
}

static void *reader_walk_resize(struct host *host, void *block, size_t old_size, size_t new_size) {
    (void)host, (void)old_size;
    if (new_size > 0) return realloc(block, new_size);
    free(block);
    return NULL;
}

/* Only Scheme code can refill a port, so the read waits for the next call. */
static reader_status reader_host_refill(struct host *host, reader_t *reader, reader_port *port) {
    (void)host, (void)reader, (void)port;
    return READER_NEED_MORE;
}

struct host *host_new(void) {
    struct host *host = calloc(1, sizeof *host);
    if (!host || reader_options_new(READER_DIALECT_CHEZ, &host->options) != READER_OK) {
        free(host);
        return NULL;
    }
    host->reading.options = host->options;
    host->reading.empty_list = Snil;
    return host;
}

void host_free(struct host *host) {
    reader_host_free(&host->reading, host);
    reader_options_free(host->options);
    free(host);
}

/* Turns to another port. `saved` is the bytevector that was given for it, or else a boolean that says whether the port
 * is at its start. The result is a bytevector for the port before, or false if that has nothing to remember. */
ptr host_switch(struct host *host, ptr saved, int must_save) {
    ptr before = Sfalse;
    if (must_save || host->port.saved != 0 || host->port.pending != 0) {
        before = Smake_bytevector(sizeof host->port, 0);
        memcpy(Sbytevector_data(before), &host->port, sizeof host->port);
    }
    host->port = (reader_port){.unit = READER_UNIT_TAGGED_UTF32};
    if (Sbytevectorp(saved)) memcpy(&host->port, Sbytevector_data(saved), sizeof host->port);
    /* Chez counts no lines, so any place but the first will do. */
    if (saved == Sfalse) host->port.location.position = 2;
    return before;
}

/* Gives (message characters . bytes), where the counts say how far before the port's place the error starts. */
static ptr describe_failure(struct host *host, reader_status status) {
    const reader_error *error = host->reading.error;
    const char *message = error ? reader_error_message(error) : reader_status_text(status);
    size_t offset = 0;
    reader_position(host->reading.reader, &offset);
    reader_span span = {offset, offset};
    reader_location at = host->port.location;
    reader_error_span(error, &span);
    reader_error_location(error, &at);
    ptr characters = Sinteger((iptr)(host->port.location.position - at.position));
    ptr bytes = Sinteger((iptr)(offset - span.start));
    return Scons(string_of(message, strlen(message)), Scons(characters, bytes));
}

static void begin_call(struct host *host, ptr state, iptr collections, ptr others) {
    /* A collection moves the symbols that the walk has kept. */
    if (host->collections != collections) reader_host_forget(&host->reading);
    host->collections = collections;
    host->state = state;
    host->others = others;
}

static ptr end_call(struct host *host, reader_status status, ptr object) {
    Svector_ref(host->state, STATUS) = Sfixnum((iptr)status);
    return status < 0 ? describe_failure(host, status) : object;
}

/* The characters of a string, which follow its length. Chez's headers have a macro only for each single one. */
static const string_char *characters_of(ptr string) {
    enum { OFFSET_FROM_TAGGED_POINTER = 9 };
    return (const string_char *)((uptr)string + OFFSET_FROM_TAGGED_POINTER);
}

/* Reads on from part of a string. An empty part is the end of the input. */
ptr host_read(struct host *host, ptr state, iptr collections, ptr text, iptr start, iptr end) {
    begin_call(host, state, collections, Sfalse);
    host->port.units = characters_of(text);
    host->port.start = (size_t)start;
    host->port.end = (size_t)end;
    host->port.is_last = start == end;
    ptr object = Seof_object;
    reader_status status = reader_host_read(&host->reading, host, &host->port, &object);
    Svector_ref(state, NEXT_INDEX) = Sfixnum(host->port.start);
    return end_call(host, status, object);
}

/* Builds the datum for which host_read gave NEEDS_OTHERS. */
ptr host_build(struct host *host, ptr state, iptr collections, ptr others) {
    begin_call(host, state, collections, others);
    ptr object = Sfalse;
    reader_status status = reader_host_build(&host->reading, host, host->reading.datum, &object);
    return end_call(host, status, object);
}
