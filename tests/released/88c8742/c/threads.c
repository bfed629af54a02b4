/* Readers on several threads share one readtable and one set of options, and a reader changes threads. */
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

/* Each step of one read is made by a thread of its own. */
static void *take_a_step(void *reader) {
    static int step;
    static reader_datum datum;
    reader_t *r = reader;
    uint32_t c;
    switch (step++) {
    case 0: CHECK(reader_feed(r, "#0=(a \"b", 8) == READER_OK && reader_read(r, &datum) == READER_NEED_MORE); break;
    case 1: CHECK(reader_feed(r, "\" $%(#0#", 8) == READER_OK && reader_read(r, &datum) == READER_MACRO); break;
    case 2: CHECK(reader_macro_take(r, &c) == READER_OK && c == '%'); break;
    case 3: OK(reader_macro_nest(r, READER_NO_CHAR, NULL, NULL, 0)); break;
    case 4: CHECK(reader_read(r, &datum) == READER_NEED_MORE); break;
    case 5: CHECK(reader_feed(r, "))", 2) == READER_OK && reader_read(r, &datum) == READER_OK); break;
    case 6: OK(reader_macro_return(r, datum)); break;
    case 7: OK(reader_read(r, &datum)); break;
    default: CHECK(prints(r, datum, "#0=(a \"b\" (#0#))")); return NULL;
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
    reader_t *traveller;
    OK(reader_new(options, &traveller));
    for (void *next = traveller; next;)
        CHECK(pthread_create(&threads[0], NULL, take_a_step, next) == 0 && pthread_join(threads[0], &next) == 0);
    reader_free(traveller);
    reader_readtable_free(table);
    reader_options_free(options);
    puts("ok");
    return 0;
}
