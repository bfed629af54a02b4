/* A `read` for Guile ports, which runs macros written in Scheme on the port itself. Guile may longjmp out of any
 * call here; that is safe, since no Rust frame is ever below. */
#include "host.h"

#define READER_WALK_VALUE SCM
#define READER_WALK_HOST struct host
#define READER_HOST_MACROS
struct host;
#include <reader_host.h>

/* The readers for one mix of settings, and the read that they are doing. The collector owns this and scans it. */
struct host {
    reader_host reading;
    struct settings settings;
    SCM owner; /* Frees the readers and their options once it is garbage. */
    struct input input;
    SCM resolver;
    SCM filename_property; /* The list ((filename . name)), which the source properties of one read share, or false. */
};

#include "build.h"

/* Each thread's idle host, which serves all of its ports, and the host whose macro is running. */
static SCM idle_host, calling_host;
static SCM owner_type;

reader_status host_check(reader_status status) {
    if (status < 0) scm_misc_error("fast-read", "~a", scm_list_1(scm_from_utf8_string(reader_status_text(status))));
    return status;
}

/* The collector scans this memory, which keeps the objects in it alive. */
static void *reader_walk_resize(struct host *host, void *block, size_t old_size, size_t new_size) {
    (void)host;
    return new_size > 0 ? scm_gc_realloc(block, old_size, new_size, "reader") : NULL;
}

static reader_status reader_host_refill(struct host *host, reader_t *reader, reader_port *port) {
    (void)reader, (void)port;
    host_refill(&host->input);
    return READER_OK;
}

static SCM call_macro(struct host *host, uint64_t id, SCM character) {
    SCM port = host->input.guile_port;
    if (id == DISPATCH_ID) {
        SCM procedure = scm_call_1(scm_c_public_ref("guile", "read-hash-procedure"), character);
        return scm_call_2(procedure, character, port);
    }
    if (id != RESOLVER_ID) return scm_call_2(scm_assv_ref(host->settings.macros, character), character, port);
    reader_datum argument;
    SCM path = SCM_BOOL_F;
    host_check(reader_macro_argument(host->reading.reader, &argument));
    host_check(reader_host_build(&host->reading, host, argument, &path));
    return scm_call_2(host->resolver, path, port);
}

static reader_status reader_host_macro(struct host *host, reader_port *port, uint64_t id, uint32_t c, SCM *result) {
    reader_location before = port->location;
    host_store(&host->input);
    scm_dynwind_begin(0);
    scm_dynwind_fluid(calling_host, host->owner);
    *result = call_macro(host, id, SCM_MAKE_CHAR(c));
    scm_dynwind_end();
    host_load(&host->input);
    if (!scm_is_eq(*result, SCM_UNSPECIFIED)) return READER_OK;
    bool has_only_looked = before.line == port->location.line && before.column == port->location.column;
    return id == DISPATCH_ID && has_only_looked ? READER_HOST_DECLINE : READER_COMMENT;
}

/* The result of a read, which throws if that has failed. */
static SCM result_of(struct host *host, reader_status status, SCM object) {
    SCM port = host->input.guile_port;
    const reader_error *error = host->reading.error;
    if (!error) return host_check(status) == READER_END ? SCM_EOF_VAL : object;
    reader_location at = host->input.port.location;
    reader_error_location(error, &at);
    SCM name = scm_port_filename(port);
    if (scm_is_false(name)) name = scm_from_utf8_string("#<unknown port>");
    SCM message = scm_from_utf8_string(reader_error_message(error));
    SCM arguments = scm_list_4(name, scm_from_size_t(at.line), scm_from_size_t(at.column + 1), message);
    scm_error(scm_from_utf8_symbol("read-error"), "fast-read", "~a:~a:~a: ~a", arguments, SCM_BOOL_F);
}

/* Where a throw out of a nested read may land. */
struct landing {
    struct host *host;
    size_t depth;
};

static void unwind(void *data) {
    struct landing *landing = data;
    host_load(&landing->host->input);
    reader_host_unwind(&landing->host->reading, landing->depth);
}

/* Reads for a macro. If an inner macro throws, this one can catch that and go on. */
static SCM read_nested(struct host *host) {
    struct landing landing = {host, host->reading.depth};
    SCM object = SCM_BOOL_F;
    host_load(&host->input);
    scm_dynwind_begin(0);
    scm_dynwind_unwind_handler(unwind, &landing, 0);
    reader_status status = reader_host_read(&host->reading, host, &host->input.port, &object);
    scm_dynwind_end();
    host_store(&host->input);
    return result_of(host, status, object);
}

static struct host *host_of(SCM owner) { return scm_is_true(owner) ? scm_foreign_object_ref(owner, 0) : NULL; }

static void free_host(SCM owner) {
    struct host *host = host_of(owner);
    reader_host_free(&host->reading, host);
    reader_options_free((reader_options *)host->reading.options);
}

static struct host *new_host(SCM port, SCM macros) {
    struct host *host = scm_gc_calloc(sizeof *host, "reader host");
    host->settings = host_settings(port, macros);
    host->reading.options = host_options(&host->settings);
    host->reading.empty_list = SCM_EOL;
    host->owner = scm_make_foreign_object_1(owner_type, host);
    return host;
}

static SCM fast_read(SCM port, SCM macros, SCM resolver) {
    SCM_ASSERT(SCM_OPINPORTP(port), port, SCM_ARG1, "fast-read");
    struct host *host = host_of(scm_fluid_ref(calling_host));
    if (host && scm_is_eq(host->input.guile_port, port)) return read_nested(host);

    /* A host that is busy, or that a throw has left so, is replaced and left to the collector. */
    host = host_of(scm_fluid_ref(idle_host));
    if (!host || host->reading.depth > 0 || !host_has_settings(&host->settings, port, macros)) {
        host = new_host(port, macros);
        scm_fluid_set_x(idle_host, host->owner);
    }
    host->resolver = resolver;
    host->filename_property = SCM_BOOL_F;
    host_open(&host->input, port);
    SCM object = SCM_BOOL_F;
    reader_status status = reader_host_read(&host->reading, host, &host->input.port, &object);
    /* The end of a terminal's input counts only once. */
    bool has_met_end = status == READER_END && host->input.port.is_last;
    host_close(&host->input, host->reading.reader);
    if (has_met_end) scm_get_u8(port);
    object = result_of(host, status, object);
    /* An idle host must not keep the port alive. */
    host->input.guile_port = SCM_BOOL_F;
    return object;
}

void init_fast_reader(void) {
    idle_host = scm_permanent_object(scm_make_thread_local_fluid(SCM_BOOL_F));
    calling_host = scm_permanent_object(scm_make_thread_local_fluid(SCM_BOOL_F));
    SCM slots = scm_list_1(scm_from_utf8_symbol("host"));
    owner_type = scm_permanent_object(scm_make_foreign_object_type(scm_from_utf8_symbol("reader"), slots, free_host));
    host_init_options();
    host_init_ports();
    scm_c_define_gsubr("%fast-read", 3, 0, 0, (scm_t_subr)fast_read);
}
