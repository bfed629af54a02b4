;;; Text to native objects: this host beside CHICKEN's own reader, on SLIB.
(import fast-reader (chicken format) (chicken gc) (chicken time))
(include "slib.scm")

(define texts (map file-text slib-files))
(define megabytes (/ (apply + (map string-length texts)) 1e6))

(define (best read-text repeats)
  (let loop ((round 0) (least +inf.0))
    (gc #t)
    (let ((start (current-process-milliseconds)))
      (do ((i 0 (+ i 1))) ((= i repeats)) (for-each read-text texts))
      (let ((least (min least (/ (- (current-process-milliseconds) start) 1e3 repeats))))
        (if (= round 4) least (loop (+ round 1) least))))))

(define (tenths x) (/ (round (* x 10)) 10))
(define native (best read-natively 2))
(define (report name seconds)
  (printf "~a: ~a MB/s, ~a times the speed of read~%" name (tenths (/ megabytes seconds)) (tenths (/ native seconds))))

(printf "~a MB in ~a files~%read: ~a MB/s~%" (tenths megabytes) (length texts) (tenths (/ megabytes native)))
(let ((reader (make-fast-reader)))
  (report "fast-read-string" (best (lambda (text) (fast-read-string reader text)) 10)))
(report "fast-read, from a port" (best read-by-port 2))
