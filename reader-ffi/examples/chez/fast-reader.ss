;;; Chez Scheme's `read`, done by the reader library on the port's own buffer.
#!chezscheme
(library (fast-reader)
  (export make-fast-read)
  (import (chezscheme))

  (define loaded (load-shared-object "libchez-fast-reader.so"))
  (define host-new (foreign-procedure "host_new" () uptr))
  (define host-free (foreign-procedure "host_free" (uptr) void))
  (define host-switch (foreign-procedure "host_switch" (uptr ptr boolean) ptr))
  (define host-read (foreign-procedure "host_read" (uptr ptr iptr ptr iptr iptr) ptr))
  (define host-build (foreign-procedure "host_build" (uptr ptr iptr ptr) ptr))

  ;; These are the statuses and the slots of the state that host.c names.
  (define need-more 2)
  (define needs-others -100)
  (define (make-state) (vector 0 0 '#()))
  (define (last-status state) (vector-ref state 0))
  (define (next-index state) (vector-ref state 1))

  ;; Makes the objects that Chez has no C constructor for.
  (define (others kind text unique-name)
    (case kind
      ((symbol) (string->symbol text))
      ((number) (string->number text))
      ((gensym) (if unique-name (gensym text unique-name) (gensym text)))
      (else (cdr (assoc text '(("bwp" . #!bwp) ("base-rtd" . #!base-rtd)))))))

  (define (fail port description)
    ;; A file port's position counts bytes, and a string port's counts characters.
    (define distance (if (file-port? port) (cddr description) (cadr description)))
    (define place
      (if (port-has-port-position? port)
          (format " at char ~a" (- (port-position port) distance))
          ""))
    (raise (condition (make-lexical-violation)
                      (make-i/o-read-error)
                      (make-i/o-port-error port)
                      (make-who-condition 'fast-read)
                      (make-message-condition (format "~a~a of ~s" (car description) place port)))))

  (define (at-start? port)
    (and (fxzero? (textual-port-input-index port))
         (or (not (port-has-port-position? port))
             (eqv? (port-position port) 0))))

  (define unused-hosts (make-guardian))

  (define (free-unused-hosts)
    (let ((host (unused-hosts)))
      (when host
        (host-free host)
        (free-unused-hosts))))

  ;; Gives a procedure like `read`, which serves any number of ports on one thread.
  (define (make-fast-read)
    (define host (host-new))
    (define state (make-state))
    ;; The host has the state of the port that was read last. The table has those of others, where they need one.
    (define last-port (weak-cons #f #f))
    (define saved-states (make-weak-eq-hashtable))

    (define (switch-to port)
      (let* ((before (car last-port))
             ;; A port that has no position cannot tell later that it has started.
             (must-save? (and (port? before) (not (port-has-port-position? before))))
             (own (eq-hashtable-ref saved-states port #f))
             (saved (host-switch host (or own (at-start? port)) must-save?)))
        (when own (eq-hashtable-delete! saved-states port))
        (when (and saved (port? before)) (eq-hashtable-set! saved-states before saved))
        (set-car! last-port port)))

    ;; No collection can come between `collections` and the call that it is an argument of.
    (define (read-text port text start end)
      (unless (eq? port (car last-port)) (switch-to port))
      (host-read host state (collections) text start end))

    (define (finish port value)
      (let ((status (last-status state)))
        (cond ((fx= status need-more) (fast-read port))
              ((fx>= status 0) value)
              ((fx= status needs-others)
               (finish port (with-interrupts-disabled (host-build host state (collections) others))))
              (else (fail port value)))))

    ;; `#3%` names a primitive that does not check its arguments. The port is checked once, and the index that the host
    ;; gives is inside the buffer.
    (define (fast-read port)
      (unless (and (textual-port? port) (input-port? port))
        (assertion-violation 'fast-read "it is not a textual input port" port))
      (let ((start (#3%textual-port-input-index port))
            (end (#3%textual-port-input-size port)))
        (if (fx< start end)
            (let ((value (read-text port (#3%textual-port-input-buffer port) start end)))
              (#3%set-textual-port-input-index! port (next-index state))
              (finish port value))
            (refill port))))

    ;; A port with no buffer shows only its next character.
    (define (refill port)
      (let ((next (lookahead-char port)))
        (if (fx> (textual-port-input-count port) 0)
            (fast-read port)
            (let* ((text (if (char? next) (string next) ""))
                   (value (read-text port text 0 (string-length text))))
              (when (fx> (next-index state) 0) (get-char port))
              (finish port value)))))

    (free-unused-hosts)
    (when (zero? host) (error 'make-fast-read "out of memory"))
    (unused-hosts state host)
    (case-lambda
      (() (fast-read (current-input-port)))
      ((port) (fast-read port)))))
