;;; CHICKEN's `read`, done by the reader library, with datum labels.
;;;
;;; CHICKEN's collector moves objects and is itself a longjmp, so the C side never sees a Scheme object
;;; for longer than one call and never allocates one. The library reads first; Scheme then walks the result.
(module fast-reader (make-fast-reader fast-read fast-read-string after-each-object)
  (import scheme (chicken base) (chicken blob) (chicken condition) (chicken fixnum) (chicken foreign)
          (chicken gc) (chicken keyword) (chicken locative) srfi-4)

  (foreign-declare "#include \"glue.h\"")

  (define-record-type fast-reader
    (new-fast-reader host symbols ports)
    fast-reader?
    (host fast-reader-host)
    (symbols fast-reader-symbols fast-reader-symbols-set!)
    ;; Each port whose number from the library is not 0, as a pair of a weak locative of it and that number.
    (ports fast-reader-ports fast-reader-ports-set!))

  ;; A slot is the address of a datum, as a fixnum.
  (define-syntax define-glue
    (syntax-rules ()
      ((_ (name c-name type ...) result) (define name (foreign-lambda result c-name c-pointer type ...)))))
  (define-glue (host-free "host_free") void)
  (define-glue (host-begin "host_begin" scheme-pointer scheme-object scheme-object) void)
  (define-glue (host-read-string "host_read_string" scheme-pointer scheme-pointer size_t size_t bool) int)
  (define-glue (host-read-stream "host_read_stream" scheme-pointer scheme-object) int)
  (define host-next-index (foreign-lambda scheme-object "host_next_index" scheme-pointer))
  (define host-end (foreign-lambda scheme-object "host_end" scheme-pointer scheme-object))
  (define-glue (host-message "host_message" int) c-string)
  (define-glue (host-root "host_root") scheme-object)
  (define-glue (host-shared-count "host_shared_count") int)
  (define-glue (host-shared-index "host_shared_index" scheme-object) int)
  (define-glue (host-open "host_open" scheme-object) int)
  (define-glue (host-number "host_number") scheme-object)
  (define-glue (host-count "host_count") scheme-object)
  (define-glue (host-address "host_address") scheme-object)
  (define-glue (host-float "host_float") double)
  (define-glue (host-copy "host_copy" scheme-pointer) void)

  (define-syntax constant (syntax-rules () ((_ name) (foreign-value name int))))

  ;; A thunk to call as each object is built, or #f. The tests collect in it.
  (define after-each-object (make-parameter #f))

  (define (make-fast-reader)
    (let ((host ((foreign-lambda c-pointer "host_new"))))
      (unless host (error 'make-fast-reader "out of memory"))
      (new-fast-reader (set-finalizer! host host-free) (make-vector 256 #f) '())))

  (define (text-of host)
    (let ((text (make-string (host-count host))))
      (host-copy host text)
      text))

  (define (symbol-of reader)
    (let* ((host (fast-reader-host reader)) (id (host-number host)))
      (when (fx>= id (vector-length (fast-reader-symbols reader)))
        (fast-reader-symbols-set! reader (vector-resize (fast-reader-symbols reader) (fx* 2 id) #f)))
      (or (vector-ref (fast-reader-symbols reader) id)
          (let ((symbol (string->symbol (text-of host))))
            (vector-set! (fast-reader-symbols reader) id symbol)
            symbol))))

  (define (uniform-of host)
    (let ((element (host-number host)) (blob (make-blob (host-count host))))
      (host-copy host blob)
      (if (fx= element (constant "READER_ELEMENT_BLOB"))
          blob
          ((list-ref (list blob->u8vector/shared blob->s8vector/shared blob->u16vector/shared
                           blob->s16vector/shared blob->u32vector/shared blob->s32vector/shared
                           blob->u64vector/shared blob->s64vector/shared blob->f32vector/shared
                           blob->f64vector/shared)
                     element)
           blob))))

  ;; Recursion is safe at any depth, since CHICKEN's continuations live in the heap.
  (define (build reader)
    (define host (fast-reader-host reader))
    (define shared (and (fx> (host-shared-count host) 0) (make-vector (host-shared-count host) #f)))
    (define hook (after-each-object))
    (define (slot-at base index) (fx+ base (fx* 8 index)))
    (define (object slot)
      (when hook (hook))
      (let ((index (if shared (host-shared-index host slot) -1)))
        (or (and (fx>= index 0) (vector-ref shared index))
            (fresh-object slot index))))
    ;; A shared container is recorded before it is filled, so that a cycle finds it.
    (define (recorded index value)
      (when (fx>= index 0) (vector-set! shared index value))
      value)
    (define (fresh-object slot index)
      (let* ((kind (host-open host slot)) (count (host-count host)) (base (host-address host)))
        (cond ((fx= kind (constant "READER_KIND_SYMBOL")) (symbol-of reader))
              ((fx= kind (constant "READER_KIND_LIST"))
               (if (fx= count 0) '() (fill-list! (recorded index (cons #f '())) base count (fx= (host-number host) 1))))
              ((fx= kind (constant "READER_KIND_INTEGER")) (host-number host))
              ((fx= kind (constant "READER_KIND_STRING")) (recorded index (text-of host)))
              ((fx= kind (constant "READER_KIND_BOOLEAN")) (fx= (host-number host) 1))
              ((fx= kind (constant "READER_KIND_FLOAT")) (host-float host))
              ((fx= kind (constant "READER_KIND_CHAR")) (integer->char (host-number host)))
              ((fx= kind (constant "READER_KIND_KEYWORD")) (string->keyword (text-of host)))
              ((fx= kind (constant "READER_KIND_VECTOR"))
               (do ((vector (recorded index (make-vector count #f))) (i 0 (fx+ i 1)))
                   ((fx= i count) vector)
                 (vector-set! vector i (object (slot-at base i)))))
              ((fx= kind (constant "READER_KIND_BIG_INTEGER")) (string->number (text-of host)))
              ((fx= kind (constant "READER_KIND_COMPLEX")) (make-complex base))
              ((fx= kind (constant "READER_KIND_UNIFORM")) (recorded index (uniform-of host)))
              ((fx= kind (constant "READER_KIND_EOF")) #!eof)
              (else (error 'fast-read "CHICKEN has no value of this kind" kind)))))
    (define (make-complex parts)
      (let* ((real (object parts)) (imaginary (object (slot-at parts 1))))
        (make-rectangular real imaginary)))
    (define (fill-list! head base count dotted?)
      (let loop ((i (fx- count 1)) (rest (if dotted? (object (slot-at base count)) '())))
        (cond ((fx> i 0) (loop (fx- i 1) (cons (object (slot-at base i)) rest)))
              (else (set-cdr! head rest)
                    (set-car! head (object base))
                    head))))
    (object (host-root host)))

  (define (fail reader status)
    (let ((message (host-message (fast-reader-host reader) status)))
      (abort (condition `(exn location fast-read message ,message) '(syntax)))))

  ;; CHICKEN keeps these in the slots of a port.
  (define (port-type port) (##sys#slot port 7))
  (define (string-port-index port) (##sys#slot port 10))
  (define (string-port-index-set! port index) (##sys#setislot port 10 index))
  (define (string-port-length port) (##sys#slot port 11))
  (define (string-port-text port) (##sys#slot port 12))

  ;; Reads on from what a port holds, and gives the status.
  (define (read-on host state port)
    (case (port-type port)
      ((string)
       (let ((status (host-read-string host state (string-port-text port)
                                       (string-port-index port) (string-port-length port) #t)))
         (string-port-index-set! port (host-next-index state))
         status))
      ((stream) (host-read-stream host state port))
      ;; Any other port shows one character ahead, which is read from it once the reader has consumed it.
      (else
       (let* ((c (peek-char port))
              (status (if (char? c)
                          (host-read-string host state (string c) 0 1 #f)
                          (host-read-string host state " " 0 0 #t))))
         (when (fx> (host-next-index state) 0) (read-char port))
         status))))

  ;; Gives the number that the library left for a port, and forgets it. The number carries the port's
  ;; directives, and any text that was consumed to find the end of the last datum.
  (define (take-directives! reader port)
    (let loop ((entries (fast-reader-ports reader)) (kept '()) (directives 0))
      (if (null? entries)
          (begin (fast-reader-ports-set! reader kept) directives)
          (let ((owner (locative->object (caar entries))))
            (cond ((eq? owner port) (loop (cdr entries) kept (cdar entries)))
                  ((and owner (not (port-closed? owner))) (loop (cdr entries) (cons (car entries) kept) directives))
                  (else (loop (cdr entries) kept directives)))))))

  (define (keep-directives! reader port directives)
    (unless (eq? directives 0)
      (let ((entry (cons (##core#inline_allocate ("C_a_i_make_locative" 5) 0 port 0 #t) directives)))
        (fast-reader-ports-set! reader (cons entry (fast-reader-ports reader))))))

  ;; Reads one datum from a port, which is left right after it. One reader serves any number of ports.
  (define (fast-read reader port)
    (##sys#check-input-port port #t 'fast-read)
    (let ((host (fast-reader-host reader))
          (state (make-blob (constant "sizeof(reader_port)"))))
      (host-begin host state port (take-directives! reader port))
      (let loop ((status (read-on host state port)))
        (cond ((fx= status (constant "READER_NEED_MORE")) (loop (read-on host state port)))
              (else
               (keep-directives! reader port (host-end state port))
               (cond ((fx= status (constant "READER_OK")) (build reader))
                     ((fx= status (constant "READER_END")) #!eof)
                     (else (fail reader status))))))))

  ;; Every datum of a string.
  (define (fast-read-string reader text)
    (let ((port (open-input-string text)))
      (let loop ((datums '()))
        (let ((datum (fast-read reader port)))
          (if (eof-object? datum) (reverse datums) (loop (cons datum datums))))))))
