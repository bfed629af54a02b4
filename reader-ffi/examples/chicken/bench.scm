;;; This host beside CHICKEN's `read`.
(import fast-reader (chicken base) (chicken gc) (chicken io) (chicken process-context) (chicken time))

(define reader (make-fast-reader))
(define (ours port) (fast-read reader port))
(define native read)
(define (now) (/ (current-process-milliseconds) 1e3))
(define (collect-all) (gc #t))
(define open-file-port open-input-file)
(define (file-text name) (call-with-input-file name (lambda (port) (read-string #f port))))
(define (workload name) (string-append (get-environment-variable "WORKLOADS") "/host-" name ".scm"))
(include "../timing.scm")
(bench)
