/* Readers on several threads share one readtable and one set of options. */
#include <pthread.h>

#include "check.h"

enum { THREADS = 4, ROUNDS = 200 };

static reader_options *options;

static void *work(void *own_number) {
    int number = *(int *)own_number;
    char expected[32];
    reader_t *r;
    sprintf(expected, "(a %d b)", number);
    OK(reader_new(options, &r));
    for (int round = 0; round < ROUNDS; round++) {
        reader_datum datum;
        set_text(r, "(a $ b)");
        CHECK(reader_read(r, &datum) == READER_MACRO);
        OK(reader_make_integer(r, number, &datum));
        OK(reader_macro_return(r, datum));
        CHECK(reader_read(r, &datum) == READER_OK && prints(r, datum, expected));
        OK(reader_reset(r));
    }
    return r;
}

int main(void) {
    pthread_t threads[THREADS];
    int numbers[THREADS];
    reader_readtable *table;
    OK(reader_readtable_with_macro(NULL, '$', READER_MACRO_TERMINATING, 0, &table));
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    OK(reader_options_set_readtable(options, table));
    for (int i = 0; i < THREADS; i++) {
        numbers[i] = i;
        CHECK(pthread_create(&threads[i], NULL, work, &numbers[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++) {
        void *reader;
        CHECK(pthread_join(threads[i], &reader) == 0);
        reader_free(reader);
    }
    reader_readtable_free(table);
    reader_options_free(options);
    puts("ok");
    return 0;
}
