/* What the parts of the Guile extension share. read.c reads, port.c shows the library a Guile port, options.c makes
 * options of Guile's settings, and build.h makes Guile's objects. */
#ifndef GUILE_HOST_H
#define GUILE_HOST_H

#include <libguile.h>
#include <reader.h>

/* A macro that is tied to a character has that character as its id. These ids are beyond all characters. */
#define DISPATCH_ID UINT64_C(0x110000)
#define RESOLVER_ID UINT64_C(0x110001)

/* All that decides how text is read. */
struct settings {
    uint64_t features; /* A bit for each reader_feature that is switched from the dialect's own. */
    SCM macros;        /* A list of (character . procedure). */
    SCM dispatched;    /* The characters of `read-hash-extend`. */
};

/* A Guile port while it is being read. */
struct input {
    reader_port port;
    SCM guile_port;
    SCM buffer;         /* Guile's read buffer, which `port` shows if the text is UTF-8 or Latin-1. */
    uint32_t character; /* In any other encoding, `port` shows the next character, which Guile has only peeked at. */
};

/* Throws a Guile error if the status is a failure, and otherwise returns it. */
reader_status host_check(reader_status status);

void host_init_options(void);
/* Whether Guile's settings for this port, with these macros, are still `settings`. */
bool host_has_settings(const struct settings *settings, SCM port, SCM macros);
struct settings host_settings(SCM port, SCM macros);
bool host_has_positions(const struct settings *settings);
/* The caller frees the options. */
reader_options *host_options(const struct settings *settings);

void host_init_ports(void);
/* Starts on a port, with the state that its last read left. */
void host_open(struct input *input, SCM port);
/* Keeps that state, and gives the port back any text that the library has looked ahead at. */
void host_close(struct input *input, reader_t *reader);
/* Between these two calls the library may read, and outside them Guile may. */
void host_load(struct input *input);
void host_store(struct input *input);
void host_refill(struct input *input);

#endif
