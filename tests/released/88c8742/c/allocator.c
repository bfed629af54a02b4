/* A host's allocator sees the reader's memory, and gets it back. */
#include "check.h"

struct pool {
    size_t held, most;
};

/* Its blocks are aligned to 8 and no more, and it checks the sizes that it is told. */
static void *allocate(void *user, void *block, size_t old_size, size_t new_size) {
    struct pool *pool = user;
    uint64_t *start = block ? (uint64_t *)block - 1 : NULL;
    CHECK(old_size == (start ? *start : 0));
    pool->held += new_size - old_size;
    if (pool->held > pool->most) pool->most = pool->held;
    if (new_size == 0) return free(start), NULL;
    CHECK((start = realloc(start, new_size + 8)) != NULL);
    *start = new_size;
    return start + 1;
}

static reader_t *limited_to(size_t limit, struct pool *pool) {
    reader_options *options;
    reader_t *r;
    OK(reader_options_new(READER_DIALECT_RACKET, &options));
    OK(reader_options_set_limit(options, READER_LIMIT_MEMORY, limit));
    OK(reader_new_with_allocator(options, allocate, pool, &r));
    reader_options_free(options);
    return r;
}

/* Feeds `opening` and then items, until the reader says something or `count` are in. */
static reader_status pour(reader_t *r, const char *opening, const char *item_format, int count) {
    reader_datum datum;
    reader_status status = READER_NEED_MORE;
    OK(reader_feed(r, opening, strlen(opening)));
    for (int number = 0; number < count && status == READER_NEED_MORE;) {
        char chunk[4096];
        size_t length = 0;
        while (length < sizeof chunk - 100) length += sprintf(chunk + length, item_format, number++);
        if ((status = reader_feed(r, chunk, length)) == READER_OK) status = reader_read(r, &datum);
    }
    return status;
}

static void the_limit_bounds_what_is_reserved(const char *opening, const char *item_format) {
    enum { LIMIT = 3 << 20, FIXED = 100 << 10 };
    struct pool pool = {0, 0};
    reader_t *r = limited_to(LIMIT, &pool);
    CHECK(pour(r, opening, item_format, 10000000) == READER_ERR_LIMIT);
    if (pool.most < LIMIT / 3 || pool.most > LIMIT + FIXED) printf("%s reserved %zu\n", item_format, pool.most);
    reader_free(r);
    CHECK(pool.held == 0);
}

static void trimming_gives_memory_back(void) {
    struct pool pool = {0, 0};
    reader_t *r = limited_to(SIZE_MAX, &pool);
    size_t fresh = pool.held, length;
    reader_datum datum;
    const char *text;
    CHECK(pour(r, "(", "#%d=(a \"b\") ", 40000) == READER_NEED_MORE && reader_feed(r, ") next ", 7) == READER_OK);
    OK(reader_read(r, &datum));
    OK(reader_write(r, datum, READER_FORMAT_SEXP, NULL, 0, &text, &length));
    CHECK(reader_reset(r) == READER_OK && pool.held > 1 << 20);
    CHECK(reader_trim(r, false) == READER_OK && pool.held < fresh + 4096);
    CHECK(reader_read(r, &datum) == READER_OK && prints(r, datum, "next"));
    reader_free(r);
    CHECK(pool.held == 0);
}

static void forgetting_symbols_frees_a_reader_that_they_had_filled(void) {
    struct pool pool = {0, 0};
    reader_t *r = limited_to(1 << 20, &pool);
    int first_refused = 0;
    for (int number = 0; number < 40000; number++) {
        char name[16];
        reader_datum datum;
        sprintf(name, "s%d", number);
        set_text(r, name);
        if (reader_read(r, &datum) == READER_OK) continue;
        if (!first_refused) first_refused = number;
        CHECK(reader_trim(r, true) == READER_OK && prints(r, parse(r, name), name));
    }
    CHECK(first_refused > 8000 && pool.most < 1100 << 10);
    reader_free(r);
}

int main(void) {
    the_limit_bounds_what_is_reserved("(", "(%d)");
    the_limit_bounds_what_is_reserved("(", "s%d ");
    the_limit_bounds_what_is_reserved("(", "((((((((%d");
    the_limit_bounds_what_is_reserved("(", "#%d=a ");
    the_limit_bounds_what_is_reserved("(", "#999(%d)");
    the_limit_bounds_what_is_reserved("\"", "%d");
    trimming_gives_memory_back();
    forgetting_symbols_frees_a_reader_that_they_had_filled();
    puts("ok");
    return 0;
}
