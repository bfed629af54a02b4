;; TinyScheme, on which GIMP's Script-Fu is built.
(version 1)
(base r7rs)
(name "TinyScheme")

(off case-sensitive accept-graph accept-bar-quote long-booleans u8-vectors fold-case-directives)
(delimiters "()\";")
(spaces only " \t\n\xb;\xc;\r")
(bang (comment any-line))
(marks only)

(sharp only
  ("(" (vector))
  ("\\" (character))
  ("!" (bang))
  ("t" (boolean #t))
  ("f" (boolean #f))
  ("x" (number))
  ("d" (number))
  ("o" (number))
  ("b" (number)))
(numbered only)
(lists (dots-in-vectors #t))

(symbols
  (backslash ordinary)
  (folding ascii)
  (writes-only-identifiers #f)
  (qualifier "*colon-hook*"))

(characters
  (extent to-delimiter-unless-one)
  (names)
  (aliases)
  (names-in-any-case #t)
  (hex "x" 1 any))

(strings
  (single "tnr\"\\")
  (hex 2 2)
  (capital-hex #t)
  (octal 1 3 refused)
  (continuation none)
  (stray-blanks kept)
  (newlines)
  (holds-bytes #t))

(numbers
  (ratios #f)
  (infinities #f)
  (rectangular #f)
  (polar #f)
  (lone-imaginary none)
  (exponent-marks "e")
  (hash-digits #f)
  (radix-points #f))
