/* The loop that docs/embedding.md gives for lending a buffer, on a port that is refilled one byte at a time. */
#include "check.h"

struct port {
    const char *bytes;
    size_t start, end;
    uint64_t directives;
    reader_location location;
};

static void refill(struct port *port) {
    if (port->bytes[port->end] != '\0') port->end++;
}

static reader_status read_from(reader_t *r, struct port *port, reader_datum *result) {
    reader_status status;
    reader_datum datum = 0;
    reader_switch_port(r, port->directives, &port->location);
    do {
        if (port->start == port->end) refill(port);  /* At the end of the file, it stays empty. */
        size_t count = port->end - port->start, consumed = 0;
        status = reader_read_lent(r, READER_UNIT_UTF8, port->bytes + port->start, count, count == 0, &consumed, &datum);
        port->start += consumed;
    } while (status == READER_NEED_MORE);
    reader_directives(r, &port->directives);
    *result = datum;
    return status;
}

int main(void) {
    /* In R6RS the `#` ends the number, but only the byte after it shows that. */
    struct port port = {.bytes = "12#t", .location = {1, 0, 1}};
    reader_options *options;
    reader_t *r;
    reader_datum datum;
    CHECK(reader_options_new(READER_DIALECT_R6RS, &options) == READER_OK);
    CHECK(reader_new(options, &r) == READER_OK);
    CHECK(read_from(r, &port, &datum) == READER_OK && reader_datum_kind(r, datum) == READER_KIND_INTEGER);
    CHECK(read_from(r, &port, &datum) == READER_OK && reader_datum_kind(r, datum) == READER_KIND_BOOLEAN);
    CHECK(read_from(r, &port, &datum) == READER_END);
    reader_free(r);
    reader_options_free(options);
    puts("ok");
    return 0;
}
