;;; This host beside `primitive-read`, which records no source positions, and then beside `read` with them.
(use-modules (fast-reader) (ice-9 textual-ports))

(define ours fast-read)
(define native primitive-read)
(define (now) (/ (get-internal-real-time) 1. internal-time-units-per-second))
(define collect-all gc)
(define (open-file-port name) (open-input-file name #:encoding "UTF-8"))
(define (file-text name) (call-with-port (open-file-port name) get-string-all))
(define (workload name) (string-append (getenv "WORKLOADS") "/host-" name ".scm"))
(include "../timing.scm")

(read-disable 'positions)
(bench)
(display "\nWith source positions, beside `read`:\n\n")
(read-enable 'positions)
(set! native read)
(bench)
