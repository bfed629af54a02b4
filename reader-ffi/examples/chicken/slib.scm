;;; SLIB's sources, which the tests read.
(import (chicken base) (chicken file) (chicken io) (chicken port) (chicken process-context))

(define slib-files
  (glob (string-append (or (get-environment-variable "SLIB") "/usr/share/slib") "/*.scm")))

(define (file-text name)
  (let ((text (call-with-input-file name (lambda (port) (read-string #f port)))))
    (if (eof-object? text) "" text)))

(define (read-natively text) (read-list (open-input-string text)))
