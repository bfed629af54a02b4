/*
 * reader_host.h: a runtime's whole `read`. It is optional, and all in this header.
 *
 * It refills the port, runs the runtime's reader macros, makes objects with reader_walk.h, and lets any of those call
 * `read` again. Include it in one file, after the two definitions that reader_walk.h needs. Then define that header's
 * four functions, and reader_host_refill. A runtime with reader macros also defines READER_HOST_MACROS before the
 * include, and reader_host_macro after it.
 *
 * A read that is under way, or that waits for input, has a reader to itself. The others are kept for reuse, so a
 * runtime that never nests reads has only one. Use a reader_host from one thread at a time.
 */
#ifndef READER_HOST_H
#define READER_HOST_H

#include <reader_walk.h>

/* Puts more text in the port's buffer, or sets `is_last`, and gives READER_OK. If no text has come yet, it can give
 * READER_NEED_MORE: reader_host_read then returns that, and goes on when it is next called for this port. Any other
 * status ends the read. `reader` is for reader_pull_begin. */
static reader_status reader_host_refill(READER_WALK_HOST *host, reader_t *reader, reader_port *port);

#ifdef READER_HOST_MACROS
/* Runs the macro with this id, whose character `c` has been consumed. It may call reader_host_take and
 * reader_host_peek, and reader_host_read for a nested datum or for another port.
 *
 * It gives READER_OK with an object in `result`, READER_COMMENT, READER_HOST_DECLINE, or a failure, which the read
 * then returns. For a message of its own it calls reader_macro_fail first. */
static reader_status reader_host_macro(READER_WALK_HOST *host, reader_port *port, uint64_t id, uint32_t c,
                                       reader_walk_value *result);
#endif

/* For a macro that has only peeked. The text is then read as if there were no such macro. */
enum { READER_HOST_DECLINE = 100 };

/* A reader, and the read that it is doing. */
struct reader_host_slot {
    reader_t *reader;
    reader_walk walk;
    reader_port *port;              /* The port while a call is reading it, and otherwise NULL. */
    uint64_t pending;               /* The port's `pending` while the read waits for the next call, or 0. */
    size_t depth;                   /* The host's depth outside this read. */
    bool is_in_macro;               /* The runtime has control as a macro, and not as a refill or a constructor. */
    struct reader_host_slot *outer; /* The read that this one is inside, if any. */
    struct reader_host_slot *next;  /* The next slot, whether it is in use or not. */
};

/* Start with it zeroed, and set the first fields. */
typedef struct reader_host {
    const reader_options *options; /* They must live as long as this. NULL is Racket's defaults. */
    reader_allocator allocator;    /* As for reader_new_with_allocator. Both may be NULL. */
    void *user;
    reader_walk_value empty_list;

    reader_t *reader;          /* The reader of the read that is under way, for the constructors and macros. */
    reader_walk *walk;         /* Its walk, for reader_walk_fail. */
    reader_datum datum;        /* The datum that was read last, for reader_host_build to try again. */
    const reader_error *error; /* What was wrong with the input of a read that failed, or NULL. */
    size_t depth;              /* How many calls of reader_host_read are under way. */

    struct reader_host_slot *slots;
    struct reader_host_slot *current; /* The innermost read that is under way. */
} reader_host;

/* Shows a precise collector every object that is held. See reader_walk_visit. */
static inline void reader_host_visit(reader_host *self, reader_walk_visitor *visit, void *context) {
    reader_walk_visit_each(&self->empty_list, 1, visit, context);
    for (struct reader_host_slot *slot = self->slots; slot; slot = slot->next)
        reader_walk_visit(&slot->walk, visit, context);
}

/* Drops the symbols, for a collector that has moved them unseen. See reader_walk_forget. */
static inline void reader_host_forget(reader_host *self) {
    for (struct reader_host_slot *slot = self->slots; slot; slot = slot->next) reader_walk_forget(&slot->walk);
}

/* Gives back all the memory. No read may be under way. */
static inline void reader_host_free(reader_host *self, READER_WALK_HOST *host) {
    while (self->slots) {
        struct reader_host_slot *slot = self->slots;
        self->slots = slot->next;
        reader_free(slot->reader);
        reader_walk_free(&slot->walk, host);
        reader_walk_resize(host, slot, sizeof *slot, 0);
    }
    self->error = NULL;
}

/* Drops a read that waits for input, as when its port is closed. */
static inline void reader_host_close(reader_host *self, reader_port *port) {
    for (struct reader_host_slot *slot = self->slots; slot; slot = slot->next) {
        if (slot->pending == 0 || slot->pending != port->pending) continue;
        reader_abandon(slot->reader);
        slot->pending = 0;
        port->pending = 0;
    }
}

static inline void reader_host_make_current(reader_host *self, struct reader_host_slot *slot) {
    self->current = slot;
    if (!slot) return;
    self->reader = slot->reader;
    self->walk = &slot->walk;
}

/* Drops what is unfinished of the innermost read, and frees its slot. */
static inline void reader_host_abandon(reader_host *self) {
    struct reader_host_slot *slot = self->current;
    reader_abandon(slot->reader);
    reader_walk_clear(&slot->walk);
    slot->port->pending = 0;
    slot->port = NULL;
    slot->pending = 0;
    slot->is_in_macro = false;
    reader_host_make_current(self, slot->outer);
}

#ifdef READER_HOST_MACROS
/* Ends the innermost macro, which has been left, and the read that it was part of. */
static inline void reader_host_fail_macro(struct reader_host_slot *slot) {
    reader_datum none;
    if (reader_macro_fail(slot->reader, READER_ERROR_MACRO, "the macro was left") == READER_OK)
        reader_read_port(slot->reader, slot->port, &none);
}
#endif

/* For a runtime whose macros, refills or constructors may longjmp. Call it on the way out, while the ports still exist,
 * with the `depth` that the host had where the jump lands. It drops the reads that are left. A macro can so catch an
 * error of its nested read, and go on. */
static inline void reader_host_unwind(reader_host *self, size_t depth) {
    for (; self->depth > depth; self->depth--) {
        struct reader_host_slot *slot = self->current;
        bool is_nested = self->depth > slot->depth + 1;
        if (!is_nested) {
            reader_host_abandon(self);
            continue;
        }
#ifdef READER_HOST_MACROS
        if (slot->is_in_macro) reader_host_fail_macro(slot);
#endif
        slot->is_in_macro = true;
    }
}

/* The slot whose read waits for this port, or else a free one. It is NULL if there is no memory for that. */
static inline struct reader_host_slot *reader_host_slot_for(reader_host *self, READER_WALK_HOST *host,
                                                            const reader_port *port) {
    struct reader_host_slot **link = &self->slots;
    struct reader_host_slot *free_slot = NULL;
    for (; *link; link = &(*link)->next) {
        if ((*link)->port) continue;
        if ((*link)->pending == port->pending) return *link;
        if ((*link)->pending == 0) free_slot = *link;
    }
    if (free_slot) return free_slot;
    struct reader_host_slot *slot = (struct reader_host_slot *)reader_walk_resize(host, NULL, 0, sizeof *slot);
    if (!slot) return NULL;
    memset(slot, 0, sizeof *slot);
    if (reader_new_with_allocator(self->options, self->allocator, self->user, &slot->reader) != READER_OK) {
        reader_walk_resize(host, slot, sizeof *slot, 0);
        return NULL;
    }
    *link = slot;
    return slot;
}

/* The object for a datum of the current reader, such as a macro's argument. */
static inline reader_status reader_host_build(reader_host *self, READER_WALK_HOST *host, reader_datum datum,
                                              reader_walk_value *result) {
    reader_walk *walk = self->walk;
    reader_walk_value object = reader_walk_build(walk, host, self->reader, datum, self->empty_list);
    if (walk->status == READER_OK) *result = object;
    return walk->status;
}

#ifdef READER_HOST_MACROS
/* Runs the macro that has fired, and ends it. Gives its failure, if it has one. */
static inline reader_status reader_host_run_macro(reader_host *self, READER_WALK_HOST *host,
                                                  struct reader_host_slot *slot) {
    reader_t *reader = slot->reader;
    reader_walk_value object = (reader_walk_value)0;
    reader_datum datum = 0;
    uint64_t id = 0;
    uint32_t c = 0;
    reader_macro_info(reader, &id, &c);
    self->error = NULL;
    slot->is_in_macro = true;
    reader_status status = reader_host_macro(host, slot->port, id, c, &object);
    slot->is_in_macro = false;

    if (status == READER_OK) status = reader_walk_keep(&slot->walk, host, reader, object, &datum);
    if (status == READER_OK) status = reader_macro_return(reader, datum);
    else if (status == READER_COMMENT) status = reader_macro_comment(reader);
    else if (status == READER_HOST_DECLINE) status = reader_macro_decline(reader);
    if (status == READER_OK) return READER_OK;

    /* If the macro has called reader_macro_fail itself, these calls are out of order and change nothing. */
    if (status == READER_END) {
        reader_macro_fail(reader, READER_ERROR_UNEXPECTED_END, "the input ended inside a reader macro");
        return READER_OK;
    }
    bool is_bad_input = status == READER_ERR_DATA || status == READER_ERR_LIMIT;
    if (is_bad_input && self->error) {
        /* A nested read's error is passed on as it is, and another port's as a message at the macro's place. */
        bool is_own = self->error == reader_last_error(reader);
        reader_macro_fail(reader, READER_ERROR_MACRO, is_own ? NULL : reader_error_message(self->error));
    }
    reader_macro_fail(reader, READER_ERROR_MACRO, reader_status_text(status));
    if (is_bad_input) return READER_OK;
    /* The read ends with the macro's own status, even under recovery. */
    reader_read_port(reader, slot->port, &datum);
    return status < 0 ? status : READER_ERR_STATE;
}
#endif

/* Carries out the innermost read of a slot, and makes its object. A nested read cannot wait for input. */
static inline reader_status reader_host_drive(reader_host *self, READER_WALK_HOST *host, struct reader_host_slot *slot,
                                              reader_walk_value *result) {
    for (;;) {
        reader_status status = reader_read_port(slot->reader, slot->port, &self->datum);
        self->error = NULL;
        if (status == READER_OK) return reader_host_build(self, host, self->datum, result);
        if (status == READER_NEED_MORE) {
            status = reader_host_refill(host, slot->reader, slot->port);
#ifdef READER_HOST_MACROS
        } else if (status == READER_MACRO) {
            status = reader_host_run_macro(self, host, slot);
#endif
        } else if (status == READER_ERR_DATA || status == READER_ERR_LIMIT) {
            self->error = reader_last_error(slot->reader);
        }
        if (status != READER_OK) return status;
    }
}

/* Reads a datum for the macro that is running, with the labels of the outer read. */
static inline reader_status reader_host_read_nested(reader_host *self, READER_WALK_HOST *host,
                                                    reader_walk_value *result) {
    struct reader_host_slot *slot = self->current;
    reader_status status = reader_macro_nest(slot->reader, READER_NO_CHAR, NULL, NULL, 0);
    if (status < 0) return status;
    self->depth++;
    slot->is_in_macro = false;
    status = reader_host_drive(self, host, slot, result);
    slot->is_in_macro = true;
    self->depth--;
    return status == READER_NEED_MORE ? READER_ERR_STATE : status;
}

/* Whether an unfinished read can go on at the next call: it waits for input, or has more datums of a splice to give. */
static inline bool reader_host_may_wait(const struct reader_host_slot *slot, reader_status status) {
    size_t start;
    bool has_stranded_macro = reader_macro_start(slot->reader, &start) == READER_OK;
    return status == READER_NEED_MORE || (status == READER_OK && !has_stranded_macro);
}

/* Reads the next datum of a port into `result`, and gives READER_OK, READER_END, READER_NEED_MORE or a failure. After
 * bad input, `self->error` says what is wrong, until the next read. The port must not move during the call.
 *
 * A macro may call this for its own port, to read a nested datum. Any of the runtime's functions may call it for
 * another port. For a port that is being read in any other way, it is READER_ERR_STATE. */
static inline reader_status reader_host_read(reader_host *self, READER_WALK_HOST *host, reader_port *port,
                                             reader_walk_value *result) {
    self->error = NULL;
    for (struct reader_host_slot *outer = self->current; outer; outer = outer->outer) {
        if (outer->port != port) continue;
        bool is_nested = outer == self->current && outer->is_in_macro;
        return is_nested ? reader_host_read_nested(self, host, result) : READER_ERR_STATE;
    }
    struct reader_host_slot *slot = reader_host_slot_for(self, host, port);
    if (!slot) return READER_ERR_MEMORY;
    if (slot->pending == 0) reader_walk_release(&slot->walk);
    slot->port = port;
    slot->outer = self->current;
    slot->depth = self->depth++;
    reader_host_make_current(self, slot);

    reader_status status = reader_host_drive(self, host, slot, result);

    self->depth--;
    if (port->pending != 0 && !reader_host_may_wait(slot, status)) {
        reader_host_abandon(self);
        return status < 0 ? status : READER_ERR_STATE;
    }
    slot->pending = port->pending;
    slot->port = NULL;
    reader_host_make_current(self, slot->outer);
    return status;
}

typedef reader_status reader_host_char_step(reader_t *reader, reader_port *port, uint32_t *c);

static inline reader_status reader_host_char(reader_host *self, READER_WALK_HOST *host, reader_port *port, uint32_t *c,
                                             reader_host_char_step *step) {
    struct reader_host_slot *slot = self->current;
    while (slot && slot->port != port) slot = slot->outer;
    if (!slot) slot = reader_host_slot_for(self, host, port);
    if (!slot) return READER_ERR_MEMORY;
    for (;;) {
        reader_status status = step(slot->reader, port, c);
        if (status != READER_NEED_MORE) return status;
        status = reader_host_refill(host, slot->reader, port);
        if (status != READER_OK) return status;
    }
}

/* As reader_port_peek, but it refills the port. */
static inline reader_status reader_host_peek(reader_host *self, READER_WALK_HOST *host, reader_port *port, uint32_t *c) {
    return reader_host_char(self, host, port, c, reader_port_peek);
}

/* As reader_port_take, but it refills the port. */
static inline reader_status reader_host_take(reader_host *self, READER_WALK_HOST *host, reader_port *port, uint32_t *c) {
    return reader_host_char(self, host, port, c, reader_port_take);
}

#endif
