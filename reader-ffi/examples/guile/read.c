/* A `read` for Guile ports: it feeds the port's bytes, runs macros written in Scheme, and puts back what it
 * did not use. Guile may longjmp out of any call here; that is safe, since no Rust frame is ever below. */
#include "host.h"

#include <string.h>

/* Macros tied to characters have the character as their id. */
#define RESOLVER_ID UINT64_C(0x110000)

static SCM hosts; /* Each port's host, in a table that does not keep ports alive. */
static SCM host_type;
static SCM utf8;
static scm_t_port_type *macro_port_type;

/* A read under way. */
struct session {
    struct host *host;
    SCM port;
    SCM resolver;
    bool is_utf8;
    size_t chunk_size;
};

/* What a macro reads from. It hands out characters by peeking, and consumes them when it knows how many
 * the macro has used, because a Guile port buffers what it has only peeked at. */
struct macro_port {
    struct session *session; /* NULL once the macro has ended. */
    size_t handed_out;
};

static void feed(struct session *session) {
    reader_t *reader = session->host->reader;
    char chunk[4096];
    size_t length = 0;
    if (session->is_utf8) {
        /* One byte may block; whatever else is buffered comes with it. */
        SCM bytes = scm_pointer_to_bytevector(scm_from_pointer(chunk, NULL), scm_from_size_t(sizeof chunk),
                                              SCM_UNDEFINED, SCM_UNDEFINED);
        SCM count = scm_get_bytevector_some_x(session->port, bytes, scm_from_int(0), scm_from_size_t(session->chunk_size));
        length = SCM_EOF_OBJECT_P(count) ? 0 : scm_to_size_t(count);
        if (session->chunk_size < sizeof chunk) session->chunk_size *= 2;
    } else {
        SCM c = scm_read_char(session->port);
        if (!SCM_EOF_OBJECT_P(c)) {
            SCM bytes = scm_string_to_utf8(scm_string(scm_list_1(c)));
            length = SCM_BYTEVECTOR_LENGTH(bytes);
            memcpy(chunk, SCM_BYTEVECTOR_CONTENTS(bytes), length);
        }
    }
    host_check(length > 0 ? reader_feed(reader, chunk, length) : reader_finish(reader));
}

static void throw_read_error(struct session *session) {
    const reader_error *error = reader_last_error(session->host->reader);
    reader_location at = {0, 0, 0};
    reader_error_location(error, &at);
    SCM name = scm_port_filename(session->port);
    scm_error(scm_from_utf8_symbol("read-error"), "fast-read", "~a:~a:~a: ~a",
              scm_list_4(scm_is_true(name) ? name : scm_from_utf8_string("#<port>"), scm_from_size_t(at.line),
                         scm_from_size_t(at.column + 1), scm_from_utf8_string(reader_error_message(error))),
              SCM_BOOL_F);
}

static size_t macro_port_read(SCM port, SCM buffer, size_t start, size_t count) {
    struct macro_port *state = (struct macro_port *)SCM_STREAM(port);
    if (!state->session || count == 0) return 0;
    reader_t *reader = state->session->host->reader;
    size_t position;
    uint32_t c;
    reader_status status;
    while ((status = host_check(reader_macro_peek(reader, state->handed_out, &c))) == READER_NEED_MORE)
        feed(state->session);
    if (status == READER_END) return 0;
    const char *byte;
    host_check(reader_position(reader, &position));
    position += state->handed_out++;
    host_check(reader_spelling(reader, (reader_span){position, position + 1}, &byte, &count));
    SCM_BYTEVECTOR_CONTENTS(buffer)[start] = *byte;
    return 1;
}

/* Consumes what the macro has read from its port. */
static void catch_up(SCM port) {
    struct macro_port *state = (struct macro_port *)SCM_STREAM(port);
    reader_t *reader = state->session->host->reader;
    size_t position, unread = SCM_BYTEVECTOR_LENGTH(scm_string_to_utf8(scm_drain_input(port)));
    uint32_t c;
    host_check(reader_position(reader, &position));
    size_t target = position + (state->handed_out > unread ? state->handed_out - unread : 0);
    state->handed_out = 0;
    while (position < target) {
        if (reader_macro_take(reader, &c) != READER_OK) throw_read_error(state->session);
        host_check(reader_position(reader, &position));
    }
}

/* When a macro throws, the read that it was part of fails, so an outer macro can catch that and go on. */
static void fail_macro(void *data) {
    struct macro_port *state = data;
    reader_datum none;
    if (reader_macro_fail(state->session->host->reader, READER_ERROR_MACRO, "the macro threw") == READER_OK)
        reader_read(state->session->host->reader, &none);
    state->session = NULL;
}

static void run_macro(struct session *session) {
    struct host *host = session->host;
    uint64_t id;
    uint32_t c;
    reader_datum datum;
    host_check(reader_macro_info(host->reader, &id, &c));
    struct macro_port *state = scm_gc_malloc(sizeof *state, "macro port");
    *state = (struct macro_port){session, 0};
    SCM port = scm_c_make_port_with_encoding(macro_port_type, SCM_RDNG | SCM_BUF0, utf8, scm_from_utf8_symbol("error"),
                                             (scm_t_bits)state);
    scm_dynwind_begin(0);
    scm_dynwind_unwind_handler(fail_macro, state, 0);
    SCM value;
    if (id == RESOLVER_ID) {
        host_check(reader_macro_argument(host->reader, &datum));
        value = scm_call_3(session->resolver, host_build(host, datum), session->port, port);
    } else {
        value = scm_call_2(scm_assv_ref(host->macros, SCM_MAKE_CHAR(c)), SCM_MAKE_CHAR(c), port);
    }
    catch_up(port);
    scm_dynwind_end();
    state->session = NULL;
    if (scm_is_eq(value, SCM_UNSPECIFIED)) {
        host_check(reader_macro_comment(host->reader));
        return;
    }
    if (host->value_count == 0) host->values = scm_c_make_hash_table(7);
    scm_hashv_set_x(host->values, scm_from_uint64(host->value_count), value);
    host_check(reader_make_host(host->reader, host->value_count++, &datum));
    host_check(reader_macro_return(host->reader, datum));
}

/* Carries out the innermost read that is under way. */
static SCM drive(struct session *session) {
    for (;;) {
        reader_datum datum;
        switch (reader_read(session->host->reader, &datum)) {
        case READER_OK: return host_build(session->host, datum);
        case READER_END: return SCM_EOF_VAL;
        case READER_NEED_MORE: feed(session); break;
        case READER_MACRO: run_macro(session); break;
        default: throw_read_error(session);
        }
    }
}

/* However a read ends, the port is left right after what was consumed. */
static void end_session(void *data) {
    struct session *session = data;
    struct host *host = session->host;
    const char *unused;
    size_t length, position;
    reader_location at;
    reader_abandon(host->reader);
    reader_reset(host->reader);
    host->is_reading = false;
    host->values = SCM_BOOL_F;
    host->value_count = 0;
    if (scm_is_true(scm_port_closed_p(session->port)) || reader_take_back(host->reader, &unused, &length) < 0) return;
    if (!session->is_utf8) {
        scm_unread_string(scm_from_utf8_stringn(unused, length), session->port);
        return;
    }
    scm_unget_bytes((const unsigned char *)unused, length, session->port);
    if (reader_position(host->reader, &position) == READER_OK && reader_locate(host->reader, position, &at) == READER_OK) {
        scm_set_port_line_x(session->port, scm_from_size_t(at.line - 1));
        scm_set_port_column_x(session->port, scm_from_size_t(at.column));
    }
}

static void free_options(void *options) { reader_options_free(options); }
static void free_readtable(void *table) { reader_readtable_free(*(reader_readtable **)table); }
static void free_host(SCM object) { reader_free(((struct host *)scm_foreign_object_ref(object, 0))->reader); }

static reader_t *make_reader(SCM macros) {
    reader_options *options;
    reader_readtable *table = NULL, *derived;
    reader_t *reader;
    scm_dynwind_begin(0);
    host_check(reader_options_new(READER_DIALECT_GUILE, &options));
    scm_dynwind_unwind_handler(free_options, options, SCM_F_WIND_EXPLICITLY);
    scm_dynwind_unwind_handler(free_readtable, &table, SCM_F_WIND_EXPLICITLY);
    for (; scm_is_pair(macros); macros = SCM_CDR(macros)) {
        uint32_t c = scm_to_uint32(scm_char_to_integer(scm_caar(macros)));
        host_check(reader_readtable_with_macro(table, c, READER_MACRO_NON_TERMINATING, c, &derived));
        reader_readtable_free(table);
        table = derived;
        host_check(reader_options_set_readtable(options, table));
    }
    host_check(reader_options_set_encoding(options, "utf-8"));
    host_check(reader_options_set_feature(options, READER_FEATURE_ACCEPT_GRAPH, true));
    host_check(reader_options_set_feature(options, READER_FEATURE_ACCEPT_READER, true));
    host_check(reader_options_set_resolver(options, RESOLVER_ID));
    /* Each macro that is running takes C stack here. */
    host_check(reader_options_set_limit(options, READER_LIMIT_MACRO_DEPTH, 200));
    host_check(reader_new(options, &reader));
    scm_dynwind_end();
    return reader;
}

static struct host *host_of(SCM port, SCM macros) {
    SCM object = scm_hashq_ref(hosts, port, SCM_BOOL_F);
    struct host *host = scm_is_true(object) ? scm_foreign_object_ref(object, 0) : NULL;
    if (host && host->is_reading) scm_misc_error("fast-read", "a macro must read from the port that it is given", SCM_EOL);
    if (host && scm_is_eq(host->macros, macros)) return host;
    host = scm_gc_malloc(sizeof *host, "reader host");
    *host = (struct host){.macros = macros, .symbols = scm_c_make_vector(0, SCM_BOOL_F), .values = SCM_BOOL_F};
    host->reader = make_reader(macros);
    scm_hashq_set_x(hosts, port, scm_make_foreign_object_1(host_type, host));
    return host;
}

static SCM fast_read(SCM port, SCM macros, SCM resolver) {
    SCM_ASSERT(SCM_OPINPORTP(port), port, SCM_ARG1, "fast-read");
    if (SCM_PORT_TYPE(port) == macro_port_type) {
        struct session *outer = ((struct macro_port *)SCM_STREAM(port))->session;
        if (!outer) return SCM_EOF_VAL;
        catch_up(port);
        host_check(reader_macro_nest(outer->host->reader, READER_NO_CHAR, NULL, NULL, 0));
        return drive(outer);
    }
    SCM encoding = scm_string_to_symbol(scm_port_encoding(port));
    struct session session = {host_of(port, macros), port, resolver, scm_is_eq(encoding, utf8), 512};
    scm_dynwind_begin(0);
    scm_dynwind_unwind_handler(end_session, &session, SCM_F_WIND_EXPLICITLY);
    session.host->is_reading = true;
    SCM value = drive(&session);
    scm_dynwind_end();
    return value;
}

void init_fast_reader(void) {
    hosts = scm_permanent_object(scm_make_weak_key_hash_table(SCM_UNDEFINED));
    utf8 = scm_permanent_object(scm_from_utf8_symbol("UTF-8"));
    SCM slots = scm_list_1(scm_from_utf8_symbol("host"));
    host_type = scm_permanent_object(scm_make_foreign_object_type(scm_from_utf8_symbol("reader-host"), slots, free_host));
    macro_port_type = scm_make_port_type("reader-macro", macro_port_read, NULL);
    scm_c_define_gsubr("%fast-read", 3, 0, 0, (scm_t_subr)fast_read);
}
