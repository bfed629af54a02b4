;; Prints the number of datums in a text, and the least seconds that `read` takes over them.
;; Each peer defines (open-text), (seconds), (collect-all) and (or-rejects thunk) before including this.
;; That last prints "rejects" after a read error, and lets any other failure end the program.
(define (report runs)
  (let each-run ((left runs) (count 0) (least 1e9))
    (if (= left 0)
        (begin (display count) (display " ") (display least) (newline))
        (let ((port (open-text)))
          (collect-all)
          (let ((start (seconds)))
            (let each-datum ((datums '()))
              (let ((datum (read port)))
                (if (eof-object? datum)
                    (let ((taken (- (seconds) start)))
                      (each-run (- left 1) (length datums) (min least taken)))
                    (each-datum (cons datum datums))))))))))
