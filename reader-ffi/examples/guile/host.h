/* What the parts of the Guile extension share. read.c reads, port.c lends a port's buffer, options.c makes
 * readers for Guile's settings, and build.c makes Guile's objects. */
#ifndef GUILE_HOST_H
#define GUILE_HOST_H

#include <libguile.h>
#include <reader.h>

/* Macros tied to characters have the character as their id. */
#define DISPATCH_ID UINT64_C(0x110000)
#define RESOLVER_ID UINT64_C(0x110001)

/* What a reader was made for. */
struct settings {
    uint64_t features; /* A bit for each reader_feature that is switched from the dialect's own. */
    SCM macros;        /* A list of (character . procedure). */
    SCM dispatched;    /* The characters of `read-hash-extend`. */
};

/* A reader, and the read that it is doing. The collector owns this and scans it. */
struct host {
    reader_t *reader;
    struct settings settings;
    struct reader_walk *walk;
    SCM owner; /* Frees the reader once it is garbage. */
    SCM port;
    SCM resolver;
    SCM values; /* What macros have returned during this read, by handle. */
    uint64_t value_count;
};

/* Throws a Guile error if the status is a failure, and otherwise returns it. */
reader_status host_check(reader_status status);
SCM host_build(struct host *host, reader_datum datum);

void host_init_options(void);
/* Makes sure that the host has a reader for Guile's settings as they now are. */
void host_configure(struct host *host, SCM macros);
bool host_has_positions(const struct host *host);

void host_init_ports(void);
reader_location host_port_location(SCM port);
/* As reader_read, from the host's port, which is left right after what was consumed. */
reader_status host_read_port(struct host *host, reader_datum *datum);

#endif
