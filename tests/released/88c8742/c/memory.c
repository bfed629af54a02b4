/* Under a cap on address space, each way of using it all up is an error that the host survives. */
#define _XOPEN_SOURCE 700
#include <sys/resource.h>

#include "check.h"

static void exhaust(const char *opening, const char *item_format) {
    static char chunk[1 << 16];
    reader_options *options;
    reader_t *r;
    reader_datum datum;
    reader_status status;
    int number = 0;
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    OK(reader_options_set_limit(options, READER_LIMIT_NESTING, SIZE_MAX));
    OK(reader_options_set_limit(options, READER_LIMIT_FILL, SIZE_MAX));
    OK(reader_new(options, &r));
    reader_options_free(options);
    OK(reader_feed(r, opening, strlen(opening)));
    do {
        size_t length = 0;
        while (length < sizeof chunk - 100) length += sprintf(chunk + length, item_format, number++);
        status = reader_feed(r, chunk, length);
        if (status == READER_OK) status = reader_read(r, &datum);
    } while (status == READER_NEED_MORE);
    CHECK(status == READER_ERR_MEMORY && reader_error_code(reader_last_error(r)) == READER_ERROR_OUT_OF_MEMORY);
    OK(reader_restart(r));
    OK(reader_reset(r));
    CHECK(prints(r, parse(r, "(1 2)"), "(1 2)"));
    reader_free(r);
}

int main(void) {
    struct rlimit cap = {96 << 20, 96 << 20};
    CHECK(setrlimit(RLIMIT_AS, &cap) == 0);
    exhaust("(", "(%d)");
    exhaust("(", "s%d ");
    exhaust("(", "((((((((%d");
    exhaust("(", "#%d=a ");
    exhaust("(", "#99999(%d)");
    exhaust("\"", "%d");
    reader_t *r;
    reader_status status;
    puts("ok");
    fflush(stdout);
    while ((status = reader_new(NULL, &r)) == READER_OK) {}
    CHECK(status == READER_ERR_MEMORY);
    return 0;
}
