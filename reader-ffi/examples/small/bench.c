/* Times the ways to read a port beside reading the whole text, with no objects built, and prints a table.
 *
 * Usage: bench FILE [WAY READS]. With a way's number and a count it only reads, for counting instructions. */
#define _POSIX_C_SOURCE 200809L
#include <reader_pull.h>
#include <stdlib.h>
#include <time.h>

enum { BUFFER_SIZE = 4096, ROUNDS = 15, MOST_BYTES = 1 << 26 };

static reader_t *reader;
static FILE *file;
static char text[MOST_BYTES];
static size_t length;

/* Each way gives how many datums it has read. */
static size_t whole(void) {
    size_t count = 0;
    reader_datum datum;
    reader_set_text(reader, text, length);
    for (; reader_read(reader, &datum) == READER_OK; count++) reader_reset(reader);
    return count;
}

static size_t end_of_next_buffer(size_t end) { return length - end < BUFFER_SIZE ? length : end + BUFFER_SIZE; }

/* Goes through the lists of a datum in the order of the text, and asks for their lines if `asks`. */
static void visit_lists(reader_datum datum, bool asks) {
    reader_glimpse seen;
    reader_location at;
    if (reader_datum_glimpse(reader, datum, &seen) != READER_KIND_LIST) return;
    if (asks) reader_datum_location(reader, datum, &at);
    for (size_t i = 0; i < seen.count; i++) visit_lists(seen.children[i], asks);
}

static size_t by_port(bool has_locations, bool asks) {
    reader_port port = {.units = text, .has_locations = has_locations};
    reader_datum datum;
    for (size_t count = 0;;) {
        reader_status status = reader_read_port(reader, &port, &datum);
        if (status == READER_OK) {
            if (has_locations) visit_lists(datum, asks);
            count++;
        } else if (status == READER_NEED_MORE) {
            port.is_last = port.end == length;
            port.end = end_of_next_buffer(port.end);
        } else {
            return count;
        }
    }
}

static size_t one_call(void) { return by_port(false, false); }
static size_t lists_without_lines(void) { return by_port(true, false); }
static size_t lists_with_lines(void) { return by_port(true, true); }

static size_t lending(void) {
    reader_location location = {1, 0, 1};
    uint64_t directives = 0;
    size_t start = 0, end = 0;
    for (size_t count = 0;; count++) {
        reader_datum datum;
        reader_status status;
        size_t position;
        reader_switch_port(reader, directives, &location);
        do {
            if (start == end) end = end_of_next_buffer(end);
            size_t consumed = 0;
            status = reader_read_lent(reader, READER_UNIT_UTF8, text + start, end - start, start == end, &consumed, &datum);
            start += consumed;
        } while (status == READER_NEED_MORE);
        reader_directives(reader, &directives);
        reader_position(reader, &position);
        reader_locate(reader, position, &location);
        if (status != READER_OK) return count;
    }
}

static size_t by_getc(void) {
    reader_file input = {.file = file};
    reader_datum datum;
    rewind(file);
    for (size_t count = 0;; count++) {
        reader_status status;
        while ((status = reader_read_port(reader, &input.port, &datum)) == READER_NEED_MORE)
            if (reader_file_refill(reader, &input) < 0) return 0;
        reader_file_give_back(&input);
        if (status != READER_OK) return count;
    }
}

/* The floor of the way above, which reads no datums. */
static size_t getc_alone(void) {
    rewind(file);
    while (getc(file) != EOF) continue;
    return 0;
}

static const struct {
    const char *name;
    size_t (*read)(void);
} ways[] = {
    {"the whole text", whole},
    {"a port, in one call", one_call},
    {"a port, by lending", lending},
    {"a `FILE *`, by `getc`", by_getc},
    {"`getc` alone", getc_alone},
    {"a port with locations, and a walk", lists_without_lines},
    {"the same, and the line of each list", lists_with_lines},
};
enum { WAY_COUNT = sizeof ways / sizeof *ways };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* The ways take turns, so that a noisy spell on the machine falls on all of them alike. */
static int print_table(void) {
    size_t count = whole();
    double least[WAY_COUNT];
    for (int round = 0; round < ROUNDS; round++) {
        for (int way = 0; way < WAY_COUNT; way++) {
            double start = now();
            size_t found = ways[way].read();
            double time = now() - start;
            if (found != count && ways[way].read != getc_alone) return 1;
            if (round == 0 || time < least[way]) least[way] = time;
        }
    }
    printf("| Reading %zu datums from | ns each | Times the whole text's |\n| --- | ---: | ---: |\n", count);
    for (int way = 0; way < WAY_COUNT; way++)
        printf("| %s | %.0f | %.2f |\n", ways[way].name, least[way] * 1e9 / (double)count, least[way] / least[0]);
    return 0;
}

int main(int count, char **arguments) {
    file = count > 1 ? fopen(arguments[1], "rb") : NULL;
    if (!file || reader_new(NULL, &reader) != READER_OK) return 2;
    length = fread(text, 1, sizeof text, file);
    if (count != 4) return print_table();
    unsigned way = (unsigned)atoi(arguments[2]);
    if (way >= WAY_COUNT) return 2;
    for (int reads = atoi(arguments[3]); reads > 0; reads--) printf("%zu\n", ways[way].read());
    return 0;
}
