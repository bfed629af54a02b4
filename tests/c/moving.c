/* Reads recorded cases through FILE * ports into a moving heap, and fails each allocation in turn.
 *
 * The argument is a file of cases. Each is a line with a dialect, a 1 if it has locations and a length, and then that
 * many bytes. The objects must match what another reader makes of the whole text. */
#include "moving_heap.h"

enum { LONGEST_CASE = 1 << 16, MOST_SHARED = 256, FRESH_EVERY = 40 };

static reader_status reader_host_refill(struct runtime *runtime, reader_t *reader, reader_port *port) {
    (void)runtime;
    return reader_file_refill(reader, (reader_file *)port);
}

static reader_status reader_host_macro(struct runtime *runtime, reader_port *port, uint64_t id, uint32_t c, object **result) {
    (void)runtime, (void)port, (void)id, (void)c, (void)result;
    return READER_ERR_INTERNAL;
}

/* `seen` has the object of each shared datum that has been met. */
static bool matches(reader_t *whole, reader_datum datum, object *made, object **seen) {
    reader_glimpse parts;
    size_t index;
    if (reader_datum_glimpse(whole, datum, &parts) != made->kind) return false;
    if (reader_datum_shared_index(whole, datum, &index) == READER_OK) {
        CHECK(index < MOST_SHARED);
        if (seen[index]) return seen[index] == made;
        seen[index] = made;
    }
    if (!parts.children && made->kind != READER_KIND_LIST) {
        const char *text;
        size_t length;
        OK(reader_write(whole, datum, READER_FORMAT_CANONICAL, NULL, 0, &text, &length));
        return length == made->length && memcmp(text, text_of(made), length) == 0;
    }
    if (made->kind != READER_KIND_LIST) {
        for (size_t i = 0; i < parts.count; i++)
            if (made->count != parts.count || !matches(whole, parts.children[i], made->slots[i], seen)) return false;
        return made->count == parts.count;
    }
    size_t items = parts.has_tail ? parts.count - 1 : parts.count;
    for (size_t i = 0; i < items; i++, made = made->slots[1])
        if (made->count != 2 || !matches(whole, parts.children[i], made->slots[0], seen)) return false;
    if (parts.has_tail) return matches(whole, parts.children[items], made, seen);
    return made->kind == READER_KIND_LIST && made->count == 0;
}

struct sample {
    reader_options *options;
    reader_t *whole;
    char text[LONGEST_CASE];
    size_t length;
    FILE *file;
};

static void check_same_error(const reader_error *found, const reader_error *expected) {
    reader_location at = {0, 0, 0}, wanted = {0, 0, 0};
    reader_error_location(found, &at);
    reader_error_location(expected, &wanted);
    CHECK(reader_error_code(found) == reader_error_code(expected) && at.line == wanted.line && at.column == wanted.column);
}

/* Reads the whole case, or up to the allocation that fails. Says whether that allocation was reached. */
static bool read_case(struct runtime *runtime, struct sample *sample, long failing) {
    reader_file input = {.file = sample->file};
    rewind(sample->file);
    OK(reader_set_text(sample->whole, sample->text, sample->length));
    runtime->allocations = 0;
    runtime->failing = failing;
    for (bool is_good = true;;) {
        object *made = NULL, *seen[MOST_SHARED] = {NULL};
        reader_datum datum;
        size_t position;
        reader_status status = reader_host_read(&runtime->reading, runtime, &input.port, &made);
        reader_status expected = reader_read(sample->whole, &datum);
        bool has_failed = runtime->allocations >= failing;
        if (status == READER_ERR_MEMORY && has_failed) return true;
        CHECK(status == expected);
        if (status == READER_END || status == READER_ERR_LIMIT) return has_failed;
        if (status == READER_OK) CHECK(matches(sample->whole, datum, made, seen));
        else check_same_error(runtime->reading.error, reader_last_error(sample->whole));

        /* In good input the stream stands just after the datum, but for what the port holds. */
        is_good = is_good && status == READER_OK;
        OK(reader_position(sample->whole, &position));
        if (reader_file_give_back(&input)) CHECK((size_t)ftell(sample->file) == position);
        else CHECK(!is_good || input.port.holds_text);
    }
}

static bool next_case(FILE *cases, struct sample *sample) {
    int dialect, has_locations;
    unsigned long length;
    if (fscanf(cases, "%d %d %lu", &dialect, &has_locations, &length) != 3) return false;
    CHECK(getc(cases) == '\n' && length <= LONGEST_CASE && fread(sample->text, 1, length, cases) == length);
    sample->length = length;
    sample->file = file_of(sample->text, length);
    OK(reader_options_new(dialect, &sample->options));
    OK(reader_options_set_encoding(sample->options, "utf-8"));
    OK(reader_options_set_feature(sample->options, READER_FEATURE_LOCATIONS, has_locations));
    OK(reader_options_set_feature(sample->options, READER_FEATURE_ACCEPT_READER, dialect == READER_DIALECT_RACKET));
    OK(reader_new(sample->options, &sample->whole));
    return true;
}

int main(int count, char **arguments) {
    static struct sample sample;
    struct runtime runtime;
    FILE *cases = count == 2 ? fopen(arguments[1], "rb") : NULL;
    CHECK(cases);
    long case_count = 0, failures = 0;
    for (; next_case(cases, &sample); case_count++) {
        /* One runtime goes on after each failure. Its arrays stay, so only some cases fail each growth of a new one. */
        start_runtime(&runtime, sample.options);
        read_case(&runtime, &sample, 1L << 30);
        for (long failing = 1; read_case(&runtime, &sample, failing); failing++) failures++;
        stop_runtime(&runtime);
        for (long failing = 1; case_count % FRESH_EVERY == 0; failing++) {
            start_runtime(&runtime, sample.options);
            bool has_failed = read_case(&runtime, &sample, failing);
            CHECK(!read_case(&runtime, &sample, 1L << 30));
            stop_runtime(&runtime);
            if (!has_failed) break;
        }
        reader_free(sample.whole);
        reader_options_free(sample.options);
        fclose(sample.file);
    }
    fclose(cases);
    CHECK(failures > 2 * case_count);
    printf("%ld\n", case_count);
    return 0;
}
