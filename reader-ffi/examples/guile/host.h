/* What the two halves of the Guile extension share: read.c reads, and build.c makes Guile's objects. */
#ifndef GUILE_HOST_H
#define GUILE_HOST_H

#include <libguile.h>
#include <reader.h>

/* A container whose object exists, and whose children are still to be built. */
struct task {
    reader_datum datum;
    SCM object;
};

/* One port's reader. The collector owns this and scans it, so it keeps the objects below alive. */
struct host {
    reader_t *reader;
    SCM macros;  /* The list of (character . procedure) that the reader was made for. */
    SCM symbols; /* A vector of symbols by id, #f where not yet interned. */
    SCM values;  /* What macros have returned during this read, by handle. */
    uint64_t value_count;
    bool is_reading;
    struct task *tasks;
    size_t task_count, task_room;
};

/* Throws a Guile error if the status is a failure, and otherwise returns it. */
reader_status host_check(reader_status status);

SCM host_build(struct host *host, reader_datum datum);

#endif
