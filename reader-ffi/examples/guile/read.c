/* A `read` for Guile ports, which runs macros written in Scheme on the port itself. Guile may longjmp out of any
 * call here; that is safe, since no Rust frame is ever below. */
#include "host.h"

/* Each thread's idle host, which serves all of its ports, and the host whose macro is running. */
static SCM idle_host, calling_host;
/* The directives of the ports that have any, in a table that does not keep ports alive. */
static SCM directives;
static bool has_directives;

static void throw_read_error(struct host *host) {
    const reader_error *error = reader_last_error(host->reader);
    reader_location at = {0, 0, 0};
    reader_error_location(error, &at);
    SCM name = scm_port_filename(host->port);
    scm_error(scm_from_utf8_symbol("read-error"), "fast-read", "~a:~a:~a: ~a",
              scm_list_4(scm_is_true(name) ? name : scm_from_utf8_string("#<unknown port>"), scm_from_size_t(at.line),
                         scm_from_size_t(at.column + 1), scm_from_utf8_string(reader_error_message(error))),
              SCM_BOOL_F);
}

/* When a macro throws, the read that it was part of fails, so an outer macro can catch that and go on. */
static void fail_macro(void *reader) {
    reader_datum none;
    if (reader_macro_fail(reader, READER_ERROR_MACRO, "the macro threw") == READER_OK) reader_read(reader, &none);
}

static SCM call_macro(struct host *host, uint64_t id, SCM character) {
    reader_datum path;
    if (id == DISPATCH_ID)
        return scm_call_2(scm_call_1(scm_c_public_ref("guile", "read-hash-procedure"), character), character, host->port);
    if (id != RESOLVER_ID) return scm_call_2(scm_assv_ref(host->settings.macros, character), character, host->port);
    host_check(reader_macro_argument(host->reader, &path));
    return scm_call_2(host->resolver, host_build(host, path), host->port);
}

static void run_macro(struct host *host) {
    uint64_t id;
    uint32_t c;
    reader_datum datum;
    host_check(reader_macro_info(host->reader, &id, &c));
    reader_location before = host_port_location(host->port);
    scm_dynwind_begin(0);
    scm_dynwind_unwind_handler(fail_macro, host->reader, 0);
    scm_dynwind_fluid(calling_host, scm_from_pointer(host, NULL));
    SCM value = call_macro(host, id, SCM_MAKE_CHAR(c));
    scm_dynwind_end();
    reader_location after = host_port_location(host->port);
    host_check(reader_set_location(host->reader, after));
    if (scm_is_eq(value, SCM_UNSPECIFIED)) {
        bool has_only_looked = id == DISPATCH_ID && before.line == after.line && before.column == after.column;
        host_check(has_only_looked ? reader_macro_decline(host->reader) : reader_macro_comment(host->reader));
        return;
    }
    if (host->value_count == 0) host->values = scm_c_make_hash_table(7);
    scm_hashv_set_x(host->values, scm_from_uint64(host->value_count), value);
    host_check(reader_make_host(host->reader, host->value_count++, &datum));
    host_check(reader_macro_return(host->reader, datum));
}

static void keep_directives(struct host *host) {
    uint64_t bits;
    host_check(reader_directives(host->reader, &bits));
    if (bits != 0) has_directives = true;
    if (has_directives) scm_hashq_set_x(directives, host->port, scm_from_uint64(bits));
}

/* Carries out the innermost read that is under way. */
static SCM drive(struct host *host) {
    for (;;) {
        reader_datum datum;
        reader_status status = host_read_port(host, &datum);
        keep_directives(host);
        if (status == READER_OK) return host_build(host, datum);
        if (status == READER_END) return SCM_EOF_VAL;
        if (status != READER_MACRO) throw_read_error(host);
        run_macro(host);
    }
}

static SCM fast_read(SCM port, SCM macros, SCM resolver) {
    SCM_ASSERT(SCM_OPINPORTP(port), port, SCM_ARG1, "fast-read");
    SCM calling = scm_fluid_ref(calling_host), idle = scm_fluid_ref(idle_host);
    reader_location location = host_port_location(port);
    struct host *host = scm_is_true(calling) ? scm_to_pointer(calling) : NULL;
    if (host && scm_is_eq(host->port, port)) {
        host_check(reader_set_location(host->reader, location));
        host_check(reader_macro_nest(host->reader, READER_NO_CHAR, NULL, NULL, 0));
        return drive(host);
    }
    /* A host that a throw keeps from being put back is left to the collector. */
    if (scm_is_false(idle)) idle = scm_from_pointer(scm_gc_calloc(sizeof *host, "reader host"), NULL);
    scm_fluid_set_x(idle_host, SCM_BOOL_F);
    host = scm_to_pointer(idle);
    host->port = port;
    host->resolver = resolver;
    host->value_count = 0;
    host_configure(host, macros);
    uint64_t bits = has_directives ? scm_to_uint64(scm_hashq_ref(directives, port, SCM_INUM0)) : 0;
    host_check(reader_switch_port(host->reader, bits, &location));
    SCM value = drive(host);
    host->port = host->values = SCM_BOOL_F;
    scm_fluid_set_x(idle_host, idle);
    return value;
}

void init_fast_reader(void) {
    idle_host = scm_permanent_object(scm_make_thread_local_fluid(SCM_BOOL_F));
    calling_host = scm_permanent_object(scm_make_thread_local_fluid(SCM_BOOL_F));
    directives = scm_permanent_object(scm_make_weak_key_hash_table(SCM_UNDEFINED));
    host_init_options();
    host_init_ports();
    scm_c_define_gsubr("%fast-read", 3, 0, 0, (scm_t_subr)fast_read);
}
