;; s7, without the forms that a program may add through `*#readers*`.
(version 1)
(base r7rs)
(name "s7")

(on prefix-keywords suffix-keywords hash-keywords)
(off accept-graph accept-bar-quote fold-case-directives)
(delimiters "()\";")
(spaces only " \t\n\r")
(nested-comments #f)
(bang (comment block))
(marks only)

(sharp only
  ("(" (vector))
  ("\\" (character))
  ("|" (block-comment))
  ("!" (bang))
  ("t" (boolean #t))
  ("f" (boolean #f))
  ("true" (boolean #t))
  ("false" (boolean #f))
  ("x" (number))
  ("o" (number))
  ("b" (number))
  (":" (keyword))
  ;; These name built-in functions, and constants that a program defines.
  ("_" (symbol))
  ("<" (symbol))
  ("<eof>" (constant "eof"))
  ("<unspecified>" (constant "unspecified"))
  ("<undefined>" (constant "undefined"))
  ("i" (uniform s64))
  ("r" (uniform f64))
  ("c" (uniform c64))
  ("u" (uniform u8))
  ("u8" (uniform u8))
  ("u\"" (byte-string))
  ("i2d" (tagged-list "int-multivector-2"))   ("i3d" (tagged-list "int-multivector-3"))
  ("r2d" (tagged-list "float-multivector-2")) ("r3d" (tagged-list "float-multivector-3"))
  ("u2d" (tagged-list "byte-multivector-2"))  ("u3d" (tagged-list "byte-multivector-3")))
;; A vector of several dimensions, such as `#2d((1 2) (3 4))`, is read as a tag, the rank and the rows.
(numbered only
  ("d" (tagged-list "multivector"))
  ("i" (tagged-list "int-multivector"))
  ("r" (tagged-list "float-multivector"))
  ("c" (tagged-list "complex-multivector"))
  ("u" (tagged-list "byte-multivector")))

(symbols
  (backslash ordinary)
  (writes-only-identifiers #f))

(characters
  (aliases "nul" #\x0 "linefeed" #\xa)
  (hex "x" 1 any))

(strings
  (single "btnfr\"\\|/")
  (unterminated-hex 2 2)
  (hex-gives-bytes #t)
  (octal none)
  (continuation linefeed)
  (lenient #f)
  (newlines)
  (holds-bytes #t))

(numbers
  (polar #f)
  (lone-imaginary none)
  (exponent-marks "e@")
  (hash-digits #f)
  (zero-denominator-is-nan #t)
  (parts inexact)
  (drops-inexact-zero #t))
