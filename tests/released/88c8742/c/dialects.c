/* Describing a dialect, detecting one, and the kinds of datum that only some have. */
#include "check.h"

static void the_host_describes_a_dialect(void) {
    const int on[] = {READER_FEATURE_PREFIX_KEYWORDS}, off[] = {READER_FEATURE_CASE_SENSITIVE}, unknown[] = {999};
    reader_options *options;
    reader_t *r;
    OK(reader_options_new(READER_DIALECT_R6RS, &options));
    OK(reader_options_set_feature(options, READER_FEATURE_STRICT_IDENTIFIERS, false));
    OK(reader_options_add_char_name(options, "nl", '\n'));
    OK(reader_options_add_char_code_prefix(options, 'u'));
    OK(reader_options_add_string_escape(options, 'e', 27));
    OK(reader_options_add_hex_escape(options, 'h', 2, 2));
    OK(reader_options_add_constant(options, "unset"));
    OK(reader_options_add_directive(options, "loud", on, 1, off, 1));
    OK(reader_options_add_abbreviation(options, "#~", "later"));
    OK(reader_options_set_bracket_tag(options, '{', "set"));
    CHECK(reader_options_add_char_name(options, "n", '\n') == READER_ERR_ARGUMENT);
    CHECK(reader_options_add_directive(options, "a", unknown, 1, NULL, 0) == READER_ERR_ARGUMENT);
    CHECK(reader_options_set_bracket_tag(options, '(', "a") == READER_ERR_ARGUMENT);
    OK(reader_new(options, &r));
    reader_options_free(options);
    CHECK(prints(r, parse(r, "{1+ #\\u0a \"\\e\\h41\" #!unset #~A #!loud B}"), "(set 1+ #\\nl \"\\eA\" #!unset (later A) b)"));
    CHECK(reader_datum_kind(r, parse(r, "#!loud :k")) == READER_KIND_KEYWORD);
    reader_free(r);
}

static void a_sharp_macro_declines(void) {
    reader_options *options;
    reader_readtable *table;
    reader_datum datum;
    reader_t *r;
    uint32_t c;
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    OK(reader_readtable_with_macro(NULL, '3', READER_MACRO_DISPATCH, 1, &table));
    OK(reader_options_set_readtable(options, table));
    OK(reader_new(options, &r));
    set_text(r, "#3=(#3#) #3%");
    for (int count = 0; count < 2; count++) {
        CHECK(reader_read(r, &datum) == READER_MACRO);
        OK(reader_macro_peek(r, 0, &c));
        OK(reader_macro_decline(r));
    }
    OK(reader_read(r, &datum));
    CHECK(prints(r, datum, "#0=(#0#)"));
    CHECK(reader_read(r, &datum) == READER_MACRO);
    OK(reader_macro_take(r, &c));
    CHECK(reader_macro_decline(r) == READER_ERR_STATE);
    reader_readtable_free(table);
    reader_options_free(options);
    reader_free(r);
}

static bool reads_as(reader_t *r, reader_datum made, int kind, int dialect, const char *text) {
    reader_t *other = reader_for(dialect, -1);
    bool is_equal = reader_datum_equal(r, made, other, parse(other, text)) == 1;
    reader_free(other);
    return is_equal && reader_datum_kind(r, made) == kind;
}

static void each_kind_is_made_and_opened(void) {
    reader_t *r = reader_for(READER_DIALECT_GUILE, -1);
    const reader_datum *parts;
    const char *text;
    reader_datum made;
    size_t length;
    uint32_t c;
    OK(reader_make_constant(r, "void", 4, &made));
    CHECK(reads_as(r, made, READER_KIND_CONSTANT, READER_DIALECT_GAMBIT, "#!void"));
    CHECK(reader_datum_text(r, made, &text, &length) == READER_OK && strcmp(text, "void") == 0);
    OK(reader_datum_symbol_id(r, made, &c));
    CHECK(reader_make_constant(r, "a b", 3, &made) == READER_ERR_DATA);

    OK(reader_make_uninterned(r, "g", 1, NULL, 0, &made));
    CHECK(reader_datum_unique_name(r, made, &text, &length) == READER_END);
    OK(reader_make_uninterned(r, "g", 1, "u", 1, &made));
    CHECK(reads_as(r, made, READER_KIND_UNINTERNED, READER_DIALECT_CHEZ, "#{g u}"));
    CHECK(reader_datum_text(r, made, &text, &length) == READER_OK && is_text(text, length, "g"));
    CHECK(reader_datum_unique_name(r, made, &text, &length) == READER_OK && is_text(text, length, "u"));

    OK(reader_make_modified_char(r, 'x', 2, &made));
    CHECK(reads_as(r, made, READER_KIND_MODIFIED_CHAR, READER_DIALECT_MIT, "#\\c-x"));
    CHECK(reader_datum_char(r, made, &c) == READER_OK && c == 'x' && reader_datum_modifiers(r, made) == 2);
    CHECK(reader_make_modified_char(r, 'x', 16, &made) == READER_ERR_ARGUMENT);

    OK(reader_datum_children(r, parse(r, "#2u8@1@0((1 2))"), &parts, &length));
    CHECK(length == 3 && prints(r, parts[0], "u8") && prints(r, parts[1], "((1 1) (0 1))") && prints(r, parts[2], "((1 2))"));
    OK(reader_make_array(r, parts[0], parts[1], parts[2], &made));
    CHECK(reads_as(r, made, READER_KIND_ARRAY, READER_DIALECT_GUILE, "#2u8@1@0((1 2))") && prints(r, made, "#2u8@1@0((1 2))"));
    CHECK(reader_make_array(r, parts[0], parts[1], parts[1], &made) == READER_ERR_DATA);
    reader_free(r);
}

static void a_dialect_is_detected(void) {
    const char *guix = "(use-modules (guix gexp)) #~a", *kawa = "(module-name a)", *text;
    reader_detection *found;
    reader_options *options;
    reader_span span;
    size_t length;
    int dialect, confidence;
    OK(reader_detect("a.scm", guix, strlen(guix), &found));
    OK(reader_detection_result(found, &dialect, &confidence));
    CHECK(dialect == READER_DIALECT_GUILE && confidence == READER_CONFIDENCE_IMPLIED);
    CHECK(reader_detection_reason(found, &text, &length) == READER_OK && is_text(text, length, "it uses `guix`"));
    CHECK(reader_detection_span(found, &span) == READER_OK && span.start == 14);
    CHECK(reader_detection_unsupported(found, &text, &length) == READER_END);
    OK(reader_detection_options(found, &options));
    CHECK(reader_options_has_feature(options, READER_FEATURE_GEXPS) == 1);
    reader_options_free(options);
    reader_detection_free(found);
    OK(reader_detect(NULL, kawa, strlen(kawa), &found));
    CHECK(reader_detection_unsupported(found, &text, &length) == READER_OK && is_text(text, length, "Kawa"));
    reader_detection_free(found);
}

int main(void) {
    the_host_describes_a_dialect();
    a_sharp_macro_declines();
    each_kind_is_made_and_opened();
    a_dialect_is_detected();
    puts("ok");
}
