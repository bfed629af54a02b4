/* reader_walk.h, with a runtime whose objects are plain nodes. */
#include "check.h"

enum { MOST_NODES = 32, MOST_CHILDREN = 4 };

struct node {
    int kind;
    bool is_unfilled; /* It is a shell that has not been given its children. */
    size_t count;
    struct node *children[MOST_CHILDREN];
};

struct heap {
    struct node nodes[MOST_NODES];
    size_t used;
};

#define READER_WALK_VALUE struct node *
#define READER_WALK_HOST struct heap
#include <reader_walk.h>

static struct node empty_list;

static struct node *reader_walk_atom(struct heap *heap, reader_datum datum, int kind) {
    (void)datum;
    CHECK(heap->used < MOST_NODES);
    heap->nodes[heap->used].kind = kind;
    return &heap->nodes[heap->used++];
}

static struct node *reader_walk_shell(struct heap *heap, reader_datum datum, int kind, size_t count) {
    (void)count;
    struct node *shell = reader_walk_atom(heap, datum, kind);
    shell->is_unfilled = true;
    return shell;
}

/* Whether a runtime could hash this key now. Like a real hash function, it looks only a few levels down. */
static bool is_complete(const struct node *key, int levels) {
    if (levels == 0 || key->kind == READER_KIND_TABLE) return true;
    for (size_t i = 0; i < key->count; i++)
        if (!is_complete(key->children[i], levels - 1)) return false;
    return !key->is_unfilled;
}

static struct node *reader_walk_container(struct heap *heap, reader_datum datum, int kind, struct node *const *children,
                                          size_t count, struct node *shell) {
    if (!shell) shell = reader_walk_atom(heap, datum, kind);
    CHECK(count <= MOST_CHILDREN);
    for (size_t key = 0; kind == READER_KIND_TABLE && key < count; key += 2) CHECK(is_complete(children[key], 4));
    memcpy(shell->children, children, count * sizeof *children);
    shell->count = count;
    shell->is_unfilled = false;
    return shell;
}

static void *reader_walk_resize(struct heap *heap, void *block, size_t old_size, size_t new_size) {
    (void)heap, (void)old_size;
    if (new_size > 0) return realloc(block, new_size);
    free(block);
    return NULL;
}

static void each_symbol_and_shared_object_is_made_once(reader_t *r) {
    static struct heap heap;
    static reader_walk walk;
    reader_datum datum = parse(r, "#0=(a #(a #1=\"s\" #1# #()) (()) . #0#)");
    struct node *ring = reader_walk_build(&walk, &heap, r, datum, &empty_list);
    struct node *vector = ring->children[1], *list = ring->children[2];
    CHECK(heap.used == 7 && ring->count == 4 && ring->children[3] == ring);
    CHECK(vector->children[0] == ring->children[0] && vector->children[1] == vector->children[2]);
    CHECK(vector->children[3]->kind == READER_KIND_VECTOR && vector->children[3]->count == 0);
    CHECK(list->count == 2 && list->children[0]->kind == READER_KIND_LIST && list->children[1] == &empty_list);
    CHECK(reader_walk_build(&walk, &heap, r, parse(r, "a"), &empty_list) == ring->children[0]);
    reader_walk_forget(&walk);
    CHECK(reader_walk_build(&walk, &heap, r, parse(r, "a"), &empty_list) != ring->children[0]);
    reader_walk_free(&walk, &heap);
}

static void a_table_is_filled_after_its_cyclic_keys(reader_t *r) {
    static struct heap heap;
    static reader_walk walk;
    struct node *list = reader_walk_build(&walk, &heap, r, parse(r, "#0=(node #hash((#0# . 1)))"), &empty_list);
    struct node *table = list->children[1];
    CHECK(table->kind == READER_KIND_TABLE && table->count == 2 && table->children[0] == list);
    reader_datum nested = parse(r, "#0=#(#1=(#0#) #hash(((#1#) . #hash((#0# . 2)))))");
    struct node *vector = reader_walk_build(&walk, &heap, r, nested, &empty_list);
    CHECK(vector->children[1]->children[1]->children[0] == vector);
    for (size_t i = 0; i < heap.used; i++) CHECK(!heap.nodes[i].is_unfilled);
    reader_walk_free(&walk, &heap);
}

static void an_earlier_cyclic_datum_can_be_walked(reader_t *r) {
    static struct heap heap;
    static reader_walk walk;
    reader_datum earlier = parse(r, "#0=(a . #0#)");
    parse(r, "(a tree)");
    struct node *ring = reader_walk_build(&walk, &heap, r, earlier, &empty_list);
    CHECK(ring->count == 2 && ring->children[1] == ring);
    parse(r, "(#0=(b) #1=(c) #0# #1#)");
    ring = reader_walk_build(&walk, &heap, r, earlier, &empty_list);
    CHECK(ring->count == 2 && ring->children[1] == ring);
    reader_walk_free(&walk, &heap);
}

static void a_glimpse_gives_the_kind_and_the_children(reader_t *r) {
    reader_glimpse seen;
    CHECK(reader_datum_glimpse(r, parse(r, "1"), &seen) == READER_KIND_INTEGER && !seen.children && seen.count == 0);
    CHECK(reader_datum_glimpse(r, parse(r, "(1 . 2)"), &seen) == READER_KIND_LIST && seen.has_tail && seen.count == 2);
    CHECK(reader_datum_glimpse(r, 0, &seen) == READER_ERR_NULL);
}

int main(void) {
    reader_t *r = reader_for(READER_DIALECT_RACKET, -1);
    each_symbol_and_shared_object_is_made_once(r);
    a_table_is_filled_after_its_cyclic_keys(r);
    an_earlier_cyclic_datum_can_be_walked(r);
    a_glimpse_gives_the_kind_and_the_children(r);
    reader_free(r);
    puts("ok");
    return 0;
}
