;; TinyScheme's `read`, as canonical text. Run from this folder.
;; It has no labels, so nothing is shared and the table can stay empty.
(define (new-table) #f)
(define (table-ref t k) #f)
(define (table-set! t k v) #f)
(define (flush out) #f)
(define (extra-children x) #f)
;; In Debian's build, `string-ref`, `string-set!` and `vector-ref` refuse every index, so these do without them.
(define (list->string chars) (apply string-append (map (lambda (c) (make-string 1 c)) chars)))
(define (string->list s)
  (let loop ((end (string-length s)) (chars '()))
    (if (= end 0)
        chars
        (loop (- end 1) (cons (string->atom (string-append "#\\" (substring s (- end 1) end))) chars)))))
;; A port that makes its own string uses memory that was never set, so this one is given a string.
(define (vector-text v)
  (let ((room (make-string 400 #\space)))
    (write v (open-output-string room))
    room))
(define (vector->list v)
  (let* ((text (substring (vector-text v) 1 400)) (items (read (open-input-string text))))
    items))

;; The 52 bits after the leading one, and the biased exponent. Halving and doubling are exact.
(define (flonum-bytes x)
  (define negative (or (< x 0.0) (char=? (car (string->list (number->string x))) #\-)))
  (define (bits m exponent)
    (cond ((>= m 2.0) (bits (* m 0.5) (+ exponent 1)))
          ((and (< m 1.0) (> exponent 1)) (bits (* m 2.0) (- exponent 1)))
          (else (+ (* (- exponent 1) 4503599627370496) (inexact->exact (* m 4503599627370496.0))))))
  (let split ((n (cond ((= x 0.0) 0)
                       ((= x (* x 0.5)) (* 2047 4503599627370496))
                       (else (bits (if negative (* x -1.0) x) 1023))))
              (bytes '()))
    (if (= (length bytes) 7)
        (cons (if negative (+ n 128) n) bytes)
        (split (quotient n 256) (cons (remainder n 256) bytes)))))

;; Strings hold bytes, which are decoded here as UTF-8.
(define (text-units s)
  (define (decode code count rest)
    (cond ((= count 0) (cons code (units rest)))
          ((and (pair? rest) (<= 128 (car rest) 191)) (decode (+ (* code 64) (- (car rest) 128)) (- count 1) (cdr rest)))
          (else #f)))
  (define (units bytes)
    (if (null? bytes)
        '()
        (let ((first (car bytes)) (rest (cdr bytes)))
          (or (cond ((< first 128) (cons first (units rest)))
                    ((<= 194 first 223) (decode (- first 192) 1 rest))
                    ((<= 224 first 239) (decode (- first 224) 2 rest))
                    ((<= 240 first 244) (decode (- first 240) 3 rest))
                    (else #f))
              (cons (- first) (units rest))))))
  (units (map (lambda (c) (modulo (char->integer c) 256)) (string->list s))))

;; Here `exact?` is true of any whole number, so only its text shows that a number is a double.
(define (double? x)
  (and (number? x) (let ((chars (string->list (atom->string x)))) (or (memv #\. chars) (memv #\e chars)))))
(define (emit-extra x emit out)
  (cond ((double? x) (display "f:" out) (for-each (lambda (b) (emit-hex2 b out)) (flonum-bytes x)) #t)
        ((number? x) (display x out) #t)
        ;; A vector is taken apart through its text, in which a decimal loses digits.
        ((and (vector? x) (memv #\. (string->list (vector-text x)))) (display "#<unsupported>" out) #t)
        (else #f)))
(load "canonical.scm")
(define (find-shared root) #f)

(define paths (open-input-file "/dev/stdin"))
(define (next-path)
  (let loop ((chars '()))
    (let ((c (read-char paths)))
      (cond ((eof-object? c) c)
            ((char=? c #\newline) (list->string (reverse chars)))
            (else (loop (cons c chars)))))))

;; Its reader cannot go on after an error, so that ends the process.
(set! *error-hook* (lambda arguments (display "!error\n!end\n") (quit)))
(serve next-path open-input-file read-boxed (lambda (thunk) (thunk)))
