/* The C half of the CHICKEN host. Addresses and counts cross as fixnums, so no call allocates. */
#include <reader.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct host {
    reader_t *reader;
    reader_datum root;
    size_t consumed;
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
                   reader_new(options, &host->reader) == READER_OK;
    reader_options_free(options);
    if (!is_made) free(host);
    return is_made ? host : NULL;
}

static void host_free(void *host) {
    reader_free(HOST->reader);
    free(host);
}

/* These slots of a CHICKEN port hold its line, which counts from 1, and its column. */
enum { PORT_LINE = 4, PORT_COLUMN = 5 };

/* Turns to a port. `directives` is the fixnum that host_end gave after the port's last read, or 0. */
static void host_begin(void *host, C_word port, C_word directives) {
    size_t line = (size_t)C_unfix(C_block_item(port, PORT_LINE));
    size_t column = (size_t)C_unfix(C_block_item(port, PORT_COLUMN));
    reader_location at = {line, column, 1};
    reader_switch_port(HOST->reader, (uint64_t)C_unfix(directives), &at);
}

/* Brings the port's line and column up to date, and gives the fixnum to keep for its next read. */
static C_word host_end(void *host, C_word port) {
    size_t position = 0;
    reader_location at;
    reader_position(HOST->reader, &position);
    if (reader_locate(HOST->reader, position, &at) == READER_OK) {
        C_set_block_item(port, PORT_LINE, C_fix(at.line));
        C_set_block_item(port, PORT_COLUMN, C_fix(at.column));
    }
    uint64_t directives = 0;
    reader_directives(HOST->reader, &directives);
    return C_fix(directives);
}

/* A string may move once this returns, which is no matter, as it is lent only for the call. */
static int host_lend_string(void *host, const char *text, size_t start, size_t end, bool is_last) {
    HOST->consumed = 0;
    return reader_read_lent(HOST->reader, READER_UNIT_UTF8, text + start, end - start, is_last, &HOST->consumed, &HOST->root);
}

/* C shows one byte of a stream ahead, and glibc its whole buffer. */
static int host_lend_stream(void *host, C_word port) {
    FILE *stream = C_port_file(port);
    int next = getc_unlocked(stream);
    if (next == EOF) return ferror(stream) ? READER_ERR_STATE : host_lend_string(host, "", 0, 0, true);
#ifdef __GLIBC__
    const char *buffer = --stream->_IO_read_ptr;
    int status = host_lend_string(host, buffer, 0, (size_t)(stream->_IO_read_end - buffer), false);
    stream->_IO_read_ptr += HOST->consumed;
#else
    char byte = (char)next;
    int status = host_lend_string(host, &byte, 0, 1, false);
    if (HOST->consumed == 0) ungetc(next, stream);
#endif
    return status;
}

static C_word host_consumed(void *host) { return C_fix(HOST->consumed); }

static char *host_message(void *host) {
    const reader_error *error = reader_last_error(HOST->reader);
    if (!error) return strcpy(HOST->message, "the stream cannot be read");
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
