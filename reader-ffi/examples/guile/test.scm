;;; Tests of the Guile host. Run from this folder, by `make test`.
(use-modules (fast-reader) (ice-9 ftw) (ice-9 textual-ports) (srfi srfi-1))

(define passed 0)
(define failed 0)
(define (check name expected actual)
  (cond ((equal? expected actual) (set! passed (1+ passed)))
        (else (set! failed (1+ failed))
              (format #t "FAILED ~a: expected ~s, got ~s~%" name expected actual))))

(define (read-all read port)
  (unfold eof-object? identity (lambda (_) (read port)) (read port)))
(define (from text) (read-all fast-read (open-input-string text)))
(define (key-thrown thunk) (catch #t (lambda () (thunk) #f) (lambda (key . _) key)))

(let ((text "(a . b) #(1 2.5 -3/4 1+2i) \"λ\" #\\x #:k #nil #vu8(1 2) #s16(-1) #f32(.5) #c64(1+i) #*101 #{a b}#
             -340282366920938463463374607431768211457 4611686018427387904 18446744073709551615"))
  (check "each kind" (read-all read (open-input-string text)) (from text)))

(let ((port (open-input-string "(a b)λ rest\n12 tail")))
  (check "the port is left right after the datum"
         '((a b) "λ rest" 12 " tail")
         (let* ((a (fast-read port)) (b (get-line port)) (c (fast-read port)) (d (get-line port)))
           (list a b c d))))

(let ((port (open-input-string "é b")))
  (set-port-encoding! port "ISO-8859-1")
  (check "a port's own encoding holds" (list (string->symbol "Ã©") 'b) (read-all fast-read port)))

(check "a directive lasts across reads" '(a b C) (from "#!fold-case A B #!no-fold-case C"))

(let ((ring (car (from "#0=(a #1=#(#1# #0#) . #0#)"))))
  (check "cycles" '(#t #t #t)
         (list (eq? ring (cddr ring))
               (eq? (cadr ring) (vector-ref (cadr ring) 0))
               (eq? ring (vector-ref (cadr ring) 1)))))

(check "a million nested lists" 1000000
       (let descend ((datum (car (from (string-append (make-string 1000000 #\() "x" (make-string 1000000 #\))))))
                     (depth 0))
         (if (pair? datum) (descend (car datum) (1+ depth)) depth)))

(let ((port (open-input-string ") a")))
  (check "an error is thrown" 'read-error (key-thrown (lambda () (fast-read port))))
  (check "reading goes on after it" 'a (fast-read port)))

(parameterize ((reader-macros
                `((#\¬ . ,(lambda (c port) (list 'not (fast-read port))))
                  (#\^ . ,(lambda (c port) (peek-char port) (let ((next (read-char port))) (peek-char port) next)))
                  (#\% . ,(lambda (c port) (get-line port) *unspecified*))
                  (#\! . ,(lambda (c port) (throw 'boom)))
                  (#\? . ,(lambda (c port) (catch 'boom (lambda () (fast-read port)) (const 'caught)))))))
  (check "macros" '((and (not (not (f x))) #\λ b c)) (from "(and ¬¬(f x) ^λb % comment\n c)"))
  (let ((port (open-input-string "(a ! b")))
    (check "a macro's throw passes through" 'boom (key-thrown (lambda () (fast-read port))))
    (check "reading goes on after it" 'b (fast-read port)))
  (check "an outer macro catches an inner one's throw" '((a caught b)) (from "(a ?! b)"))
  (check "macros nest only so deep" 'read-error (key-thrown (lambda () (from (make-string 100000 #\¬))))))

(check "#reader" '((1 ("23456") 7 8)) (from "(1 #reader\"five.scm\"234567 8)"))

(save-module-excursion
 (lambda ()
   (for-each (lambda (name) (fast-load (%search-load-path name))) '("ice-9/q" "ice-9/pretty-print" "ice-9/format"))))
(check "real programs load and run" "MCMLXXV, twelve, (a b)\n"
       (string-append ((@ (ice-9 format) format) #f "~@r, ~r, " 1975 12)
                      (with-output-to-string (lambda () ((@ (ice-9 pretty-print) pretty-print) '(a b))))))

(define (read-file read name) (call-with-input-file name (lambda (port) (read-all read port)) #:encoding "UTF-8"))
(define sources '())
(ftw (%library-dir) (lambda (name _ kind) (when (string-suffix? ".scm" name) (set! sources (cons name sources))) #t))
(check "the library's sources are there" #t (> (length sources) 200))
(for-each (lambda (name) (check name #t (equal? (read-file read name) (read-file fast-read name)))) sources)

(format #t "guile: ~a passed, ~a failed~%" passed failed)
(exit (zero? failed))
