;;; This host beside Chez Scheme's `read`.
(import (fast-reader))

(let ()
  (define ours (make-fast-read))
  (define native read)
  (define (now) (let ((time (current-time 'time-monotonic))) (+ (time-second time) (/ (time-nanosecond time) 1e9))))
  (define (collect-all) (collect (collect-maximum-generation)))
  (define open-file-port open-input-file)
  (define (file-text name) (call-with-input-file name get-string-all))
  (define (workload name) (format "~a/host-~a.scm" (getenv "WORKLOADS") name))
  (include "../timing.scm")
  (bench))
