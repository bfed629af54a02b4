/* A complete small host, which docs/embedding.md builds step by step. It reads R7RS from its standard input, and
 * prints each datum's line, and what it has built. Its objects are never freed. */
#include <reader_pull.h>
#include <stdlib.h>

struct object {
    int kind; /* A reader_kind. A list is a pair, or the empty list if it has no slots. */
    const char *text;
    size_t count;
    struct object *slots[];
};

#define READER_WALK_VALUE struct object *
#define READER_WALK_HOST struct runtime
struct runtime;
#include <reader_host.h>

struct runtime {
    reader_host reading;
    reader_file input;
};

/* The constructors. */

static struct object *allocate(struct runtime *runtime, int kind, size_t count, size_t extra_bytes) {
    struct object *object = calloc(1, sizeof *object + count * sizeof *object->slots + extra_bytes);
    if (!object) return reader_walk_fail(runtime->reading.walk, READER_ERR_MEMORY);
    object->kind = kind;
    object->count = count;
    return object;
}

static struct object *reader_walk_atom(struct runtime *runtime, reader_datum datum, int kind) {
    if (kind == READER_KIND_LIST) return runtime->reading.empty_list;
    /* A real runtime would switch on the kind here. This one keeps each atom's text. */
    const char *text;
    size_t length;
    reader_status status = reader_write(runtime->reading.reader, datum, READER_FORMAT_SEXP, NULL, 0, &text, &length);
    if (status < 0) return reader_walk_fail(runtime->reading.walk, status);
    struct object *atom = allocate(runtime, kind, 0, length + 1);
    if (atom) atom->text = memcpy(atom->slots, text, length);
    return atom;
}

static struct object *reader_walk_shell(struct runtime *runtime, reader_datum datum, int kind, size_t count) {
    (void)datum;
    return allocate(runtime, kind, kind == READER_KIND_LIST ? 2 : count, 0);
}

static struct object *reader_walk_container(struct runtime *runtime, reader_datum datum, int kind,
                                            struct object *const *children, size_t count, struct object *shell) {
    if (!shell) shell = reader_walk_shell(runtime, datum, kind, count);
    if (!shell) return NULL;
    if (kind != READER_KIND_LIST) {
        memcpy(shell->slots, children, count * sizeof *children);
        return shell;
    }
    /* The last child is the list's tail. The pairs are made from there backwards, and the shell is the first. */
    struct object *rest = children[count - 1];
    for (size_t i = count - 1; i-- > 0;) {
        struct object *pair = i == 0 ? shell : allocate(runtime, READER_KIND_LIST, 2, 0);
        if (!pair) return NULL;
        pair->slots[0] = children[i];
        pair->slots[1] = rest;
        rest = pair;
    }
    return shell;
}

/* The rest of the host. */

static void *reader_walk_resize(struct runtime *runtime, void *block, size_t old_size, size_t new_size) {
    (void)runtime, (void)old_size;
    if (new_size > 0) return realloc(block, new_size);
    free(block);
    return NULL;
}

static reader_status reader_host_refill(struct runtime *runtime, reader_t *reader, reader_port *port) {
    (void)port;
    return reader_file_refill(reader, &runtime->input);
}

static reader_status start(struct runtime *runtime, FILE *file) {
    static struct object empty_list = {.kind = READER_KIND_LIST, .text = "()"};
    reader_options *options = NULL;
    reader_status status = reader_options_new(READER_DIALECT_R7RS, &options);
    *runtime = (struct runtime){.reading = {.options = options, .empty_list = &empty_list}, .input = {.file = file}};
    return status;
}

/* The runtime's `read`. It gives NULL at the end of the file, and exits after an error. */
static struct object *read_object(struct runtime *runtime) {
    struct object *object = NULL;
    reader_status status = reader_host_read(&runtime->reading, runtime, &runtime->input.port, &object);
    reader_file_give_back(&runtime->input);
    if (status >= 0) return object;
    const reader_error *error = runtime->reading.error;
    reader_location at = runtime->input.port.location;
    if (error) reader_error_location(error, &at);
    fprintf(stderr, "%zu:%zu: %s\n", at.line, at.column + 1, error ? reader_error_message(error) : reader_status_text(status));
    exit(1);
}

/* A program that uses it. */

/* Prints only so many levels, since an object may have a cycle. */
static void print(const struct object *object, int levels) {
    if (object->text || levels == 0) {
        fputs(object->text ? object->text : "...", stdout);
        return;
    }
    bool is_pair = object->kind == READER_KIND_LIST;
    fputs(is_pair ? "(" : "#(", stdout);
    for (size_t i = 0; i < object->count; i++) {
        if (i > 0) fputs(is_pair ? " . " : " ", stdout);
        print(object->slots[i], levels - 1);
    }
    fputs(")", stdout);
}

int main(void) {
    static struct runtime runtime;
    if (start(&runtime, stdin) < 0) return 2;
    for (struct object *object; (object = read_object(&runtime));) {
        printf("%zu: ", runtime.input.port.location.line);
        print(object, 3);
        puts("");
    }
    return 0;
}
