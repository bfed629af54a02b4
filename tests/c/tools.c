/* Descriptions, longer prefixes, languages, tokens and places in a file. */
#include "check.h"

static void a_description_is_loaded(void) {
    const char *good = "(version 1) (base r7rs) (sharp (\"?\" (abbreviation \"trace\")))";
    const char *bad = "(version 1)\n(base basic)";
    char message[40];
    reader_options *options = NULL;
    reader_datum datum;
    reader_t *r;
    CHECK(reader_options_from_description(bad, strlen(bad), message, sizeof message, &options) == READER_ERR_DATA);
    CHECK(!options && strlen(message) == sizeof message - 1 && strstr(message, "2:7") && strstr(message, "`basic`"));
    CHECK(reader_options_from_description(bad, strlen(bad), NULL, 0, &options) == READER_ERR_DATA);
    CHECK(reader_options_from_description(bad, strlen(bad), NULL, 1, &options) == READER_ERR_NULL);
    OK(reader_options_from_description(good, strlen(good), NULL, 0, &options));
    OK(reader_options_set_dialect_hints(options, false));
    OK(reader_new(options, &r));
    CHECK(prints(r, parse(r, "#?x"), "(trace x)"));
    set_text(r, "#&x");
    CHECK(reader_read(r, &datum) == READER_ERR_DATA && !strstr(reader_error_message(reader_last_error(r)), "Racket"));
    reader_free(r);
    reader_options_free(options);

    r = reader_for(READER_DIALECT_CHIBI, -1);
    CHECK(reader_datum_kind(r, parse(r, "2i")) == READER_KIND_COMPLEX);
    reader_free(r);
}

static void macros_have_prefixes_and_numbers(void) {
    reader_readtable *first, *table;
    reader_options *options;
    reader_datum datum;
    reader_t *r;
    uint64_t id;
    uint32_t c;
    CHECK(reader_readtable_with_prefix(NULL, "", 1, &first) == READER_ERR_ARGUMENT);
    OK(reader_readtable_with_prefix(NULL, "f8(", 1, &first));
    OK(reader_readtable_with_macro(first, 'z', READER_MACRO_NUMBERED, 2, &table));
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    OK(reader_options_set_readtable(options, table));
    OK(reader_options_set_feature(options, READER_FEATURE_ACCEPT_READER, true));
    OK(reader_options_add_language(options, "notes", READER_LANGUAGE_AT_EXP));
    OK(reader_new(options, &r));
    set_text(r, "(#f #f8( #3z)");
    CHECK(reader_read(r, &datum) == READER_MACRO && reader_macro_info(r, &id, &c) == READER_OK && id == 1 && c == '(');
    OK(reader_macro_comment(r));
    CHECK(reader_read(r, &datum) == READER_MACRO);
    OK(reader_macro_argument(r, &datum));
    OK(reader_macro_return(r, datum));
    OK(reader_read(r, &datum));
    CHECK(prints(r, datum, "(#f 3)"));
    CHECK(prints(r, parse(r, "#lang notes @f{}"), "(module anonymous-module notes (#%module-begin (f)))"));
    reader_free(r);
    reader_options_free(options);
    reader_readtable_free(table);
    reader_readtable_free(first);
}

static void tokens_have_places_in_the_file(void) {
    /* This is `'(é x)` in UTF-16, after a byte-order mark. */
    static const char file[] = "\xff\xfe'\0(\0\xe9\0 \0x\0)\0";
    const size_t length = sizeof file - 1;
    reader_t *r = reader_for(READER_DIALECT_R7RS, READER_FEATURE_LOCATIONS);
    reader_source_map *map;
    reader_file_place place;
    reader_datum datum, head;
    reader_token token;
    size_t count;
    OK(reader_record_tokens(r));
    OK(reader_set_text(r, file, length));
    OK(reader_read(r, &datum));
    OK(reader_datum_child(r, datum, 0, &head));
    CHECK(reader_datum_is_original(r, datum) == 1 && reader_datum_is_original(r, head) == 0);
    OK(reader_token_count(r, &count));
    CHECK(count == 7 && reader_token_at(r, count, &token) == READER_ERR_RANGE);
    OK(reader_token_at(r, 5, &token));
    CHECK(token.kind == READER_TOKEN_SYMBOL && token.depth == 1 && prints(r, token.datum, "x"));

    OK(reader_source_map_new(NULL, file, length, &map));
    OK(reader_source_map_place(map, token.span.start, &place));
    CHECK(place.offset == 10 && place.line == 1 && place.column == 4 && place.utf16_column == 4);
    reader_source_map_free(map);
    OK(reader_clear_tokens(r));
    CHECK(reader_token_count(r, &count) == READER_OK && count == 0);
    reader_free(r);
}

int main(void) {
    a_description_is_loaded();
    macros_have_prefixes_and_numbers();
    tokens_have_places_in_the_file();
    puts("ok");
    return 0;
}
