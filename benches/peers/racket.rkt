#lang racket/base
;; Prints the number of datums in a file, and the least seconds that `read` takes over them in memory.
(require racket/file)

(define text (file->bytes (vector-ref (current-command-line-arguments) 0)))

(define (timed-read)
  (collect-garbage)
  (define start (current-inexact-milliseconds))
  (define datums (for/list ([datum (in-port read (open-input-bytes text))]) datum))
  (cons (length datums) (/ (- (current-inexact-milliseconds) start) 1000)))

(define runs (for/list ([_ 3]) (timed-read)))
(printf "~a ~a\n" (caar runs) (apply min (map cdr runs)))
