/* reader_host.h's macros, re-entry and waiting, on a moving heap. */
#include "moving_heap.h"
#include <setjmp.h>

/* A port that gives one byte for each refill. */
struct trickle {
    reader_port port;
    const char *text;
    bool is_blocking;      /* It has nothing yet at each `_`. */
    struct trickle *other; /* A port that each refill reads a datum from. */
};

static jmp_buf *landing;

static reader_status reader_host_refill(struct runtime *runtime, reader_t *reader, reader_port *port) {
    struct trickle *input = (struct trickle *)port;
    object *made;
    (void)reader;
    if (input->other) {
        CHECK(reader_host_read(&runtime->reading, runtime, port, &made) == READER_ERR_STATE);
        CHECK(reader_host_read(&runtime->reading, runtime, &input->other->port, &made) >= 0);
    }
    if (*input->text == '_') {
        input->text++;
        return input->is_blocking ? READER_NEED_MORE : READER_ERR_RANGE;
    }
    port->units = input->text;
    port->start = 0;
    port->end = *input->text ? 1 : 0;
    port->is_last = !*input->text;
    input->text += port->end;
    return READER_OK;
}

static reader_status read_text(struct runtime *runtime, const char *text, object **result) {
    struct trickle input = {.text = text};
    return reader_host_read(&runtime->reading, runtime, &input.port, result);
}

static reader_status box_next(struct runtime *runtime, reader_port *port, object **result) {
    object *operand = NULL;
    reader_status status = reader_host_read(&runtime->reading, runtime, port, &operand);
    if (status != READER_OK) return status;
    protect(runtime, &operand);
    *result = allocate(runtime, READER_KIND_BOX, 1, 0);
    runtime->root_count--;
    if (!*result) return READER_ERR_MEMORY;
    (*result)->slots[0] = operand;
    return READER_OK;
}

/* Gives the empty list if the nested read is left by a jump. */
static reader_status catch_next(struct runtime *runtime, reader_port *port, object **result) {
    jmp_buf here, *outer = landing;
    size_t depth = runtime->reading.depth;
    landing = &here;
    if (setjmp(here)) {
        reader_host_unwind(&runtime->reading, depth);
        *result = runtime->reading.empty_list;
    } else {
        OK(reader_host_read(&runtime->reading, runtime, port, result));
    }
    landing = outer;
    return READER_OK;
}

static reader_status reader_host_macro(struct runtime *runtime, reader_port *port, uint64_t id, uint32_t c, object **result) {
    reader_status status;
    CHECK(id == c);
    switch (c) {
    case '$': return box_next(runtime, port, result);
    case '<': return read_text(runtime, "(included $x)", result);
    case '>': return read_text(runtime, ")", result);
    case '?': return catch_next(runtime, port, result);
    case '!': longjmp(*landing, 1);
    case 't':
        status = reader_host_peek(&runtime->reading, runtime, port, &c);
        return status < 0 ? status : READER_HOST_DECLINE;
    default:
        while ((status = reader_host_take(&runtime->reading, runtime, port, &c)) == READER_OK)
            if (c == '\n') return READER_COMMENT;
        return status;
    }
}

static void show(object *made, char *out) {
    strncat(out, text_of(made), made->length);
    if (made->length > 0) return;
    strcat(out, made->kind == READER_KIND_BOX ? "[" : "(");
    for (size_t i = 0; i < made->count; i++) show(made->slots[i], out);
    strcat(out, made->kind == READER_KIND_BOX ? "]" : ")");
}

static bool is_shown_as(object *made, const char *expected) {
    char shown[256] = "";
    show(made, shown);
    if (strcmp(shown, expected) != 0) printf("found %s\n", shown);
    return strcmp(shown, expected) == 0;
}

static void macros_nest_and_read_other_ports(const reader_options *options) {
    reader_status status = READER_ERR_MEMORY;
    long failing = 1;
    for (bool has_failed = true; has_failed; failing++) {
        struct runtime runtime;
        object *made = NULL;
        start_runtime(&runtime, options);
        runtime.allocations = 0;
        runtime.failing = failing;
        status = read_text(&runtime, "($$(a) % skipped )\n < #t)", &made);
        has_failed = runtime.allocations >= failing;
        if (status != READER_ERR_MEMORY) CHECK(status == READER_OK && is_shown_as(made, "([[(|a|())]]((|included|([|x|]()))(#t())))"));
        CHECK(runtime.reading.depth == 0);
        stop_runtime(&runtime);
    }
    CHECK(status == READER_OK && failing > 20);
}

static void errors_pass_through_macros(struct runtime *runtime) {
    object *made;
    reader_location at;
    CHECK(read_text(runtime, "(a\n $$#\\bad)", &made) == READER_ERR_DATA);
    OK(reader_error_location(runtime->reading.error, &at));
    CHECK(at.line == 2 && at.column == 3);
    CHECK(read_text(runtime, "$", &made) == READER_ERR_DATA && reader_error_is_incomplete(runtime->reading.error) == 1);
    CHECK(read_text(runtime, "(>)", &made) == READER_ERR_DATA && strstr(reader_error_message(runtime->reading.error), "`)`"));
    CHECK(read_text(runtime, "(a $(b_", &made) == READER_ERR_RANGE && !runtime->reading.error);
    OK(read_text(runtime, "1", &made));
}

static void a_macro_may_jump(struct runtime *runtime) {
    static struct trickle input = {.text = "(a ! b"};
    jmp_buf here;
    object *made;
    OK(read_text(runtime, "(a ?$$! b)", &made));
    CHECK(is_shown_as(made, "(|a|(()(|b|())))"));
    landing = &here;
    if (!setjmp(here)) CHECK(reader_host_read(&runtime->reading, runtime, &input.port, &made) == 99);
    reader_host_unwind(&runtime->reading, 0);
    OK(reader_host_read(&runtime->reading, runtime, &input.port, &made));
    CHECK(is_shown_as(made, "|b|"));
}

static void ports_wait_side_by_side(struct runtime *runtime) {
    struct trickle one = {.text = "($a _b) (c_ d", .is_blocking = true}, two = {.text = "1_2 ", .is_blocking = true};
    object *made;
    CHECK(reader_host_read(&runtime->reading, runtime, &two.port, &made) == READER_NEED_MORE);
    CHECK(reader_host_read(&runtime->reading, runtime, &one.port, &made) == READER_NEED_MORE);
    OK(reader_host_read(&runtime->reading, runtime, &two.port, &made));
    CHECK(is_shown_as(made, "12"));
    OK(reader_host_read(&runtime->reading, runtime, &one.port, &made));
    CHECK(is_shown_as(made, "([|a|](|b|()))"));
    CHECK(reader_host_read(&runtime->reading, runtime, &one.port, &made) == READER_NEED_MORE);
    reader_host_close(&runtime->reading, &one.port);
    OK(reader_host_read(&runtime->reading, runtime, &one.port, &made));
    CHECK(is_shown_as(made, "|d|"));
}

static void a_refill_may_read(struct runtime *runtime) {
    struct trickle other = {.text = "1 2 (3) 4 5 6 7 8 9"}, input = {.text = "(a $b)", .other = &other};
    object *made;
    OK(reader_host_read(&runtime->reading, runtime, &input.port, &made));
    CHECK(is_shown_as(made, "(|a|([|b|]()))"));
    OK(reader_host_read(&runtime->reading, runtime, &other.port, &made));
    CHECK(is_shown_as(made, "7"));
}

static void the_port_has_the_place_and_the_switches(void) {
    reader_t *r = reader_for(READER_DIALECT_R7RS, -1);
    reader_port port = {.units = "A\n (B\n\t(C))x", .end = 12, .starts_folding_case = true};
    reader_datum datum, inner;
    reader_location at;
    reader_pull pull;
    uint32_t c;
    OK(reader_read_port(r, &port, &datum));
    CHECK(prints(r, datum, "a") && reader_datum_location(r, datum, &at) == READER_END);
    port.has_locations = true;
    OK(reader_read_port(r, &port, &datum));
    OK(reader_datum_child(r, datum, 1, &inner));
    OK(reader_datum_location(r, inner, &at));
    CHECK(prints(r, datum, "(b (c))") && at.line == 3 && at.column == 8 && port.start == 11 && port.location.column == 12);
    CHECK(reader_port_peek(r, &port, &c) == READER_OK && reader_port_take(r, &port, &c) == READER_OK && c == 'x');
    CHECK(reader_read_port(r, &port, &datum) == READER_NEED_MORE && port.pending == 0);
    OK(reader_pull_begin(r, &pull));
    CHECK(reader_pull_wants_more(&pull, '(') && !reader_pull_wants_more(&pull, ')'));
    port.start = 13;
    CHECK(reader_read_port(r, &port, &datum) == READER_ERR_RANGE && reader_read_port(r, NULL, &datum) == READER_ERR_NULL);
    reader_free(r);
}

int main(void) {
    reader_options *options;
    reader_readtable *table = NULL, *derived;
    for (const char *c = "$<>?!%t"; *c; c++) {
        OK(reader_readtable_with_macro(table, *c, *c == 't' ? READER_MACRO_DISPATCH : READER_MACRO_TERMINATING, *c, &derived));
        reader_readtable_free(table);
        table = derived;
    }
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    OK(reader_options_set_readtable(options, table));
    macros_nest_and_read_other_ports(options);
    struct runtime runtime;
    start_runtime(&runtime, options);
    errors_pass_through_macros(&runtime);
    a_macro_may_jump(&runtime);
    ports_wait_side_by_side(&runtime);
    a_refill_may_read(&runtime);
    stop_runtime(&runtime);
    the_port_has_the_place_and_the_switches();
    reader_options_free(options);
    reader_readtable_free(table);
    puts("ok");
    return 0;
}
