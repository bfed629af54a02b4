/* Each kind of datum: reading it, opening it, building it and writing it. */
#include "check.h"

static void atoms_open_without_loss(reader_t *r) {
    const reader_datum *at;
    const uint64_t *limbs;
    const char *text;
    const void *array;
    reader_datum first, second;
    size_t count;
    int64_t integer;
    uint32_t code, id;
    double real;
    bool flag;
    int element;
    OK(reader_datum_children(r, parse(r, "(a #:a \"x\\0y\" #t #\\u3bb -9223372036854775808 -18446744073709551617"
                                         " 6/4 0.1 1+2i 1t0 #fx(7 -8) #px\"a\")"), &at, &count));
    CHECK(count == 13);
    OK(reader_datum_symbol_id(r, at[0], &id));
    OK(reader_datum_symbol_id(r, at[1], &code));
    OK(reader_symbol_name(r, id, &text, &count));
    CHECK(id == code && strcmp(text, "a") == 0);
    OK(reader_symbol_count(r, &count));
    CHECK(id < count);
    OK(reader_datum_text(r, at[2], &text, &count));
    CHECK(count == 3 && memcmp(text, "x\0y", 3) == 0);
    CHECK(reader_datum_boolean(r, at[3], &flag) == READER_OK && flag);
    CHECK(reader_datum_char(r, at[4], &code) == READER_OK && code == 0x3bb);
    CHECK(reader_datum_integer(r, at[5], &integer) == READER_OK && integer == INT64_MIN);
    OK(reader_datum_big_integer(r, at[6], &flag, &limbs, &count));
    CHECK(flag && count == 2 && limbs[0] == 1 && limbs[1] == 1);
    CHECK(reader_datum_parts(r, at[7], &first, &second) == READER_OK && prints(r, first, "3") && prints(r, second, "2"));
    CHECK(reader_datum_float(r, at[8], &real) == READER_OK && real == (double)0.1);
    CHECK(reader_datum_parts(r, at[9], &first, &second) == READER_OK && prints(r, second, "2"));
    CHECK(reader_datum_text(r, at[10], &text, &count) == READER_OK && is_text(text, count, "1t0"));
    OK(reader_datum_uniform(r, at[11], &element, &array, &count));
    CHECK(element == READER_ELEMENT_FX && count == 2 && ((const int64_t *)array)[1] == -8);
    CHECK(reader_datum_content(r, at[12], &first) == READER_OK && prints(r, first, "\"a\""));
}

static void containers_open_and_cycles_are_the_object_itself(reader_t *r) {
    const reader_datum *items;
    reader_datum ring = parse(r, "#0=(#hasheq((k . v)) #s(p 1) . #0#)"), tail, found;
    size_t count, index;
    OK(reader_datum_list(r, ring, &items, &count, &tail));
    CHECK(count == 2 && reader_datum_is(r, tail, ring) == 1 && reader_datum_is(r, items[0], ring) == 0);
    CHECK(reader_has_cycles(r) == 1 && reader_shared_count(r, &count) == READER_OK && count == 1);
    CHECK(reader_datum_shared_index(r, ring, &index) == READER_OK && index == 0);
    CHECK(reader_datum_shared_index(r, items[0], &index) == READER_END);
    CHECK(reader_shared(r, 0, &found) == READER_OK && reader_datum_is(r, found, ring) == 1);
    CHECK(reader_datum_equality(r, items[0]) == READER_EQUALITY_HASHEQ);
    CHECK(reader_datum_child(r, items[0], 1, &found) == READER_OK && prints(r, found, "v"));
    CHECK(reader_datum_child(r, items[1], 0, &found) == READER_OK && prints(r, found, "p"));
    OK(reader_datum_list(r, parse(r, "()"), &items, &count, &tail));
    CHECK(count == 0 && tail == 0 && reader_has_cycles(r) == 0);

    reader_t *other = reader_for(READER_DIALECT_R7RS, -1);
    CHECK(reader_datum_equal(r, parse(r, "#0=(a . #0#)"), other, parse(other, "#0=(a a . #0#)")) == 1);
    CHECK(reader_datum_equal(r, ring, other, parse(other, "(a)")) == 0);
    reader_free(other);
}

static void every_kind_can_be_built(reader_t *r) {
    const uint64_t limbs[] = {0, 1};
    const int16_t shorts[] = {-1, 2};
    reader_datum d[READER_KIND_HOST + 1], all, located;
    const char *text;
    size_t length;
    uint64_t handle;
    reader_span span = {1, 4};
    OK(reader_make_symbol(r, "s", 1, &d[READER_KIND_SYMBOL]));
    OK(reader_make_keyword(r, "k", 1, &d[READER_KIND_KEYWORD]));
    OK(reader_make_string(r, "a*", 2, &d[READER_KIND_STRING]));
    OK(reader_make_boolean(r, false, &d[READER_KIND_BOOLEAN]));
    OK(reader_make_char(r, 'c', &d[READER_KIND_CHAR]));
    OK(reader_make_integer(r, 6, &d[READER_KIND_INTEGER]));
    OK(reader_make_big_integer(r, true, limbs, 2, &d[READER_KIND_BIG_INTEGER]));
    OK(reader_make_ratio(r, d[READER_KIND_INTEGER], d[READER_KIND_BIG_INTEGER], &d[READER_KIND_RATIO]));
    OK(reader_make_float(r, 1.5, &d[READER_KIND_FLOAT]));
    OK(reader_make_single(r, 1.5f, &d[READER_KIND_SINGLE]));
    OK(reader_make_number(r, "1t0", 3, &d[READER_KIND_EXTFLONUM]));
    OK(reader_make_complex(r, d[READER_KIND_INTEGER], d[READER_KIND_INTEGER], &d[READER_KIND_COMPLEX]));
    OK(reader_make_list(r, &d[READER_KIND_SYMBOL], 1, d[READER_KIND_INTEGER], &d[READER_KIND_LIST]));
    OK(reader_make_vector(r, NULL, 0, &d[READER_KIND_VECTOR]));
    OK(reader_make_uniform(r, READER_ELEMENT_S16, shorts, 2, &d[READER_KIND_UNIFORM]));
    OK(reader_make_box(r, d[READER_KIND_LIST], &d[READER_KIND_BOX]));
    OK(reader_make_table(r, READER_EQUALITY_HASH, &d[READER_KIND_SYMBOL], 2, &d[READER_KIND_TABLE]));
    OK(reader_make_prefab(r, d[READER_KIND_SYMBOL], &d[READER_KIND_INTEGER], 1, &d[READER_KIND_PREFAB]));
    OK(reader_make_regexp(r, d[READER_KIND_STRING], false, &d[READER_KIND_REGEXP]));
    OK(reader_make_regexp(r, d[READER_KIND_STRING], true, &d[READER_KIND_PREGEXP]));
    OK(reader_make_eof(r, &d[READER_KIND_EOF]));
    OK(reader_make_nil(r, &d[READER_KIND_NIL]));
    OK(reader_make_host(r, UINT64_MAX, &d[READER_KIND_HOST]));
    for (int kind = 0; kind <= READER_KIND_HOST; kind++) CHECK(reader_datum_kind(r, d[kind]) == kind);
    CHECK(reader_datum_host(r, d[READER_KIND_HOST], &handle) == READER_OK && handle == UINT64_MAX);
    OK(reader_make_list(r, d, READER_KIND_HOST, 0, &all));
    OK(reader_write(r, all, READER_FORMAT_CANONICAL, NULL, 0, &text, &length));
    CHECK(is_text(text, length,
                  "(#0=(|s| . 6) |s| #:|k| \"a*\" #f #\\x63 6 -18446744073709551616 -3/9223372036854775808"
                  " f:3ff8000000000000 f:3ff8000000000000 t:\"1t0\" #c(6 6) #() #s16(-1 2) #&#0# #hash((|s| . #:|k|))"
                  " #s(|s| 6) #rx\"a*\" #px\"a*\" #!eof #!nil)"));
    OK(reader_make_located(r, all, span, '[', &located));
    CHECK(reader_datum_shape(r, located) == '[' && reader_datum_span(r, all, &span) == READER_END);
}

static void the_writer_takes_a_dialect_and_a_width(reader_t *r) {
    reader_options *r6rs;
    const char *text;
    size_t length;
    OK(reader_options_new(READER_DIALECT_R6RS, &r6rs));
    OK(reader_write(r, parse(r, "(f (|a b|) (#\"A\"))"), READER_FORMAT_SEXP, r6rs, 16, &text, &length));
    CHECK(strcmp(text, "(f (a\\x20;b)\n  (#vu8(65)))") == 0);
    CHECK(reader_write(r, parse(r, "#:k"), READER_FORMAT_SEXP, r6rs, 0, &text, &length) == READER_ERR_DATA);
    CHECK(reader_error_code(reader_last_error(r)) == READER_ERROR_UNWRITABLE);
    reader_options_free(r6rs);
}

int main(void) {
    reader_t *r;
    size_t bytes;
    char version[32];
    sprintf(version, "%d.%d.%d", READER_VERSION_MAJOR, READER_VERSION_MINOR, READER_VERSION_PATCH);
    CHECK(strcmp(reader_version(), version) == 0 && reader_version_number() / 100 % 100 == READER_VERSION_MINOR);
    OK(reader_new(NULL, &r));
    atoms_open_without_loss(r);
    containers_open_and_cycles_are_the_object_itself(r);
    CHECK(reader_arena_bytes(r, &bytes) == READER_OK && bytes > 0);
    OK(reader_reset(r));
    CHECK(reader_arena_bytes(r, &bytes) == READER_OK && bytes == 0);
    every_kind_can_be_built(r);
    the_writer_takes_a_dialect_and_a_width(r);
    reader_free(r);
    puts("ok");
    return 0;
}
