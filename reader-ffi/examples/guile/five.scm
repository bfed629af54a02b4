;;; A reader for `#reader "five.scm"`: it takes the next five characters.
(use-modules (ice-9 textual-ports))

(define (read port)
  (list (get-string-n port 5)))
