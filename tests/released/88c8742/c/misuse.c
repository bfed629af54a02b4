/* NULL, wrong kinds, bad indexes, unknown enum values and calls out of order. */
#include "check.h"

#define NULLED(call) CHECK((call) == READER_ERR_NULL)

static reader_t *r;
static reader_options *options;
static reader_readtable *table;
static reader_datum list, atom, d;
static const reader_datum *items;
static const reader_error *error;
static const uint64_t *limbs;
static const char *text;
static const void *array;
static reader_span span;
static reader_location at;
static size_t size;
static uint64_t wide;
static uint32_t code;
static int64_t integer;
static double real;
static bool flag;
static int number;

/* Calls each accessor with a reader and a datum that none of them takes. */
static void accessors_give(reader_status expected, const reader_t *owner, reader_datum datum) {
    CHECK(reader_datum_list(owner, datum, &items, &size, &d) == expected);
    CHECK(reader_datum_children(owner, datum, &items, &size) == expected);
    CHECK(reader_datum_child(owner, datum, 0, &d) == expected);
    CHECK(reader_datum_symbol_id(owner, datum, &code) == expected);
    CHECK(reader_datum_text(owner, datum, &text, &size) == expected);
    CHECK(reader_datum_boolean(owner, datum, &flag) == expected);
    CHECK(reader_datum_char(owner, datum, &code) == expected);
    CHECK(reader_datum_integer(owner, datum, &integer) == expected);
    CHECK(reader_datum_big_integer(owner, datum, &flag, &limbs, &size) == expected);
    CHECK(reader_datum_float(owner, datum, &real) == expected);
    CHECK(reader_datum_parts(owner, datum, &d, &d) == expected);
    CHECK(reader_datum_content(owner, datum, &d) == expected);
    CHECK(reader_datum_uniform(owner, datum, &number, &array, &size) == expected);
    CHECK(reader_datum_equality(owner, datum) == expected);
    CHECK(reader_datum_host(owner, datum, &wide) == expected);
}

static void macro_functions_give(reader_status expected, reader_t *owner) {
    CHECK(reader_macro_info(owner, &wide, &code) == expected);
    CHECK(reader_macro_start(owner, &size) == expected);
    CHECK(reader_macro_argument(owner, &d) == expected);
    CHECK(reader_macro_readtable(owner, &table) == expected);
    CHECK(reader_macro_peek(owner, 0, &code) == expected);
    CHECK(reader_macro_take(owner, &code) == expected);
    CHECK(reader_macro_nest(owner, READER_NO_CHAR, NULL, NULL, 0) == expected);
    CHECK(reader_macro_continue_with(owner, options) == expected);
    CHECK(reader_macro_report(owner, READER_ERROR_MACRO, "m") == expected);
    CHECK(reader_macro_return(owner, atom) == expected);
    CHECK(reader_macro_splice(owner, NULL, 0) == expected);
    CHECK(reader_macro_comment(owner) == expected);
    CHECK(reader_macro_pass(owner, atom) == expected);
    CHECK(reader_macro_chain(owner, NULL) == expected);
    CHECK(reader_macro_fail(owner, READER_ERROR_MACRO, "m") == expected);
}

static void null_is_refused(void) {
    accessors_give(READER_ERR_NULL, NULL, atom);
    accessors_give(READER_ERR_NULL, r, 0);
    macro_functions_give(READER_ERR_NULL, NULL);
    NULLED(reader_new(NULL, NULL));
    NULLED(reader_options_new(READER_DIALECT_R6RS, NULL));
    NULLED(reader_options_set_feature(NULL, 0, true));
    NULLED(reader_options_set_encoding(options, NULL));
    NULLED(reader_options_set_readtable(options, NULL));
    NULLED(reader_readtable_mapping(NULL, 'a', &number, &wide));
    NULLED(reader_set_text(r, NULL, 1));
    NULLED(reader_feed(NULL, "a", 1));
    NULLED(reader_read(r, NULL));
    NULLED(reader_reset(NULL));
    NULLED(reader_datum_kind(r, 0));
    NULLED(reader_datum_list(r, list, &items, NULL, &d));
    NULLED(reader_datum_equal(r, list, NULL, list));
    NULLED(reader_make_list(r, NULL, 1, 0, &d));
    NULLED(reader_make_box(r, 0, &d));
    NULLED(reader_make_nil(r, NULL));
    NULLED(reader_write(r, list, READER_FORMAT_SEXP, NULL, 0, NULL, &size));
    NULLED(reader_error_code(NULL));
    NULLED(reader_error_span(NULL, &span));
    CHECK(reader_last_error(NULL) == NULL && reader_error_message(NULL) != NULL);
    reader_free(NULL);
    reader_options_free(NULL);
    reader_readtable_free(NULL);
}

static void ranges_and_enums_are_checked(void) {
    reader_span backwards = {2, 1}, beyond = {0, 1000};
    CHECK(reader_datum_child(r, list, 2, &d) == READER_ERR_RANGE);
    CHECK(reader_symbol_name(r, UINT32_MAX, &text, &size) == READER_ERR_RANGE);
    CHECK(reader_shared(r, 0, &d) == READER_ERR_RANGE);
    CHECK(reader_recovered(r, 0, &error) == READER_ERR_RANGE);
    CHECK(reader_comment(r, 0, &number, &span) == READER_ERR_RANGE);
    CHECK(reader_locate(r, SIZE_MAX, &at) == READER_ERR_RANGE);
    CHECK(reader_spelling(r, backwards, &text, &size) == READER_ERR_RANGE);
    CHECK(reader_spelling(r, beyond, &text, &size) == READER_ERR_RANGE);
    CHECK(reader_make_table(r, READER_EQUALITY_HASH, &atom, 1, &d) == READER_ERR_RANGE);
    CHECK(reader_make_uniform(r, READER_ELEMENT_C64, &real, SIZE_MAX, &d) == READER_ERR_RANGE);
    for (int bad = -1; bad < 2000; bad += 1000) {
        CHECK(reader_options_new(bad, &options) == READER_ERR_ARGUMENT);
        CHECK(reader_options_set_feature(options, bad, true) == READER_ERR_ARGUMENT);
        CHECK(reader_options_set_limit(options, bad, 1) == READER_ERR_ARGUMENT);
        CHECK(reader_readtable_with_macro(NULL, 'a', bad, 0, &table) == READER_ERR_ARGUMENT);
        CHECK(reader_make_uniform(r, bad, NULL, 0, &d) == READER_ERR_ARGUMENT);
        CHECK(reader_make_located(r, atom, beyond, bad, &d) == READER_ERR_ARGUMENT);
        CHECK(reader_write(r, list, bad, NULL, 0, &text, &size) == READER_ERR_ARGUMENT);
    }
    CHECK(reader_options_set_encoding(options, "klingon") == READER_ERR_ARGUMENT);
    CHECK(reader_make_char(r, 0xd800, &d) == READER_ERR_ARGUMENT);
    CHECK(reader_make_ratio(r, list, list, &d) == READER_ERR_DATA);
    CHECK(strcmp(reader_status_text(READER_ERR_RANGE), "out of range") == 0 && reader_status_text(99) != NULL);
}

static void order_is_checked(void) {
    macro_functions_give(READER_ERR_STATE, r);
    CHECK(reader_feed(r, "a", 1) == READER_ERR_STATE && reader_take_back(r, &text, &size) == READER_ERR_STATE);
    set_text(r, "(!)");
    CHECK(reader_read(r, &d) == READER_MACRO && reader_read(r, &d) == READER_ERR_STATE);
    CHECK(reader_macro_nest(r, READER_NO_CHAR, NULL, NULL, 64) == READER_ERR_ARGUMENT);
    NULLED(reader_macro_return(r, 0));
    OK(reader_macro_comment(r));
    macro_functions_give(READER_ERR_STATE, r);
    CHECK(reader_read(r, &d) == READER_OK && prints(r, d, "()"));
}

int main(void) {
    OK(reader_readtable_with_macro(NULL, '!', READER_MACRO_TERMINATING, 0, &table));
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    OK(reader_options_set_readtable(options, table));
    OK(reader_new(options, &r));
    OK(reader_make_nil(r, &atom));
    list = parse(r, "(a b)");
    accessors_give(READER_ERR_KIND, r, atom);
    null_is_refused();
    ranges_and_enums_are_checked();
    order_is_checked();
    reader_free(r);
    reader_options_free(options);
    reader_readtable_free(table);
    puts("ok");
    return 0;
}
