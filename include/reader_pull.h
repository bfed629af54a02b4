/*
 * reader_pull.h: ports that give one byte at a time and can take only one back, such as a FILE *.
 * It is optional, portable C, and all in this header.
 *
 * Calling the reader for each byte is slow, and reading ahead would block on a terminal and take text that is not the
 * datum's. So bytes are pulled until a datum may have ended, and the reader then gets them all at once.
 *
 * In good input, a read leaves at most one byte in the port's buffer. It may leave more after a mistake, or where
 * `#reader` or a read mark calls a macro. Those bytes stay in the buffer for the next call.
 */
#ifndef READER_PULL_H
#define READER_PULL_H

#include <reader.h>
#include <stdio.h>

/* A host that locks its streams itself can define this as getc_unlocked. */
#ifndef READER_PULL_GETC
#define READER_PULL_GETC getc
#endif

/* The bits of an entry in the automaton's table. */
enum {
    READER_PULL_ROW = 0x0f,     /* The next row. */
    READER_PULL_OPENS = 0x10,   /* The byte opens a bracket. */
    READER_PULL_CLOSES = 0x20,  /* The byte may close one. */
    READER_PULL_MAY_END = 0x40, /* A datum may end here, if no bracket is open. */
    READER_PULL_STOPS = 0x80    /* The reader must see the byte at once. */
};

/* Takes note of a byte that has been pulled, and says whether to pull another. `pull` is from reader_pull_begin. */
static inline bool reader_pull_wants_more(reader_pull *pull, unsigned char byte) {
    /* The bits that stop a pull with no bracket open, with one, and with more. A table costs less than branches. */
    static const unsigned char stopping[3] = {READER_PULL_STOPS | READER_PULL_CLOSES | READER_PULL_MAY_END,
                                              READER_PULL_STOPS | READER_PULL_CLOSES, READER_PULL_STOPS};
    unsigned entry = pull->table[pull->row * 256 + byte];
    if (entry & stopping[pull->depth < 2 ? pull->depth : 2]) return false;
    pull->row = entry & READER_PULL_ROW;
    pull->depth += (entry & READER_PULL_OPENS) != 0;
    pull->depth -= (entry & READER_PULL_CLOSES) != 0;
    return true;
}

/* A port that reads a stream of UTF-8. Start with it zeroed, but for `file`. */
typedef struct reader_file {
    reader_port port;
    FILE *file;
    unsigned char buffer[1024];
} reader_file;

/* Refills the port after READER_NEED_MORE. It fails with READER_ERR_STATE if the stream has an error. */
static inline reader_status reader_file_refill(reader_t *reader, reader_file *input) {
    reader_pull begun;
    reader_status status = reader_pull_begin(reader, &begun);
    if (status < 0) return status;
    /* These copies are out of the reach of getc, so the compiler can keep them in registers. */
    reader_pull pull = begun;
    FILE *file = input->file;
    size_t count = 0;
    int next;
    do {
        next = READER_PULL_GETC(file);
        if (next == EOF) break;
        input->buffer[count++] = (unsigned char)next;
    } while (reader_pull_wants_more(&pull, (unsigned char)next) && count < sizeof input->buffer);
    input->port.units = input->buffer;
    input->port.start = 0;
    input->port.end = count;
    input->port.is_last = next == EOF && !ferror(file);
    return count == 0 && !input->port.is_last ? READER_ERR_STATE : READER_OK;
}

/* Puts the delimiter that ended a datum back on the stream. Call it before using the stream in any other way. It gives
 * false if the port has other text that comes before the stream's, which reader_port_take must then give. */
static inline bool reader_file_give_back(reader_file *input) {
    reader_port *port = &input->port;
    if (port->end - port->start == 1 && ungetc(input->buffer[port->start], input->file) != EOF) {
        port->end = port->start;
        port->is_last = false;
    }
    return port->start == port->end && !port->holds_text;
}

#endif
