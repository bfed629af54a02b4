/* A child that is forked while another thread is reading can read too. */
#define _DEFAULT_SOURCE
#include "check.h"

#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { FORKS = 3000, DIALECTS = 8, SECONDS_TO_WAIT = 60 };

/* Making and freeing a reader is what touches the state that the whole process shares. */
static void read_with_a_new_reader(int dialect) {
    reader_t *reader = reader_for(dialect, -1);
    CHECK(prints(reader, parse(reader, "(a \"b\" c)"), "(a \"b\" c)"));
    reader_free(reader);
}

static void *read_for_ever(void *nothing) {
    for (int dialect = 0;; dialect = (dialect + 1) % DIALECTS) read_with_a_new_reader(dialect);
    return nothing;
}

int main(void) {
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, read_for_ever, NULL) == 0);
    for (int round = 0; round < FORKS; round++) {
        pid_t child = fork();
        CHECK(child >= 0);
        if (child == 0) {
            alarm(SECONDS_TO_WAIT);
            read_with_a_new_reader(round % DIALECTS);
            _exit(0);
        }
        int status;
        CHECK(waitpid(child, &status, 0) == child && status == 0);
    }
    puts("ok");
    fflush(stdout);
    _exit(0);
}
