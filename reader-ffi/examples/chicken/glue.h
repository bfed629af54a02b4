/* The C half of the CHICKEN host. Addresses and counts cross as fixnums, so no call allocates. */
#include <reader.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct host {
    reader_t *reader;
    reader_datum root;
    /* What host_open found: a number, and some bytes or slots. */
    int64_t number;
    double real;
    const void *address;
    size_t count;
    reader_datum parts[2];
    char message[512];
};

#define HOST ((struct host *)host)
#define DATUM_AT(slot) (*(const reader_datum *)C_unfix(slot))

static void *host_new(void) {
    reader_options *options = NULL;
    struct host *host = calloc(1, sizeof *host);
    bool is_made = host && reader_options_new(READER_DIALECT_CHICKEN, &options) == READER_OK &&
                   reader_options_set_feature(options, READER_FEATURE_ACCEPT_GRAPH, true) == READER_OK &&
                   reader_options_set_encoding(options, "utf-8") == READER_OK &&
                   reader_new(options, &host->reader) == READER_OK;
    reader_options_free(options);
    if (!is_made) free(host);
    return is_made ? host : NULL;
}

static void host_free(void *host) {
    reader_free(HOST->reader);
    free(host);
}

static void host_begin(void *host) { reader_restart(HOST->reader); }

/* The last datum has been built by now, so its memory can be used again. */
static int host_read(void *host) {
    reader_reset(HOST->reader);
    return reader_read(HOST->reader, &HOST->root);
}

/* Feeds part of a text, or with an empty part ends the input; then reads on. */
static int host_feed(void *host, const char *text, int start, int end) {
    reader_t *reader = HOST->reader;
    reader_status status = start < end ? reader_feed(reader, text + start, end - start) : reader_finish(reader);
    return status < 0 ? status : reader_read(reader, &HOST->root);
}

static int host_feed_byte(void *host, int byte) {
    char text = (char)byte;
    return host_feed(host, &text, 0, byte >= 0);
}

static int host_unconsumed(void *host) {
    reader_span held = {0, 0};
    size_t position = 0;
    reader_held(HOST->reader, &held);
    reader_position(HOST->reader, &position);
    return (int)(held.end - position);
}

static void host_take_back(void *host) {
    const char *bytes;
    size_t length;
    reader_take_back(HOST->reader, &bytes, &length);
}

static char *host_message(void *host) {
    const reader_error *error = reader_last_error(HOST->reader);
    reader_location at = {0, 0, 0};
    reader_error_location(error, &at);
    snprintf(HOST->message, sizeof HOST->message, "%zu:%zu: %s", at.line, at.column + 1, reader_error_message(error));
    return HOST->message;
}

static C_word host_root(void *host) { return C_fix((C_word)&HOST->root); }
static C_word host_number(void *host) { return C_fix(HOST->number); }
static C_word host_count(void *host) { return C_fix(HOST->count); }
static C_word host_address(void *host) { return C_fix((C_word)HOST->address); }
static double host_float(void *host) { return HOST->real; }

static void host_copy(void *host, void *target) {
    if (target) memcpy(target, HOST->address, HOST->count);
}

static int host_shared_count(void *host) {
    size_t count = 0;
    reader_shared_count(HOST->reader, &count);
    return (int)count;
}

static int host_shared_index(void *host, C_word slot) {
    size_t index;
    return reader_datum_shared_index(HOST->reader, DATUM_AT(slot), &index) == READER_OK ? (int)index : -1;
}

/* Returns a datum's kind, and leaves its contents in the host. Exact numbers beyond a fixnum come as
 * READER_KIND_BIG_INTEGER, with their text. */
static int host_open(void *opaque, C_word slot) {
    static const size_t sizes[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
    struct host *host = opaque;
    reader_t *reader = host->reader;
    reader_datum datum = DATUM_AT(slot), tail = 0;
    const reader_datum *items = NULL;
    const char *text = NULL;
    uint32_t code = 0;
    bool truth = false;
    int kind = reader_datum_kind(reader, datum), element = 0;
    switch (kind) {
    case READER_KIND_SYMBOL: reader_datum_symbol_id(reader, datum, &code); /* fall through */
    case READER_KIND_KEYWORD:
    case READER_KIND_STRING: reader_datum_text(reader, datum, &text, &host->count); break;
    case READER_KIND_LIST: reader_datum_list(reader, datum, &items, &host->count, &tail); break;
    case READER_KIND_VECTOR: reader_datum_children(reader, datum, &items, &host->count); break;
    case READER_KIND_BOOLEAN: reader_datum_boolean(reader, datum, &truth); break;
    case READER_KIND_CHAR: reader_datum_char(reader, datum, &code); break;
    case READER_KIND_FLOAT: reader_datum_float(reader, datum, &host->real); break;
    case READER_KIND_COMPLEX:
        reader_datum_parts(reader, datum, &host->parts[0], &host->parts[1]);
        items = host->parts;
        break;
    case READER_KIND_UNIFORM:
        reader_datum_uniform(reader, datum, &element, &host->address, &host->count);
        host->count *= element == READER_ELEMENT_BLOB ? 1 : sizes[element];
        host->number = element;
        return kind;
    case READER_KIND_INTEGER:
        reader_datum_integer(reader, datum, &host->number);
        if (C_fitsinfixnump(host->number)) return kind;
        /* fall through */
    case READER_KIND_BIG_INTEGER:
    case READER_KIND_RATIO:
        kind = reader_write(reader, datum, READER_FORMAT_SEXP, NULL, 0, &text, &host->count);
        if (kind == READER_OK) kind = READER_KIND_BIG_INTEGER;
        break;
    }
    host->number = code + truth + (tail != 0);
    host->address = items ? (const void *)items : text;
    return kind;
}
