/* Prints an outline of what each NUL-terminated text on standard input reads as, without the writer.
 * Usage: outline DIALECT-NUMBER [messages] */
#include <inttypes.h>
#include <reader.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The depth ends cycles. */
static void outline(reader_t *r, reader_datum datum, int depth) {
    const reader_datum *children;
    const uint64_t *limbs;
    const char *text;
    const void *array;
    reader_datum first, second;
    size_t count;
    int64_t integer;
    uint32_t code;
    double real;
    bool truth;
    int element;
    printf("(%d ", reader_datum_kind(r, datum));
    if (reader_datum_text(r, datum, &text, &count) == READER_OK) fwrite(text, 1, count, stdout);
    if (reader_datum_integer(r, datum, &integer) == READER_OK) printf("%" PRId64, integer);
    if (reader_datum_float(r, datum, &real) == READER_OK) printf("%a", real);
    if (reader_datum_char(r, datum, &code) == READER_OK) printf("%" PRIu32, code);
    if (reader_datum_boolean(r, datum, &truth) == READER_OK) printf("%d", truth);
    if (reader_datum_uniform(r, datum, &element, &array, &count) == READER_OK) fwrite(array, 1, count, stdout);
    if (reader_datum_big_integer(r, datum, &truth, &limbs, &count) == READER_OK) putchar('0' + truth), fwrite(limbs, 8, count, stdout);
    if (reader_datum_parts(r, datum, &first, &second) == READER_OK) outline(r, first, depth), outline(r, second, depth);
    if (depth < 8 && reader_datum_children(r, datum, &children, &count) == READER_OK)
        for (size_t i = 0; i < count; i++) outline(r, children[i], depth + 1);
    putchar(')');
}

int main(int argument_count, char **arguments) {
    static char texts[1 << 20];
    size_t length = fread(texts, 1, sizeof texts - 1, stdin);
    reader_options *options;
    reader_t *r;
    reader_datum datum;
    reader_status status;
    if (reader_options_new(atoi(arguments[1]), &options) < 0 || reader_new(options, &r) < 0) return 1;
    for (const char *text = texts; text < texts + length; text += strlen(text) + 1) {
        reader_set_text(r, text, strlen(text));
        while ((status = reader_read(r, &datum)) == READER_OK) outline(r, datum, 0);
        printf("%s\n", status >= 0 ? "" : argument_count > 2 ? reader_error_message(reader_last_error(r)) : " error");
    }
    return 0;
}
