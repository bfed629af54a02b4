/* Feeding, options, errors, recovery, locations and comments. */
#include "check.h"

static void feeding_says_what_was_consumed(void) {
    reader_t *r = reader_for(READER_DIALECT_R7RS, -1);
    reader_datum d;
    const char *rest;
    size_t at;
    OK(reader_feed(r, "(a \"\xce", 5));
    CHECK(reader_read(r, &d) == READER_NEED_MORE && reader_reset(r) == READER_ERR_STATE);
    OK(reader_feed(r, "\xbb\") 12", 6));
    CHECK(reader_read(r, &d) == READER_OK && prints(r, d, "(a \"\xce\xbb\")"));
    CHECK(reader_position(r, &at) == READER_OK && at == 8);
    CHECK(reader_take_back(r, &rest, &at) == READER_OK && is_text(rest, at, " 12"));
    OK(reader_feed(r, " 34", 3));
    CHECK(reader_read(r, &d) == READER_NEED_MORE);
    OK(reader_finish(r));
    CHECK(reader_read(r, &d) == READER_OK && prints(r, d, "34") && reader_read(r, &d) == READER_END);
    OK(reader_restart(r));
    OK(reader_feed(r, "(unfinished ", 12));
    CHECK(reader_read(r, &d) == READER_NEED_MORE);
    reader_free(r);
}

static void an_error_has_a_code_a_message_and_places(void) {
    reader_t *r = reader_for(READER_DIALECT_RACKET, -1);
    reader_datum d;
    reader_span span;
    reader_location at;
    CHECK(reader_last_error(r) == NULL);
    set_text(r, "(a\n b] c (");
    CHECK(reader_read(r, &d) == READER_ERR_DATA);
    const reader_error *error = reader_last_error(r);
    CHECK(reader_error_code(error) == READER_ERROR_MISMATCHED_CLOSER && reader_error_is_incomplete(error) == 0);
    CHECK(strstr(reader_error_message(error), "expected `)`"));
    CHECK(reader_error_span(error, &span) == READER_OK && span.start == 5 && span.end == 6);
    CHECK(reader_error_related(error, &span) == READER_OK && span.start == 0);
    CHECK(reader_error_location(error, &at) == READER_OK && at.line == 2 && at.column == 2 && at.position == 6);
    CHECK(reader_read(r, &d) == READER_OK && prints(r, d, "c"));
    CHECK(reader_read(r, &d) == READER_ERR_DATA && reader_error_is_incomplete(reader_last_error(r)) == 1);
    reader_free(r);
}

static void recovery_locations_and_comments(void) {
    reader_options *options;
    reader_t *r;
    reader_datum d, child;
    const reader_error *error;
    const char *text;
    reader_span span;
    reader_location at;
    size_t count;
    int kind;
    OK(reader_options_new(READER_DIALECT_GUILE, &options));
    CHECK(reader_options_has_feature(options, READER_FEATURE_RECOVER) == 0);
    OK(reader_options_set_feature(options, READER_FEATURE_RECOVER, true));
    OK(reader_options_set_feature(options, READER_FEATURE_LOCATIONS, true));
    OK(reader_options_set_feature(options, READER_FEATURE_KEEP_COMMENTS, true));
    OK(reader_options_set_encoding(options, "latin1"));
    OK(reader_new(options, &r));
    reader_options_free(options);
    d = parse(r, "[\xe9 ; note\n #bad #xFF]");
    CHECK(prints(r, d, "(\xc3\xa9 255)") && reader_datum_shape(r, d) == '[');
    CHECK(reader_recovered_count(r, &count) == READER_OK && count == 1);
    CHECK(reader_recovered(r, 0, &error) == READER_OK && reader_error_code(error) == READER_ERROR_BAD_NUMBER);
    CHECK(reader_comment_count(r, &count) == READER_OK && count == 1);
    CHECK(reader_comment(r, 0, &kind, &span) == READER_OK && kind == READER_COMMENT_LINE);
    CHECK(reader_spelling(r, span, &text, &count) == READER_OK && is_text(text, count, "; note"));
    OK(reader_datum_child(r, d, 1, &child));
    OK(reader_datum_span(r, child, &span));
    CHECK(reader_spelling(r, span, &text, &count) == READER_OK && is_text(text, count, "#xFF"));
    CHECK(reader_locate(r, span.start, &at) == READER_OK && at.line == 2 && at.column == 6);
    CHECK(reader_held(r, &span) == READER_OK && span.start == 0 && span.end == 22);
    OK(reader_write(r, child, READER_FORMAT_CANONICAL_LOCATED, NULL, 0, &text, &count));
    CHECK(is_text(text, count, "@2:6:17:4 255"));
    reader_free(r);
}

static void limits_and_languages(void) {
    reader_options *options;
    reader_t *r;
    reader_datum d;
    const char *name;
    size_t value;
    bool is_assumed;
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    CHECK(reader_options_get_limit(options, READER_LIMIT_NESTING, &value) == READER_OK && value == 2000000);
    OK(reader_options_set_limit(options, READER_LIMIT_NESTING, 4));
    OK(reader_options_set_feature(options, READER_FEATURE_ACCEPT_READER, true));
    OK(reader_options_set_module_name(options, "m"));
    OK(reader_new(options, &r));
    reader_options_free(options);
    set_text(r, "(((((a)))))");
    CHECK(reader_read(r, &d) == READER_ERR_LIMIT && strstr(reader_error_message(reader_last_error(r)), "nesting"));
    CHECK(reader_language(r, &name, &is_assumed) == READER_END);
    CHECK(prints(r, parse(r, "#lang novel 1"), "(module m novel (#%module-begin 1))"));
    CHECK(reader_language(r, &name, &is_assumed) == READER_OK && strcmp(name, "novel") == 0 && is_assumed);
    reader_free(r);
}

/* Feeding may move or drop the text that the reader holds, which is where a spelling points. */
static void the_readers_own_text_can_be_fed_to_it(void) {
    reader_t *r = reader_for(READER_DIALECT_RACKET, -1);
    reader_datum d;
    const char *text;
    OK(reader_feed(r, "(a b) ", 6));
    for (size_t length = 6, start = 0; length < 1 << 20; length *= 2) {
        reader_span held = {start, start + length};
        OK(reader_spelling(r, held, &text, &length));
        OK(reader_feed(r, text, length));
    }
    size_t count = 0;
    for (; reader_read(r, &d) == READER_OK; count++) CHECK(count % 1000 != 0 || prints(r, d, "(a b)"));
    CHECK(count == 1 << 18);
    reader_free(r);
}

int main(void) {
    feeding_says_what_was_consumed();
    an_error_has_a_code_a_message_and_places();
    recovery_locations_and_comments();
    limits_and_languages();
    the_readers_own_text_can_be_fed_to_it();
    puts("ok");
    return 0;
}
