/* What the header's rules and comments promise, beyond each function's plain use. */
#define _XOPEN_SOURCE 700
#include <locale.h>

#include "check.h"

static reader_datum d;
static const char *text;
static size_t size;

static reader_t *with_dollar(int dialect) {
    reader_readtable *table;
    reader_options *options;
    reader_t *r;
    OK(reader_readtable_with_macro(NULL, '$', READER_MACRO_TERMINATING, 1, &table));
    OK(reader_options_new(dialect, &options));
    OK(reader_options_set_readtable(options, table));
    reader_readtable_free(table);
    OK(reader_options_set_feature(options, READER_FEATURE_ACCEPT_READER, true));
    OK(reader_options_set_resolver(options, 2));
    OK(reader_new(options, &r));
    /* A reader has its own copy of the options. */
    OK(reader_options_set_feature(options, READER_FEATURE_ACCEPT_DOT, false));
    reader_options_free(options);
    return r;
}

static size_t shared_count(reader_t *r) {
    OK(reader_shared_count(r, &size));
    return size;
}

static bool has_its_index(reader_t *r, reader_datum datum) {
    size_t index;
    reader_datum found;
    OK(reader_datum_shared_index(r, datum, &index));
    return index < shared_count(r) && reader_shared(r, index, &found) == READER_OK && reader_datum_is(r, found, datum) == 1;
}

static void sharing_is_known_for_any_datum(reader_t *r) {
    reader_datum ring = parse(r, "#0=(a . #0#) (#0=(own) #0# $) (tree) (#0=1e300 #0#)"), parts[2];
    CHECK(reader_read(r, &d) == READER_MACRO && shared_count(r) == 1);
    CHECK(reader_survey(r, ring) == READER_ERR_STATE);
    OK(reader_macro_return(r, ring));
    CHECK(reader_read(r, &d) == READER_OK && shared_count(r) == 2 && reader_has_cycles(r) == 1);
    OK(reader_datum_child(r, d, 0, &parts[0]));
    CHECK(has_its_index(r, parts[0]) && has_its_index(r, ring) && shared_count(r) == 2);

    CHECK(reader_read(r, &parts[1]) == READER_OK && shared_count(r) == 0 && reader_has_cycles(r) == 0);
    CHECK(has_its_index(r, ring) && has_its_index(r, parts[0]) && shared_count(r) == 2);
    CHECK(reader_survey(r, parts[1]) == READER_OK && shared_count(r) == 0);
    CHECK(reader_survey(r, d) == READER_OK && shared_count(r) == 2 && reader_has_cycles(r) == 1);

    CHECK(reader_read(r, &d) == READER_OK && shared_count(r) == 1 && reader_shared(r, 0, &d) == READER_OK);
    CHECK(reader_datum_kind(r, d) == READER_KIND_FLOAT);
    CHECK(reader_make_box(r, ring, &d) == READER_OK && shared_count(r) == 2 && reader_has_cycles(r) == 1);
    parts[0] = parts[1] = d;
    CHECK(reader_make_vector(r, parts, 2, &d) == READER_OK && has_its_index(r, parts[0]));
}

static void a_placeholder_is_good_only_in_its_own_read(reader_t *r) {
    reader_datum placeholder;
    set_text(r, "#0=(a $#0#) $");
    CHECK(reader_read(r, &d) == READER_MACRO && reader_macro_nest(r, READER_NO_CHAR, NULL, NULL, 0) == READER_OK);
    CHECK(reader_read(r, &placeholder) == READER_OK && reader_datum_kind(r, placeholder) == READER_KIND_PLACEHOLDER);
    OK(reader_macro_return(r, placeholder));
    CHECK(reader_read(r, &d) == READER_OK && prints(r, d, "#0=(a #0#)"));
    CHECK(reader_read(r, &d) == READER_MACRO && reader_make_box(r, placeholder, &d) == READER_ERR_STATE);
}

static void failures_change_nothing(reader_t *r) {
    set_text(r, "(a ] b");
    d = 77;
    CHECK(reader_read(r, &d) == READER_ERR_DATA && d == 77);
    const reader_error *error = reader_last_error(r);
    const char *message = reader_error_message(error);
    CHECK(reader_feed(r, "x", 1) == READER_ERR_STATE && reader_macro_comment(r) == READER_ERR_STATE);
    CHECK(reader_read(r, NULL) == READER_ERR_NULL && reader_read(r, &d) == READER_OK && prints(r, d, "b"));
    OK(reader_write(r, d, READER_FORMAT_CANONICAL, NULL, 0, &text, &size));
    CHECK(reader_take_back(r, &text, &size) == READER_ERR_STATE && is_text(text, size, "|b|") && text[size] == 0);
    CHECK(reader_last_error(r) == error && reader_error_code(error) == READER_ERROR_MISMATCHED_CLOSER);
    CHECK(reader_error_message(error) == message && strstr(message, "found `]`"));
    set_text(r, "");
    CHECK(reader_last_error(r) == NULL && strcmp(reader_error_message(NULL), "no error") == 0 && prints(r, d, "b"));
}

static void only_a_resolver_that_has_consumed_nothing_passes(reader_t *r) {
    uint32_t c;
    set_text(r, "$ #reader a b");
    CHECK(reader_read(r, &d) == READER_MACRO && reader_make_symbol(r, "a", 1, &d) == READER_OK);
    CHECK(reader_macro_pass(r, d) == READER_ERR_STATE && reader_macro_return(r, d) == READER_OK);
    CHECK(reader_read(r, &d) == READER_OK && prints(r, d, "a"));
    CHECK(reader_read(r, &d) == READER_MACRO && reader_macro_take(r, &c) == READER_OK);
    CHECK(reader_macro_pass(r, d) == READER_ERR_STATE);
}

static void nothing_is_taken_back_from_inside_a_datum(reader_t *r) {
    static const char *const unfinished[] = {"\"ab", "'", "(a", "12", " #\\", "#;"}, *const idle[] = {"", " ", "; c"};
    for (size_t i = 0; i < sizeof unfinished / sizeof *unfinished; i++) {
        OK(reader_restart(r));
        OK(reader_feed(r, unfinished[i], strlen(unfinished[i])));
        CHECK(reader_read(r, &d) == READER_NEED_MORE && reader_take_back(r, &text, &size) == READER_ERR_STATE);
        CHECK(reader_abandon(r) == READER_OK && reader_take_back(r, &text, &size) == READER_OK);
    }
    for (size_t i = 0; i < sizeof idle / sizeof *idle; i++) {
        OK(reader_restart(r));
        OK(reader_feed(r, idle[i], strlen(idle[i])));
        CHECK(reader_read(r, &d) == READER_NEED_MORE && reader_take_back(r, &text, &size) == READER_OK);
    }
}

static void a_directive_and_the_input_outlast_taking_back_and_a_reset(void) {
    reader_t *r = reader_for(READER_DIALECT_R7RS, -1);
    OK(reader_feed(r, "#!fold-case A (B", 16));
    CHECK(reader_read(r, &d) == READER_OK && reader_finish(r) == READER_OK && reader_feed(r, "", 0) == READER_ERR_STATE);
    CHECK(reader_take_back(r, &text, &size) == READER_OK && is_text(text, size, " (B"));
    CHECK(reader_feed(r, " (C", 3) == READER_OK && reader_reset(r) == READER_OK);
    CHECK(reader_read(r, &d) == READER_NEED_MORE && reader_reset(r) == READER_ERR_STATE);
    CHECK(reader_trim(r, true) == READER_ERR_STATE && reader_feed(r, ")", 1) == READER_OK);
    CHECK(reader_read(r, &d) == READER_OK && prints(r, d, "(c)"));
    OK(reader_restart(r));
    OK(reader_feed(r, "\xff\xfe(\0)\0", 6));
    CHECK(reader_read(r, &d) == READER_OK && reader_take_back(r, &text, &size) == READER_ERR_STATE);
    /* Offsets count UTF-8, in which the mark has three bytes. */
    CHECK(reader_position(r, &size) == READER_OK && size == 5);
    reader_free(r);
}

static void text_is_utf8_except_in_chicken(void) {
    reader_t *r = reader_for(READER_DIALECT_R7RS, -1), *chicken = reader_for(READER_DIALECT_CHICKEN, -1);
    CHECK(reader_make_string(r, "\xff", 1, &d) == READER_ERR_DATA && reader_make_symbol(r, "\xc3", 1, &d) == READER_ERR_DATA);
    CHECK(reader_make_keyword(r, "\x80", 1, &d) == READER_ERR_DATA && reader_make_number(r, "\xff", 1, &d) == READER_ERR_DATA);
    CHECK(reader_error_code(reader_last_error(r)) == READER_ERROR_ENCODING);
    CHECK(reader_make_string(chicken, "\xff", 1, &d) == READER_OK && prints(chicken, d, "\"\\xff\""));
    CHECK(reader_make_symbol(r, "a\0b", 3, &d) == READER_OK && reader_datum_text(r, d, &text, &size) == READER_OK);
    CHECK(size == 3 && memcmp(text, "a\0b", 4) == 0);
    reader_free(r);
    reader_free(chicken);
}

static void stale_and_foreign_datums_are_refused(reader_t *r) {
    reader_t *other = reader_for(READER_DIALECT_RACKET, READER_FEATURE_LOCATIONS);
    reader_datum list = parse(r, "(name 7 \"s\")"), located = parse(other, "(other names)"), name, seven;
    OK(reader_datum_child(r, list, 0, &name));
    OK(reader_datum_child(r, list, 1, &seven));
    CHECK(reader_datum_kind(r, located) == READER_ERR_STALE && reader_datum_kind(other, name) == READER_ERR_STALE);
    CHECK(reader_datum_equal(r, list, r, located) == READER_ERR_STALE && prints(other, seven, "7"));
    CHECK(reader_make_list(r, &located, 1, 0, &d) == READER_ERR_STALE && reader_survey(r, located) == READER_ERR_STALE);
    reader_free(other);
    const char *spelling;
    OK(reader_datum_text(r, name, &spelling, &size));
    for (int round = 0; round < 5000; round++) {
        CHECK(reader_reset(r) == READER_OK && parse(r, "(name 7 \"s\")") != list);
        CHECK(reader_write(r, list, READER_FORMAT_SEXP, NULL, 0, &text, &size) == READER_ERR_STALE);
    }
    CHECK(reader_trim(r, false) == READER_OK && prints(r, name, "name") && strcmp(spelling, "name") == 0);
    CHECK(reader_trim(r, true) == READER_OK && reader_symbol_count(r, &size) == READER_OK && size == 0);
    CHECK(parse(r, "(name 7 \"s\") $") && reader_datum_kind(r, name) == READER_ERR_STALE);
    CHECK(reader_read(r, &d) == READER_MACRO && reader_macro_return(r, list) == READER_ERR_STALE);
    CHECK(reader_macro_splice(r, &located, 1) == READER_ERR_STALE && strstr(reader_status_text(READER_ERR_STALE), "reset"));
}

static void a_reset_renews_the_fill_allowance(void) {
    reader_options *options;
    reader_t *r;
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    OK(reader_options_set_limit(options, READER_LIMIT_FILL, 15));
    OK(reader_new(options, &r));
    reader_options_free(options);
    for (int i = 0; i < 10; i++)
        CHECK(reader_reset(r) == READER_OK && reader_feed(r, "#10(0)", 6) == READER_OK && reader_read(r, &d) == READER_OK);
    CHECK(reader_feed(r, "#10(0)", 6) == READER_OK && reader_read(r, &d) == READER_ERR_LIMIT);
    reader_free(r);
}

int main(void) {
    setlocale(LC_ALL, "");
    reader_t *r = with_dollar(READER_DIALECT_RACKET);
    CHECK(prints(r, parse(r, "(1.5 . b)"), "(1.5 . b)"));
    sharing_is_known_for_any_datum(r);
    a_placeholder_is_good_only_in_its_own_read(r);
    failures_change_nothing(r);
    only_a_resolver_that_has_consumed_nothing_passes(r);
    nothing_is_taken_back_from_inside_a_datum(r);
    stale_and_foreign_datums_are_refused(r);
    /* In whatever state: this one is inside a macro. */
    reader_free(r);
    reader_free(NULL);
    a_directive_and_the_input_outlast_taking_back_and_a_reset();
    text_is_utf8_except_in_chicken();
    a_reset_renews_the_fill_allowance();
    puts("ok");
    return 0;
}
