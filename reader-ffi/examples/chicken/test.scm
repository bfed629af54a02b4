;;; Tests of the CHICKEN host. Run by `make test`.
(import fast-reader (chicken condition) (chicken format) (chicken gc) srfi-4)
(include "slib.scm")

(define passed 0)
(define failed 0)
(define (check name ok?)
  (cond (ok? (set! passed (+ passed 1)))
        (else (set! failed (+ failed 1)) (printf "FAILED ~a~%" name))))

;; `equal?`, but CHICKEN's own reader may round a decimal to the neighbouring double.
(define (same? a b)
  (cond ((and (pair? a) (pair? b)) (and (same? (car a) (car b)) (same? (cdr a) (cdr b))))
        ((and (vector? a) (vector? b)) (same? (vector->list a) (vector->list b)))
        ((and (flonum? a) (flonum? b)) (<= (abs (- a b)) (* (abs a) 2.3e-16)))
        (else (equal? a b))))

(define reader (make-fast-reader))
(define (from text) (fast-read-string reader text))

(define (read-by-port port) (read-list port (lambda (port) (fast-read reader port))))

;; Every object that is built moves, by a minor collection or a major one, while the rest is being built.
(define (collecting every thunk)
  (let ((count 0))
    (parameterize ((after-each-object
                    (lambda ()
                      (set! count (+ count 1))
                      (gc (zero? (modulo count every))))))
      (thunk))))

(let ((text "(a . b) #(1 2.5 -3/4 1+2i 1.5-2.5i) \"λ\\xff\" #\\x k: #:j #t #u8(1 2) #s64(-1) #f32(.5) #${c0de}
             (#!eof #!rest) -340282366920938463463374607431768211457 4611686018427387904 |a b|"))
  (check "each kind" (equal? (read-natively text) (collecting 1 (lambda () (from text))))))

(let ((ring (car (collecting 1 (lambda () (from "#0=(a #1=#(#1# #0#) . #0#)"))))))
  (check "cycles" (and (eq? ring (cddr ring))
                       (eq? (cadr ring) (vector-ref (cadr ring) 0))
                       (eq? ring (vector-ref (cadr ring) 1)))))

(check "a million nested lists"
       (let descend ((datum (car (from (string-append (make-string 1000000 #\() "x" (make-string 1000000 #\))))))
                     (depth 0))
         (if (pair? datum) (descend (car datum) (+ depth 1)) (= depth 1000000))))

(let* ((port (open-input-string "(a b)x rest\n12 tail\n) c")) (own (make-fast-reader))
       (a (fast-read own port)) (b (read-line port)) (c (fast-read own port)) (d (read-line port)))
  (check "the port is left right after the datum" (equal? (list a b c d) '((a b) "x rest" 12 " tail")))
  (check "an error is signalled" (condition-case (begin (fast-read own port) #f) ((exn syntax) #t)))
  (check "reading goes on after it" (eq? (fast-read own port) 'c)))

(let* ((source (open-input-string "(a \"λ\") 12 b"))
       (custom (make-input-port (lambda () (read-char source)) (lambda () #t) void)))
  (check "a port that only peeks" (equal? (read-by-port custom) '((a "λ") 12 b))))

;; Such a port's text is consumed a byte at a time, so the reader has to keep what it has looked ahead at.
(define (peeking-port text)
  (let ((source (open-input-string text)))
    (make-input-port (lambda () (read-char source)) (lambda () #t) void)))

(let* ((text "#!eo #true(a)#!/x b\n#<<E\nc\nE\nd") (one (peeking-port text)) (two (peeking-port text)))
  (define (next port) (condition-case (fast-read reader port) ((exn syntax) 'error)))
  (define (all port) (read-list port next))
  (let ((expected (all (open-input-string text))))
    (check "ports that take turns lose nothing"
           (equal? (map (lambda (datum) (list datum datum)) expected)
                   (map (lambda (_) (let* ((a (next one)) (b (next two))) (gc #t) (list a b))) expected)))))

(let ((port (open-input-string "skipped\n(a\n  #\\bad)")))
  (read-line port)
  (check "an error's place counts what the host read itself"
         (condition-case (begin (fast-read reader port) #f)
           (e (exn syntax) (equal? (substring (get-condition-property e 'exn 'message) 0 4) "3:3:")))))

(check "SLIB is there" (> (length slib-files) 100))
(for-each (lambda (name)
            (let* ((text (file-text name)) (native (read-natively text)))
              (check name (and (same? native (collecting 2000 (lambda () (from text))))
                               (same? native (call-with-input-file name read-by-port))))))
          slib-files)

(printf "chicken: ~a passed, ~a failed~%" passed failed)
(exit (if (zero? failed) 0 1))
