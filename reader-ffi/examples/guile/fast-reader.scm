;;; Guile's `read`, done by the reader library, with datum labels, reader macros and `#reader`.
;;; It obeys `read-options` and `read-hash-extend`.
(define-module (fast-reader)
  #:export (fast-read fast-load reader-macros))

(load-extension "libguile-fast-reader" "init_fast_reader")

;; A list of (character . procedure). The procedure gets the character and the port, and returns a
;; datum, or *unspecified* for a comment. On that port, `fast-read` reads a nested datum.
(define reader-macros (make-parameter '()))

;; `#reader "file"` loads the file, which is named from the one being read, and calls its `read`.
(define (read-through-file path port)
  (unless (string? path)
    (scm-error 'read-error "fast-read" "#reader needs a file's name, not ~s" (list path) #f))
  (let ((module (make-fresh-user-module))
        (folder (if (string? (port-filename port)) (dirname (port-filename port)) ".")))
    (save-module-excursion
     (lambda ()
       (set-current-module module)
       (fast-load (if (absolute-file-name? path) path (in-vicinity folder path)))))
    ((module-ref module 'read) port)))

(define* (fast-read #:optional (port (current-input-port)))
  (%fast-read port (reader-macros) read-through-file))

;; Evaluates a file in the current module.
(define (fast-load file)
  (with-fluids ((current-reader fast-read))
    (primitive-load file)))
