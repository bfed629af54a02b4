/* Lent buffers, switching ports, and the edge of a caller's text. */
#define _DEFAULT_SOURCE
#include "check.h"

#ifndef _WIN32
#include <sys/mman.h>
#include <unistd.h>
#endif

static void one_reader_serves_ports_with_their_own_places_and_directives(void) {
    static const uint32_t wide[] = {0xc9, ' ', ')'};
    reader_options *options;
    reader_t *r;
    reader_datum datum;
    reader_location at = {7, 2, 100}, nowhere = {0, 0, 1};
    size_t consumed, length;
    uint64_t folding;
    const char *name;
    OK(reader_options_new(READER_DIALECT_R7RS, &options));
    OK(reader_new(options, &r));
    CHECK(reader_read_lent(r, READER_UNIT_UTF8, "#!fold-case (", 13, false, &consumed, &datum) == READER_NEED_MORE && consumed == 13);
    OK(reader_read_lent(r, READER_UNIT_LATIN1, "\xe9) x", 4, false, &consumed, &datum));
    CHECK(consumed == 2 && reader_directives(r, &folding) == READER_OK && folding != 0);
    for (int folds = 0; folds < 2; folds++) {
        OK(reader_switch_port(r, folds ? folding : 0, &at));
        OK(reader_read_lent(r, READER_UNIT_UTF32, wide, 3, true, &consumed, &datum));
        OK(reader_datum_text(r, datum, &name, &length));
        CHECK(consumed == 1 && strcmp(name, folds ? "\xc3\xa9" : "\xc3\x89") == 0);
    }
    OK(reader_set_location(r, at));
    CHECK(reader_read_lent(r, READER_UNIT_UTF32, wide + 1, 2, true, &consumed, &datum) == READER_ERR_DATA && consumed == 2);
    OK(reader_error_location(reader_last_error(r), &at));
    CHECK(at.line == 7 && at.column == 3 && at.position == 101);
    CHECK(reader_read_lent(r, 9, "a", 1, true, &consumed, &datum) == READER_ERR_ARGUMENT);
    CHECK(reader_read_lent(r, READER_UNIT_UTF8, "a", 1, true, NULL, &datum) == READER_ERR_NULL);
    CHECK(reader_set_location(r, nowhere) == READER_ERR_RANGE);
    CHECK(reader_switch_port(r, UINT64_MAX, NULL) == READER_ERR_ARGUMENT);
    OK(reader_finish(r));
    CHECK(reader_read_lent(r, READER_UNIT_UTF8, "a", 1, true, &consumed, &datum) == READER_ERR_STATE && consumed == 2);
    reader_free(r);
    reader_options_free(options);
}

/* Each prefix of a text is put just before a page that cannot be read, and just after one. */
static void nothing_outside_the_callers_text_is_read(reader_t *r) {
#ifdef _WIN32
    (void)r;
#else
    static const char text[] = "(define (a-name-that-is-longer-than-thirty-two-bytes x) ; a comment that goes on for a while\n"
                               "  '(1234567890123.5 -7 #t #:key #\\a \"a string that is longer than 32 bytes\" #0=(,@x) #0# \"s\"))"
                               " (one more list of short names 1 2 3) 12345678 last";
    size_t page = (size_t)sysconf(_SC_PAGESIZE), consumed, datums = 0;
    char *pages = (char *)mmap(NULL, 3 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    reader_datum datum;
    CHECK(pages != MAP_FAILED && mprotect(pages + page, page, PROT_READ | PROT_WRITE) == 0);
    for (size_t length = 0; length < sizeof text; length++) {
        for (int side = 0; side < 2; side++) {
            char *start = side ? pages + page : pages + 2 * page - length;
            memcpy(start, text, length);
            OK(reader_set_text(r, start, length));
            while (reader_read(r, &datum) == READER_OK) datums++;
            for (int unit = READER_UNIT_UTF8; unit <= READER_UNIT_LATIN1; unit++) {
                OK(reader_restart(r));
                reader_read_lent(r, unit, start, length, true, &consumed, &datum);
            }
            uint32_t *codes = (uint32_t *)(void *)(pages + 2 * page) - length;
            for (size_t i = 0; i < length; i++) codes[i] = (unsigned char)text[i];
            OK(reader_restart(r));
            reader_read_lent(r, READER_UNIT_UTF32, codes, length, true, &consumed, &datum);
        }
    }
    CHECK(datums > 100 && munmap(pages, 3 * page) == 0);
#endif
}

int main(void) {
    reader_t *r;
    OK(reader_new(NULL, &r));
    one_reader_serves_ports_with_their_own_places_and_directives();
    nothing_outside_the_callers_text_is_read(r);
    reader_free(r);
    puts("ok");
    return 0;
}
