;;; CHICKEN's `read`, done by the reader library, with datum labels.
;;;
;;; CHICKEN's collector moves objects and is itself a longjmp, so the C side never sees a Scheme object
;;; for longer than one call and never allocates one. The library reads first; Scheme then walks the result.
(module fast-reader (make-fast-reader fast-read fast-read-string after-each-object)
  (import scheme (chicken base) (chicken blob) (chicken condition) (chicken fixnum) (chicken foreign)
          (chicken gc) (chicken keyword) srfi-4)

  (foreign-declare "#include \"glue.h\"")

  (define-record-type fast-reader
    (new-fast-reader host symbols)
    fast-reader?
    (host fast-reader-host)
    (symbols fast-reader-symbols fast-reader-symbols-set!))

  ;; A slot is the address of a datum, as a fixnum.
  (define-syntax define-glue
    (syntax-rules ()
      ((_ (name c-name type ...) result) (define name (foreign-lambda result c-name c-pointer type ...)))))
  (define-glue (host-free "host_free") void)
  (define-glue (host-read "host_read") int)
  (define-glue (host-begin "host_begin") void)
  (define-glue (host-feed "host_feed" scheme-pointer int int) int)
  (define-glue (host-feed-byte "host_feed_byte" int) int)
  (define-glue (host-unconsumed "host_unconsumed") int)
  (define-glue (host-take-back "host_take_back") void)
  (define-glue (host-message "host_message") c-string)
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
      (new-fast-reader (set-finalizer! host host-free) (make-vector 256 #f))))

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

  (define (fail reader)
    (abort (condition `(exn location fast-read message ,(host-message (fast-reader-host reader))) '(syntax))))

  ;; Reads one datum from a port, which is left right after it. Use one reader for each port.
  ;;
  ;; A CHICKEN port cannot take bytes back, so each is fed while only peeked at, and is read from the
  ;; port once the reader has consumed it or wants another.
  (define (fast-read reader port)
    (let ((host (fast-reader-host reader)))
      (let loop ((status (host-read host)) (peeked? #f))
        (cond ((fx= status (constant "READER_NEED_MORE"))
               (when peeked? (read-char port))
               (let ((c (peek-char port)))
                 (loop (host-feed-byte host (if (eof-object? c) -1 (char->integer c))) (char? c))))
              (else
               (if (fx= (host-unconsumed host) (if peeked? 1 0))
                   (host-take-back host)
                   (when peeked? (read-char port)))
               (cond ((fx= status (constant "READER_OK")) (build reader))
                     ((fx= status (constant "READER_END")) #!eof)
                     (else (fail reader))))))))

  ;; Every datum of a string. The string may move, so it is fed, which copies it.
  (define (fast-read-string reader text)
    (let ((host (fast-reader-host reader)) (size (string-length text)))
      (host-begin host)
      (let loop ((status (host-read host)) (fed 0) (datums '()))
        (cond ((fx= status (constant "READER_OK"))
               (let ((datum (build reader)))
                 (loop (host-read host) fed (cons datum datums))))
              ((fx= status (constant "READER_NEED_MORE"))
               (let ((end (fxmin size (fx+ fed 65536))))
                 (loop (host-feed host text fed end) end datums)))
              ((fx= status (constant "READER_END")) (reverse datums))
              (else (fail reader)))))))
