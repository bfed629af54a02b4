;; Chibi Scheme.
(version 1)
(base r7rs)
(name "Chibi")

(on syntax-quotes vu8-vectors uniform-vectors)
(delimiters "()[]{}\",';")
(spaces only " \t\n\xb;\xc;\r")
(bang (comment line))

(sharp
  ("vu8" (uniform u8) any-case unwritten)
  ("u1" (uniform bits) any-case)
  ("s8" (uniform s8) any-case)
  ("u16" (uniform u16) any-case)
  ("s16" (uniform s16) any-case)
  ("u32" (uniform u32) any-case)
  ("s32" (uniform s32) any-case)
  ("u64" (uniform u64) any-case)
  ("s64" (uniform s64) any-case)
  ("f32" (uniform f32) any-case)
  ("f64" (uniform f64) any-case)
  ;; Chibi counts the bits of both parts.
  ("c64" (uniform c32) any-case)
  ("c128" (uniform c64) any-case)
  ("f8" (tagged-list "f8vector") any-case)
  ("f16" (tagged-list "f16vector") any-case))
(lists (detached-elements #t))

(symbols
  (bars leading)
  (backslash quotes)
  (folding ascii)
  (refuses-bad-numbers #t))

(characters
  (extent to-delimiter)
  (aliases)
  (hex "x" 1 any "X" 1 any))

(strings
  (single "abtnr\"\\|")
  (unterminated-hex 1 any)
  (capital-hex #t)
  (octal none)
  (stray-blanks kept)
  (newlines)
  (holds-bytes #t))
(bar-escapes)

(numbers
  (lone-imaginary any)
  (capital-unit #f)
  (hash-digits #f))
