#lang racket/base
;; Reads texts under generated readtables, for `tests/conformance/readtables.rs`.
;;
;; Each line of standard input is JSON: [key, mode, action, text]. Each line of output is a JSON string: the datums
;; as `write` prints them, and then `!error` if reading failed.
(require json racket/string)

(define (macro action)
  (lambda (c port . _)
    (case action
      [("constant") 'U]
      [("comment") (make-special-comment #f)]
      [("again") (let ([datum (read/recursive port c #f)])
                   (if (eof-object? datum) (error "the input ended") datum))])))

(define (table key mode action)
  (define c (string-ref key 0))
  (case mode
    [("like") (make-readtable #f c (string-ref action 0) #f)]
    [("unmapped") (make-readtable #f #f 'non-terminating-macro (macro action))]
    [else (make-readtable #f c (string->symbol (string-append mode "-macro")) (macro action))]))

(define (datums readtable text)
  (define port (open-input-string text))
  (let loop ([found '()])
    (define datum
      (with-handlers ([exn:fail? (lambda (_) void)])
        (parameterize ([current-readtable readtable]) (read port))))
    (cond [(eof-object? datum) (reverse found)]
          [(eq? datum void) (reverse (cons "!error" found))]
          [else (loop (cons (format "~s" datum) found))])))

(for ([line (in-lines)])
  (define-values (key mode action text) (apply values (string->jsexpr line)))
  (write-json (string-join (datums (table key mode action) text) " "))
  (newline))
