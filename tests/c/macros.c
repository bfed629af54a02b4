/* Macros and resolvers written in the host, and reads that the host abandons. */
#include <setjmp.h>

#include "check.h"

enum { WRAP, SKIP_LINE, SPREAD, ESCAPE, COMPLAIN, RESOLVE, ARGUMENT };

static jmp_buf escape;
static const char *unfed; /* What is still to be fed, a byte at a time. */
static reader_options *folding;

static void feed(reader_t *r) { OK(*unfed ? reader_feed(r, unfed++, 1) : reader_finish(r)); }

static reader_status drive(reader_t *r, reader_datum *datum);

static void resolve(reader_t *r) {
    reader_datum path;
    const char *name = "";
    size_t length = 0;
    uint32_t c;
    OK(reader_macro_argument(r, &path));
    reader_datum_text(r, path, &name, &length);
    if (is_text(name, length, "fold/lang/reader")) {
        while (reader_macro_take(r, &c) == READER_NEED_MORE) feed(r);
        OK(reader_macro_chain(r, folding));
    } else if (is_text(name, length, "fold")) {
        OK(reader_macro_continue_with(r, folding));
        OK(reader_macro_comment(r));
    } else if (is_text(name, length, "forbidden")) {
        OK(reader_macro_fail(r, READER_ERROR_UNKNOWN_MODULE, "refused"));
    } else {
        OK(reader_macro_pass(r, path));
    }
}

static void run_macro(reader_t *r) {
    reader_datum parts[2];
    const reader_datum *items;
    reader_status status;
    size_t count;
    uint64_t id;
    uint32_t c;
    OK(reader_macro_info(r, &id, &c));
    switch (id) {
    case WRAP:
        OK(reader_make_char(r, c, &parts[0]));
        OK(reader_macro_nest(r, READER_NO_CHAR, NULL, NULL, READER_NEST_STOP_AT_COMMENTS));
        status = drive(r, &parts[1]);
        if (status == READER_OK) OK(reader_make_list(r, parts, 2, 0, &parts[0]));
        OK(status == READER_END ? reader_macro_fail(r, READER_ERROR_UNEXPECTED_END, "no operand")
           : status < 0         ? reader_macro_fail(r, 0, NULL)
                                : reader_macro_return(r, parts[0]));
        break;
    case SKIP_LINE:
        while ((status = reader_macro_peek(r, 0, &c)) != READER_END && (status != READER_OK || c != '\n'))
            status == READER_NEED_MORE ? feed(r) : OK(reader_macro_take(r, &c));
        OK(reader_macro_comment(r));
        break;
    case SPREAD:
        OK(reader_macro_nest(r, '(', NULL, folding, READER_NEST_OWN_LABELS));
        OK(drive(r, &parts[0]));
        OK(reader_datum_children(r, parts[0], &items, &count));
        OK(reader_macro_splice(r, items, count));
        break;
    case ESCAPE: longjmp(escape, 1);
    case COMPLAIN:
        CHECK(reader_macro_start(r, &count) == READER_OK && count == 3);
        CHECK(reader_macro_report(r, READER_ERROR_MACRO, "a complaint") == READER_ERR_DATA);
        OK(reader_macro_fail(r, 0, NULL));
        break;
    case RESOLVE: resolve(r); break;
    default:
        if (reader_macro_argument(r, &parts[0]) == READER_END) OK(reader_make_nil(r, &parts[0]));
        OK(reader_macro_return(r, parts[0]));
    }
}

static reader_status drive(reader_t *r, reader_datum *datum) {
    for (;;) {
        reader_status status = reader_read(r, datum);
        if (status != READER_MACRO && status != READER_NEED_MORE) return status;
        status == READER_MACRO ? run_macro(r) : feed(r);
    }
}

static reader_status read_fed(reader_t *r, const char *text, reader_datum *datum) {
    OK(reader_restart(r));
    unfed = text;
    return drive(r, datum);
}

static bool reads(reader_t *r, const char *text, const char *expected) {
    reader_datum datum;
    return read_fed(r, text, &datum) == READER_OK && prints(r, datum, expected);
}

static bool fails(reader_t *r, const char *text, int code) {
    reader_datum datum;
    return read_fed(r, text, &datum) == READER_ERR_DATA && reader_error_code(reader_last_error(r)) == code;
}

static void add(reader_readtable **table, uint32_t c, int kind, uint64_t id) {
    reader_readtable *base = *table;
    OK(reader_readtable_with_macro(base, c, kind, id, table));
    reader_readtable_free(base);
}

static reader_readtable *make_table(void) {
    reader_readtable *at, *table;
    uint64_t value;
    int kind;
    OK(reader_readtable_with_at_syntax(NULL, &at));
    OK(reader_readtable_with_like(at, '_', ' ', NULL, &table));
    reader_readtable_free(at);
    add(&table, 0xac, READER_MACRO_TERMINATING, WRAP);
    add(&table, '%', READER_MACRO_NON_TERMINATING, SKIP_LINE);
    add(&table, '^', READER_MACRO_DISPATCH, SPREAD);
    add(&table, '!', READER_MACRO_TERMINATING, ESCAPE);
    add(&table, '?', READER_MACRO_TERMINATING, COMPLAIN);
    OK(reader_readtable_mapping(table, '%', &kind, &value));
    CHECK(kind == READER_MACRO_NON_TERMINATING && value == SKIP_LINE);
    CHECK(reader_readtable_mapping(table, '_', &kind, &value) == READER_OK && kind == READER_MACRO_LIKE && value == ' ');
    CHECK(reader_readtable_mapping(table, '@', &kind, &value) == READER_OK && value == READER_BUILT_IN);
    CHECK(reader_readtable_dispatch(table, '^', &value) == READER_OK && value == SPREAD);
    CHECK(reader_readtable_dispatch(table, '%', &value) == READER_END);
    return table;
}

static void leave_by_longjmp(reader_t *r) {
    reader_datum datum;
    if (setjmp(escape) == 0) CHECK(!reads(r, "(a \xc2\xac(b ! c", "it does not return"));
    CHECK(reader_read(r, &datum) == READER_ERR_STATE);
}

static void an_abandoned_read_does_no_harm(reader_t *r) {
    reader_readtable *current;
    reader_datum datum;
    uint64_t id;
    leave_by_longjmp(r);
    OK(reader_macro_readtable(r, &current));
    CHECK(reader_readtable_dispatch(current, '^', &id) == READER_OK);
    reader_readtable_free(current);
    OK(reader_abandon(r));
    CHECK(drive(r, &datum) == READER_OK && prints(r, datum, "c"));
    leave_by_longjmp(r);
    OK(reader_reset(r));
    CHECK(reads(r, "(fresh)", "(fresh)"));
    leave_by_longjmp(r);
}

static void chicken_marks_and_constructors(void) {
    reader_options *options;
    reader_t *r;
    OK(reader_options_new(READER_DIALECT_CHICKEN, &options));
    OK(reader_options_set_feature(options, READER_FEATURE_NIL, true));
    OK(reader_options_add_read_mark(options, "null", ARGUMENT));
    OK(reader_options_add_constructor(options, "point", ARGUMENT));
    OK(reader_new(options, &r));
    CHECK(reads(r, "(#!null #,(point 1 2))", "(#nil (point 1 2))"));
    reader_options_free(options);
    reader_free(r);
}

static void the_at_syntax_takes_another_character(void) {
    reader_readtable *table;
    reader_options *options;
    reader_t *r;
    OK(reader_readtable_with_command_char(NULL, 0x25ca, &table));
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    OK(reader_options_set_readtable(options, table));
    OK(reader_new(options, &r));
    CHECK(prints(r, parse(r, "\xe2\x97\x8a" "f{a@b \xe2\x97\x8a|c|}"), "(f \"a@b \" c)"));
    reader_free(r);
    reader_options_free(options);
    reader_readtable_free(table);
}

/* In `?%a`, the macro of `?` stops at the comment that `%` makes of `a`, and returns its value. */
static void a_special_comment_has_a_value(void) {
    reader_readtable *plain, *one, *both;
    reader_options *options;
    reader_t *r;
    reader_datum datum, value;
    OK(reader_readtable_new(&plain));
    OK(reader_readtable_with_macro(plain, '?', READER_MACRO_TERMINATING, 0, &one));
    OK(reader_readtable_with_macro(one, '%', READER_MACRO_TERMINATING, 1, &both));
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    OK(reader_options_set_readtable(options, both));
    OK(reader_new(options, &r));

    set_text(r, "?%?a");
    CHECK(reader_read(r, &datum) == READER_MACRO);
    OK(reader_macro_nest(r, READER_NO_CHAR, NULL, NULL, READER_NEST_STOP_AT_COMMENTS));
    CHECK(reader_read(r, &datum) == READER_MACRO);
    /* Under the default readtable, `?a` is a symbol. */
    OK(reader_macro_nest(r, READER_NO_CHAR, plain, NULL, 0));
    OK(reader_read(r, &datum));
    OK(reader_macro_comment_with(r, datum));
    CHECK(reader_read(r, &datum) == READER_COMMENT);
    OK(reader_macro_comment_value(r, &value));
    OK(reader_macro_return(r, value));
    CHECK(reader_read(r, &datum) == READER_OK && prints(r, datum, "|?a|"));

    set_text(r, "?; plain\n");
    CHECK(reader_read(r, &datum) == READER_MACRO);
    OK(reader_macro_nest(r, READER_NO_CHAR, NULL, NULL, READER_NEST_STOP_AT_COMMENTS));
    CHECK(reader_read(r, &datum) == READER_COMMENT && reader_macro_comment_value(r, &value) == READER_END);

    reader_free(r);
    reader_options_free(options);
    reader_readtable_free(both);
    reader_readtable_free(one);
    reader_readtable_free(plain);
}

int main(void) {
    reader_readtable *table = make_table();
    reader_options *options;
    reader_t *r;
    OK(reader_options_new(READER_DIALECT_RACKET, &folding));
    OK(reader_options_set_feature(folding, READER_FEATURE_CASE_SENSITIVE, false));
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    OK(reader_options_set_readtable(options, table));
    OK(reader_options_set_feature(options, READER_FEATURE_ACCEPT_READER, true));
    OK(reader_options_set_resolver(options, RESOLVE));
    OK(reader_new(options, &r));
    reader_options_free(options);
    reader_readtable_free(table);

    CHECK(reads(r, "#0=(a\xc2\xac\xc2\xac#0#_b . c % note\n)", "#0=(a (#\\\xc2\xac (#\\\xc2\xac #0#)) b . c)"));
    CHECK(reads(r, "(\xc2\xac#||# @f{x} #^A B) C)", "(#\\\xc2\xac (f \"x\") a b C)"));
    CHECK(fails(r, "\xc2\xac", READER_ERROR_UNEXPECTED_END) && fails(r, "\xc2\xac#\\nope", READER_ERROR_BAD_CHARACTER));
    CHECK(fails(r, "(a ?)", READER_ERROR_MACRO) && fails(r, "#reader forbidden", READER_ERROR_UNKNOWN_MODULE));
    CHECK(reads(r, "#lang fold racket A", "(module anonymous-module racket (#%module-begin a))"));
    CHECK(reads(r, "#reader fold (A)", "(a)"));
    an_abandoned_read_does_no_harm(r);
    reader_free(r);
    chicken_marks_and_constructors();
    a_special_comment_has_a_value();
    the_at_syntax_takes_another_character();
    reader_options_free(folding);
    puts("ok");
    return 0;
}
