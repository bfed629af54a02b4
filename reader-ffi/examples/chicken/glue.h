/* The C half of the CHICKEN host. Addresses and counts cross as fixnums, so no call allocates. */
#define READER_PULL_GETC getc_unlocked
#include <reader_pull.h>
#include <stdlib.h>
#include <string.h>

struct host {
    reader_t *reader;
    reader_file stream; /* The buffer for a stream, which is empty between calls. */
    reader_datum root;
    /* What host_open found: a number, and some bytes or slots. */
    int64_t number;
    double real;
    const void *address;
    size_t count;
    reader_datum parts[2];
    char message[512];
};

/* Scheme passes the host as an untyped pointer, and a slot as the address of a datum in a fixnum. */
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

/* Each function below takes `state`, a blob that holds the reader_port of one read. The collector may move it. */

/* Starts a read. `saved` is the fixnum that host_end gave after the port's last read, or 0. */
static void host_begin(void *host, void *state, C_word port, C_word saved) {
    /* A custom port may have left an earlier read. If that one ever goes on, it gets an error. */
    reader_abandon(HOST->reader);
    reader_port fresh = {.saved = (uint64_t)C_unfix(saved)};
    fresh.location.line = (size_t)C_unfix(C_block_item(port, PORT_LINE));
    fresh.location.column = (size_t)C_unfix(C_block_item(port, PORT_COLUMN));
    *(reader_port *)state = fresh;
}

/* Brings the port's line and column up to date, and gives the fixnum to keep for its next read. */
static C_word host_end(void *state, C_word port) {
    const reader_port *read = state;
    C_set_block_item(port, PORT_LINE, C_fix(read->location.line));
    C_set_block_item(port, PORT_COLUMN, C_fix(read->location.column));
    return C_fix(read->saved);
}

/* A string may move once this returns, which is no matter, as it is borrowed only for the call. */
static int host_read_string(void *host, void *state, const char *text, size_t start, size_t end, bool is_last) {
    reader_port *port = state;
    port->units = text;
    port->start = start;
    port->end = end;
    port->is_last = is_last;
    return reader_read_port(HOST->reader, port, &HOST->root);
}

static C_word host_next_index(void *state) { return C_fix(((reader_port *)state)->start); }

static int host_read_stream(void *host, void *state, C_word port) {
    reader_file *input = &HOST->stream;
    input->port = *(reader_port *)state;
    input->file = C_port_file(port);
    int status;
    while ((status = reader_read_port(HOST->reader, &input->port, &HOST->root)) == READER_NEED_MORE) {
        status = reader_file_refill(HOST->reader, input);
        if (status < 0) break;
    }
    /* Only a mistake leaves more than one byte. A C library that cannot take those back skips them. */
    while (input->port.end > input->port.start) ungetc(input->buffer[--input->port.end], input->file);
    *(reader_port *)state = input->port;
    return status;
}

static char *host_message(void *host, int status) {
    if (status != READER_ERR_DATA && status != READER_ERR_LIMIT) return strcpy(HOST->message, reader_status_text(status));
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

static void open_text(struct host *host, reader_datum datum) {
    const char *text;
    reader_datum_text(host->reader, datum, &text, &host->count);
    host->address = text;
}

/* An exact number that is no fixnum is left as its text. */
static int open_digits(struct host *host, reader_datum datum) {
    const char *text;
    reader_status status = reader_write(host->reader, datum, READER_FORMAT_SEXP, NULL, 0, &text, &host->count);
    if (status < 0) return status;
    host->address = text;
    return READER_KIND_BIG_INTEGER;
}

static void open_uniform(struct host *host, reader_datum datum) {
    /* The bytes in each reader_element, from u8 to f64. */
    static const size_t sizes[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
    int element;
    reader_datum_uniform(host->reader, datum, &element, &host->address, &host->count);
    if (element != READER_ELEMENT_BLOB) host->count *= sizes[element];
    host->number = element;
}

/* Returns a datum's kind, and leaves its contents in the host. `number` is a symbol's id, a character's code, a
 * fixnum, or 1 for true and for a dotted list. `address` and `count` are the bytes or the children. */
static int host_open(void *opaque, C_word slot) {
    struct host *host = opaque;
    reader_t *reader = host->reader;
    reader_datum datum = DATUM_AT(slot);
    reader_glimpse seen;
    uint32_t code;
    bool truth;
    int kind = reader_datum_glimpse(reader, datum, &seen);
    switch (kind) {
    case READER_KIND_SYMBOL:
        host->number = seen.id;
        open_text(host, datum);
        break;
    case READER_KIND_KEYWORD:
    case READER_KIND_STRING:
        open_text(host, datum);
        break;
    case READER_KIND_LIST:
    case READER_KIND_VECTOR:
        host->number = seen.has_tail;
        host->address = seen.children;
        host->count = seen.has_tail ? seen.count - 1 : seen.count;
        break;
    case READER_KIND_BOOLEAN:
        reader_datum_boolean(reader, datum, &truth);
        host->number = truth;
        break;
    case READER_KIND_CHAR:
        reader_datum_char(reader, datum, &code);
        host->number = code;
        break;
    case READER_KIND_FLOAT:
        reader_datum_float(reader, datum, &host->real);
        break;
    case READER_KIND_COMPLEX:
        reader_datum_parts(reader, datum, &host->parts[0], &host->parts[1]);
        host->address = host->parts;
        break;
    case READER_KIND_UNIFORM:
        open_uniform(host, datum);
        break;
    case READER_KIND_INTEGER:
        reader_datum_integer(reader, datum, &host->number);
        if (!C_fitsinfixnump(host->number)) return open_digits(host, datum);
        break;
    case READER_KIND_BIG_INTEGER:
    case READER_KIND_RATIO: return open_digits(host, datum);
    }
    return kind;
}
