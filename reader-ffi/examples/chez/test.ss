;;; Tests of the Chez Scheme host. Run from this folder, by `make test`.
(import (fast-reader))

(define passed 0)
(define failed 0)
(define (check name expected actual)
  (cond ((equal? expected actual) (set! passed (+ passed 1)))
        (else (set! failed (+ failed 1)) (printf "FAILED ~a: expected ~s, got ~s~%" name expected actual))))

(define fast-read (make-fast-read))
(define (read-all read port)
  (let ((datum (read port))) (if (eof-object? datum) '() (cons datum (read-all read port)))))
(define (from text) (read-all fast-read (open-input-string text)))
(define (message-of thunk) (guard (e ((lexical-violation? e) (condition-message e))) (thunk)))

(define kinds
  "(a . b) #(1 2.5 -3/4 1+2i) #() \"λ\" λ a\\x0;b #\\x #vu8(1 2) #vfx(-1 2) #&() (#!eof #!bwp #!base-rtd) #%car
   #{g unique-for-the-test} 1152921504606846976 -340282366920938463463374607431768211457 #3(a) 1+")
(check "each kind" (read-all read (open-input-string kinds)) (from kinds))

(let ((gensyms (car (from "(#0=#:g #0# #:g)"))))
  (check "gensyms" '(#t #t #f) (list (gensym? (car gensyms)) (eq? (car gensyms) (cadr gensyms)) (eq? (car gensyms) (caddr gensyms)))))

(let ((ring (car (from "#0=(a #1=#(#1# #2=#&#2#) . #0#)"))))
  (check "cycles" '(#t #t #t)
         (let ((box (vector-ref (cadr ring) 1)))
           (list (eq? ring (cddr ring)) (eq? (cadr ring) (vector-ref (cadr ring) 0)) (eq? box (unbox box))))))

(let ((port (open-input-string "(a b)λ rest\n12 tail")))
  (check "the port is left right after the datum" '((a b) "λ rest" 12 " tail")
         (let* ((a (fast-read port)) (b (get-line port)) (c (fast-read port)) (d (get-line port))) (list a b c d))))

(let ((folded (open-input-string "#!fold-case A B")) (plain (open-input-string "A B")))
  (check "each port has its own directives" '(a A b B)
         (let* ((a (fast-read folded)) (b (fast-read plain)) (c (fast-read folded)) (d (fast-read plain))) (list a b c d))))

(let ((port (open-input-string "λλλ\n(a #\\bad b")))
  (get-line port)
  (let ((message (message-of (lambda () (fast-read port)))) (wanted " at char 7 of #<input port string>"))
    (check "an error has its place" wanted (substring message (- (string-length message) (string-length wanted)) (string-length message))))
  (check "reading goes on after it" 'b (fast-read port)))

(define (trickle text)
  (let ((source (open-input-string text)))
    (define (read! buffer start count)
      (let ((got (get-string-n! source buffer start 1)))
        (if (eof-object? got) 0 got)))
    (make-custom-textual-input-port "trickle" read! #f #f #f)))

(check "a character at a time" (from kinds) (read-all fast-read (trickle kinds)))

;; The reader has to consume each `#` to know that the number before it has ended.
(let* ((text "#!r6rs 12#t 3#\\a (b)#!r6rs c") (one (trickle text)) (two (trickle text)) (expected (from text)))
  (check "ports that take turns lose nothing"
         (map (lambda (datum) (list datum datum)) expected)
         (reverse (fold-left (lambda (pairs _) (let* ((a (fast-read one)) (b (fast-read two))) (cons (list a b) pairs)))
                             '() expected))))

(let* ((source (open-input-string "(a b c)"))
       (other (open-input-string "1 (2) 3 4 5 6 7 8"))
       (seen '())
       (port (make-custom-textual-input-port
              "busy"
              (lambda (buffer start count)
                (set! seen (cons (fast-read other) seen))
                (get-string-n! source buffer start 1))
              #f #f #f))
       (datum (fast-read port)))
  (check "a custom port may read while it is read" '((a b c) (1 (2) 3 4 5 6 7)) (list datum (reverse seen))))

(check "symbols outlast a collection" '(moved moved)
       (let* ((before (from "moved")) (after (begin (collect (collect-maximum-generation)) (from "moved")))) (append before after)))

(check "a million nested lists" 1000000
       (let descend ((datum (car (from (string-append (make-string 1000000 #\() "x" (make-string 1000000 #\)))))) (depth 0))
         (if (pair? datum) (descend (car datum) (+ depth 1)) depth)))

(define (sources path)
  (cond ((file-directory? path) (apply append (map (lambda (name) (sources (format "~a/~a" path name))) (directory-list path))))
        ((member (path-extension path) '("sls" "ss")) (list path))
        (else '())))
(define files (sources (or (getenv "R6RS_SOURCES") "/usr/share/r6rs")))
(check "the sources are there" #t (> (length files) 100))
(for-each (lambda (name)
            (define (read-file read) (call-with-input-file name (lambda (port) (read-all read port))))
            (check name #t (equal? (read-file read) (read-file fast-read))))
          files)

(printf "chez: ~a passed, ~a failed~%" passed failed)
(exit (if (zero? failed) 0 1))
