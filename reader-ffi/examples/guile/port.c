/* Lends the reader a port's own buffer, which (ice-9 ports internal) describes. */
#include "host.h"

enum { BYTES, CURSOR, END, HAS_EOF, POSITION };

static SCM buffer_of, encoding_of, utf8, latin1;

reader_location host_port_location(SCM port) {
    return (reader_location){scm_to_size_t(scm_port_line(port)) + 1, scm_to_size_t(scm_port_column(port)), 1};
}

/* Guile has counted nothing of what was taken from its buffer. */
static void update_location(struct host *host, SCM buffer) {
    size_t position;
    reader_location at;
    host_check(reader_position(host->reader, &position));
    if (reader_locate(host->reader, position, &at) != READER_OK) return;
    SCM_SETCAR(SCM_SIMPLE_VECTOR_REF(buffer, POSITION), scm_from_size_t(at.line - 1));
    SCM_SETCDR(SCM_SIMPLE_VECTOR_REF(buffer, POSITION), scm_from_size_t(at.column));
}

static reader_status read_buffer(struct host *host, int unit, reader_datum *datum) {
    for (bool was_refilled = false;; was_refilled = true) {
        SCM buffer = scm_call_1(buffer_of, host->port);
        if (scm_is_eq(SCM_SIMPLE_VECTOR_REF(buffer, CURSOR), SCM_SIMPLE_VECTOR_REF(buffer, END))) {
            scm_lookahead_u8(host->port);
            buffer = scm_call_1(buffer_of, host->port);
        }
        size_t start = SCM_I_INUM(SCM_SIMPLE_VECTOR_REF(buffer, CURSOR)), consumed = 0;
        size_t count = SCM_I_INUM(SCM_SIMPLE_VECTOR_REF(buffer, END)) - start;
        const void *bytes = SCM_BYTEVECTOR_CONTENTS(SCM_SIMPLE_VECTOR_REF(buffer, BYTES)) + start;
        reader_status status = reader_read_lent(host->reader, unit, bytes, count, count == 0, &consumed, datum);
        SCM_SIMPLE_VECTOR_SET(buffer, CURSOR, SCM_I_MAKINUM(start + consumed));
        if (status == READER_NEED_MORE) continue;
        /* The reader may hold the first bytes of a character that it had to see all of. */
        const char *unused;
        if (was_refilled && reader_take_back(host->reader, &unused, &consumed) == READER_OK && consumed > 0 && unit == READER_UNIT_UTF8)
            scm_unget_bytes((const unsigned char *)unused, consumed, host->port);
        if (status == READER_END && count == 0) scm_get_u8(host->port);
        update_location(host, buffer);
        return status;
    }
}

/* In any other encoding, Guile decodes a character at a time. */
static reader_status read_characters(struct host *host, reader_datum *datum) {
    for (;;) {
        SCM next = scm_peek_char(host->port);
        uint32_t code = SCM_CHARP(next) ? SCM_CHAR(next) : 0;
        size_t consumed = 0;
        reader_status status =
            reader_read_lent(host->reader, READER_UNIT_UTF32, &code, SCM_CHARP(next), !SCM_CHARP(next), &consumed, datum);
        if (consumed > 0 || status == READER_END) scm_read_char(host->port);
        if (status != READER_NEED_MORE) return status;
    }
}

reader_status host_read_port(struct host *host, reader_datum *datum) {
    SCM encoding = scm_call_1(encoding_of, host->port);
    if (scm_is_eq(encoding, utf8)) return read_buffer(host, READER_UNIT_UTF8, datum);
    return scm_is_eq(encoding, latin1) ? read_buffer(host, READER_UNIT_LATIN1, datum) : read_characters(host, datum);
}

void host_init_ports(void) {
    buffer_of = scm_permanent_object(scm_c_public_ref("ice-9 ports internal", "port-read-buffer"));
    encoding_of = scm_permanent_object(scm_c_public_ref("ice-9 ports internal", "%port-encoding"));
    utf8 = scm_permanent_object(scm_from_utf8_symbol("UTF-8"));
    latin1 = scm_permanent_object(scm_from_utf8_symbol("ISO-8859-1"));
}
