/* Shows the library a port's own buffer, which (ice-9 ports internal) describes. */
#include "host.h"

/* A read buffer is a vector with these slots. Its position is a pair of the line and the column, both from 0. */
enum { BUFFER_BYTES, BUFFER_CURSOR, BUFFER_END, BUFFER_HAS_EOF, BUFFER_POSITION };

/* Two of Guile's primitives are called as the C functions that they are, since going through the VM would cost more
 * than reading a tiny datum. */
typedef SCM port_accessor(SCM port);
static port_accessor *buffer_of, *encoding_of;

static SCM utf8, latin1;

/* The `saved` numbers of the ports that have any, in a table that does not keep ports alive. */
static SCM saved_numbers;
static bool has_saved_numbers;

static size_t slot(SCM buffer, int index) { return (size_t)SCM_I_INUM(SCM_SIMPLE_VECTOR_REF(buffer, index)); }

static bool is_decoded_by_guile(const struct input *input) { return input->port.unit == READER_UNIT_UTF32; }

static void load_buffer(struct input *input) {
    input->buffer = buffer_of(input->guile_port);
    input->port.is_last = false;
    if (is_decoded_by_guile(input)) {
        input->port.start = input->port.end = 0;
        return;
    }
    input->port.units = SCM_BYTEVECTOR_CONTENTS(SCM_SIMPLE_VECTOR_REF(input->buffer, BUFFER_BYTES));
    input->port.start = slot(input->buffer, BUFFER_CURSOR);
    input->port.end = slot(input->buffer, BUFFER_END);
}

/* Takes from the Guile port what the library has consumed. */
static void store_buffer(struct input *input) {
    if (!is_decoded_by_guile(input)) {
        SCM_SIMPLE_VECTOR_SET(input->buffer, BUFFER_CURSOR, SCM_I_MAKINUM(input->port.start));
    } else if (input->port.start > 0) {
        scm_read_char(input->guile_port);
        input->port.start = input->port.end = 0;
    }
}

static void store_location(struct input *input) {
    SCM position = SCM_SIMPLE_VECTOR_REF(input->buffer, BUFFER_POSITION);
    SCM_SETCAR(position, SCM_I_MAKINUM(input->port.location.line - 1));
    SCM_SETCDR(position, SCM_I_MAKINUM(input->port.location.column));
}

void host_load(struct input *input) {
    load_buffer(input);
    SCM position = SCM_SIMPLE_VECTOR_REF(input->buffer, BUFFER_POSITION);
    input->port.location.line = (size_t)SCM_I_INUM(SCM_CAR(position)) + 1;
    input->port.location.column = (size_t)SCM_I_INUM(SCM_CDR(position));
}

void host_store(struct input *input) {
    store_buffer(input);
    store_location(input);
}

void host_refill(struct input *input) {
    store_buffer(input);
    if (!is_decoded_by_guile(input)) {
        SCM next = scm_lookahead_u8(input->guile_port);
        load_buffer(input);
        input->port.is_last = SCM_EOF_OBJECT_P(next);
        return;
    }
    SCM next = scm_peek_char(input->guile_port);
    input->port.is_last = SCM_EOF_OBJECT_P(next);
    input->character = input->port.is_last ? 0 : SCM_CHAR(next);
    input->port.units = &input->character;
    input->port.end = input->port.is_last ? 0 : 1;
}

void host_open(struct input *input, SCM port) {
    *input = (struct input){.guile_port = port};
    SCM encoding = encoding_of(port);
    if (scm_is_eq(encoding, utf8)) input->port.unit = READER_UNIT_UTF8;
    else if (scm_is_eq(encoding, latin1)) input->port.unit = READER_UNIT_LATIN1;
    else input->port.unit = READER_UNIT_UTF32;
    if (has_saved_numbers) input->port.saved = scm_to_uint64(scm_hashq_ref(saved_numbers, port, SCM_INUM0));
    host_load(input);
}

static void give_back_lookahead(struct input *input, reader_t *reader) {
    reader_location location = input->port.location;
    SCM reversed = SCM_EOL;
    while (input->port.holds_text) {
        uint32_t c;
        reader_status status = host_check(reader_port_take(reader, &input->port, &c));
        if (status == READER_END) break;
        if (status == READER_NEED_MORE) host_refill(input);
        else reversed = scm_cons(SCM_MAKE_CHAR(c), reversed);
    }
    store_buffer(input);
    for (; scm_is_pair(reversed); reversed = SCM_CDR(reversed)) scm_unread_char(SCM_CAR(reversed), input->guile_port);
    load_buffer(input);
    input->port.location = location;
}

void host_close(struct input *input, reader_t *reader) {
    if (input->port.holds_text && input->port.pending == 0) give_back_lookahead(input, reader);
    host_store(input);
    if (input->port.saved != 0) has_saved_numbers = true;
    if (has_saved_numbers) scm_hashq_set_x(saved_numbers, input->guile_port, scm_from_uint64(input->port.saved));
}

static port_accessor *accessor(const char *name) {
    SCM primitive = scm_c_public_ref("ice-9 ports internal", name);
    SCM_ASSERT(SCM_PRIMITIVE_P(primitive), primitive, SCM_ARG1, "fast-read");
    return (port_accessor *)SCM_SUBRF(primitive);
}

void host_init_ports(void) {
    buffer_of = accessor("port-read-buffer");
    encoding_of = accessor("%port-encoding");
    utf8 = scm_permanent_object(scm_from_utf8_symbol("UTF-8"));
    latin1 = scm_permanent_object(scm_from_utf8_symbol("ISO-8859-1"));
    saved_numbers = scm_permanent_object(scm_make_weak_key_hash_table(SCM_UNDEFINED));
}
