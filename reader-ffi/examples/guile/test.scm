;;; Tests of the Guile host. Run from this folder, by `make test`.
(use-modules (fast-reader) (ice-9 ftw) (ice-9 binary-ports) (ice-9 iconv) (ice-9 textual-ports) (srfi srfi-1) (system base compile))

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
             #2((1 2) (3 4)) #1@1(a) #2u8((1)) #0(x) #2:0:2() #()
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

(let ((folded (open-input-string "#!fold-case A B")) (plain (open-input-string "A B")))
  (check "each port has its own directives" '(a A b B) (map-in-order fast-read (list folded plain folded plain))))

(let ((port (open-bytevector-input-port (string->bytevector "(λ 12) é" "UTF-16LE"))))
  (set-port-encoding! port "UTF-16LE")
  (check "a port in another encoding" '((λ 12) é) (read-all fast-read port)))

(let ((port (open-input-string "(λ \"é\") 12λ #\\λ")))
  (setvbuf port 'none)
  (check "a port with no buffer" '((λ "é") #{12λ}# #\λ) (read-all fast-read port)))

(define (message-thrown thunk) (catch 'read-error thunk (lambda (key who text parts . _) (apply format #f text parts))))
(let ((port (open-input-string "skipped\n(a\n  #\\bad)")))
  (get-line port)
  (check "an error's place counts what the host read itself" "#<unknown port>:3:3:"
         (string-take (message-thrown (lambda () (fast-read port))) 20)))

(for-each (lambda (option)
            (let ((saved (read-options)) (text "(Ab :k k: [x] {1 + 2} |a b| \"\\x41;\")"))
              (read-options (append option (delete 'keywords (delete #f saved))))
              (check option (read-all read (open-input-string text)) (from text))
              (read-options saved)))
          '((case-insensitive) (keywords prefix) (keywords postfix) (curly-infix) (r7rs-symbols) (r6rs-hex-escapes)))

(with-fluids ((%read-hash-procedures (fluid-ref %read-hash-procedures)))
  (read-hash-extend #\~ (lambda (c port) (list 'gexp (read port))))
  (read-hash-extend #\t (lambda (c port) *unspecified*))
  (let ((datum (car (from "(#~(a\n b) #t\n (c))"))))
    (check "read-hash-extend" '((gexp (a b)) #t (c)) datum)
    (check "places count what a macro read" '(2 1) (map (lambda (key) (source-property (caddr datum) key)) '(line column)))))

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

;; Compiles and runs a file with this reader, and gives how many datums it read.
(define (current-reader-compiles name)
  (let ((count 0))
    (with-fluids ((current-reader (lambda (port) (set! count (1+ count)) (fast-read port))))
      (save-module-excursion
       (lambda () (call-with-input-file (%search-load-path name)
                    (lambda (port) (read-and-compile port #:to 'value #:optimization-level 1))))))
    count))
(check "Guile's compiler takes its modules from this reader" '(#t #t #t)
       (map (lambda (name) (> (current-reader-compiles name) 3)) '("ice-9/q" "ice-9/getopt-long" "srfi/srfi-41")))
(check "and they run" '(1 (0 1 2))
       (list ((@ (ice-9 q) deq!) ((@ (ice-9 q) enq!) ((@ (ice-9 q) make-q)) 1))
             ((@ (srfi srfi-41) stream->list) ((@ (srfi srfi-41) stream-range) 0 3))))
(check "a syntax error names its line" 2
       (catch 'syntax-error
         (lambda ()
           (with-fluids ((current-reader fast-read))
             (read-and-compile (open-input-string "(define a 1)\n(define (f)\n  (let ((x)) x))"))))
         (lambda (key who message place . _) (assq-ref place 'line))))

(define (places datum)
  (if (pair? datum) (cons (map (lambda (key) (source-property datum key)) '(filename line column)) (inner-places datum)) '()))
(define (inner-places list)
  (if (pair? list) (append (places (car list)) (inner-places (cdr list))) '()))
(define (read-file read name) (call-with-input-file name (lambda (port) (read-all read port)) #:encoding "UTF-8"))
(define sources '())
(ftw (%library-dir) (lambda (name _ kind) (when (string-suffix? ".scm" name) (set! sources (cons name sources))) #t))
(check "the library's sources are there" #t (> (length sources) 200))
(for-each (lambda (name)
            (let ((native (read-file read name)) (ours (read-file fast-read name)))
              (check name '(#t #t) (list (equal? native ours) (equal? (inner-places native) (inner-places ours))))))
          sources)

(format #t "guile: ~a passed, ~a failed~%" passed failed)
(exit (zero? failed))
