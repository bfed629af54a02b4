;;; Times a host beside its runtime's own reader, in one process, and prints a table.
;;;
;;; The file that includes this defines `ours` and `native`, which read a datum from a port, and (now),
;;; (collect-all), (open-file-port name), (file-text name) and (workload name). The floor is the time to copy
;;; the datums in Scheme, which no reader can beat.

(define (copy datum)
  (cond ((pair? datum) (cons (copy (car datum)) (copy (cdr datum))))
        ((string? datum) (string-copy datum))
        ((vector? datum) (list->vector (copy (vector->list datum))))
        ((and (number? datum) (inexact? datum)) (* datum 1.5))
        (else datum)))

(define (datums-of read port)
  (let loop ((datums '()))
    (let ((datum (read port)))
      (if (eof-object? datum) (reverse datums) (loop (cons datum datums))))))

(define (read-through read port)
  (let loop () (if (not (eof-object? (read port))) (loop))))

(define (seconds thunk)
  (collect-all)
  (let ((start (now)))
    (thunk)
    (- (now) start)))

(define (hundredths x) (/ (round (* x 100)) 100.))

;; The three take turns, so that a noisy spell on the machine falls on all of them alike.
(define (row name source datums run)
  (let loop ((rounds 9) (least '(1e9 1e9 1e9)))
    (if (> rounds 0)
        (loop (- rounds 1)
              (map min least (list (seconds (lambda () (run native)))
                                   (seconds (lambda () (run ours)))
                                   (seconds (lambda () (for-each copy datums))))))
        (for-each display
                  (append (list "| " name " | " source " | ")
                          (apply append (map (lambda (time) (list (hundredths (* time 1e3)) " | ")) least))
                          (list (hundredths (/ (car least) (max (cadr least) 1e-6))) "× |\n"))))))

;; The last row has a datum for each 20 bytes of the tiny ones, so that small files make a quick run.
(define (tiny-count) (quotient (string-length (file-text (workload "tiny"))) 20))

(define (bench)
  (display "| Text | Port | Native, ms | Ours, ms | Floor, ms | Times as fast |\n")
  (display "| --- | --- | ---: | ---: | ---: | ---: |\n")
  (for-each
   (lambda (name)
     (let* ((file (workload name)) (text (file-text file)) (datums (datums-of native (open-input-string text))))
       (if (not (= (length datums) (length (datums-of ours (open-input-string text)))))
           (error "bench" "the readers find different numbers of datums" name))
       (row name "file" datums
            (lambda (read) (let ((port (open-file-port file))) (read-through read port) (close-input-port port))))
       (row name "string" datums (lambda (read) (read-through read (open-input-string text))))))
   '("code" "numbers" "tiny"))
  (let* ((text "(define (square x) (* x x))") (datums (vector->list (make-vector (tiny-count) (native (open-input-string text))))))
    (row "one datum" "a new string each" datums
         (lambda (read) (for-each (lambda (_) (read (open-input-string text))) datums)))))
