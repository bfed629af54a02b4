/* What the C tests share. */
#ifndef CHECK_H
#define CHECK_H

#include <reader.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : (printf("%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))
#define OK(call) CHECK((call) == READER_OK)

/* A reader for a dialect with one feature switched on, or none if it is -1. */
static inline reader_t *reader_for(int dialect, int feature) {
    reader_options *options;
    reader_t *reader;
    OK(reader_options_new(dialect, &options));
    if (feature >= 0) OK(reader_options_set_feature(options, feature, true));
    OK(reader_new(options, &reader));
    reader_options_free(options);
    return reader;
}

static inline void set_text(reader_t *reader, const char *text) { OK(reader_set_text(reader, text, strlen(text))); }

static inline reader_datum parse(reader_t *reader, const char *text) {
    reader_datum datum;
    set_text(reader, text);
    OK(reader_read(reader, &datum));
    return datum;
}

static inline bool is_text(const char *text, size_t length, const char *expected) {
    return length == strlen(expected) && memcmp(text, expected, length) == 0;
}

static inline bool prints(reader_t *reader, reader_datum datum, const char *expected) {
    const char *text;
    size_t length;
    OK(reader_write(reader, datum, READER_FORMAT_SEXP, NULL, 0, &text, &length));
    if (!is_text(text, length, expected)) printf("found %s\n", text);
    return is_text(text, length, expected);
}

#endif
