;; Gauche. A form that Gauche turns into an object of its own is read as a list with a tag.
(version 1)
(base r7rs)
(name "Gauche")

(on square-bracket-as-paren curly-brace-as-paren prefix-keywords uninterned-symbols uniform-vectors any-radix)
(bang (comment line))
(marks
  ("r7rs" (switch (on) (off prefix-keywords)))
  ("r6rs" (switch (on) (off prefix-keywords)))
  ("gauche-legacy" (switch (on) (off)))
  ("c-expr" (switch (on curly-infix) (off))))

(sharp
  ("/" (tagged-text "string->regexp" #\/ none #\i))
  ("[" (tagged-text "read-char-set" #\] #\: none))
  ("\"" (tagged-string "string-interpolate"))
  ("`\"" (tagged-string "string-interpolate-legacy"))
  ("*\"" (tagged-string "string-complete->incomplete"))
  ("**\"" (tagged-string "string-complete->incomplete"))
  ("u8\"" (byte-string))
  ("*" (bits #t))
  ("?=" (abbreviation "debug-print"))
  ("?," (abbreviation "debug-funcall"))
  ("?@" (abbreviation "debug-thread-log"))
  ("," (abbreviation "read-constructor"))
  ("a" (tagged-list "read-array"))
  ("f16" (tagged-list "f16vector"))
  ("c32" (tagged-list "c32vector"))
  ;; Gauche counts the bits of both parts.
  ("c64" (uniform c32))
  ("c128" (uniform c64)))
;; An array, such as `#2a((1 2) (3 4))`, is read as a tag, the rank and the rows.
(numbered
  ("a" (tagged-list "read-array"))
  ("u8" (tagged-list "u8array"))   ("s8" (tagged-list "s8array"))
  ("u16" (tagged-list "u16array")) ("s16" (tagged-list "s16array"))
  ("u32" (tagged-list "u32array")) ("s32" (tagged-list "s32array"))
  ("u64" (tagged-list "u64array")) ("s64" (tagged-list "s64array"))
  ("f32" (tagged-list "f32array")) ("f64" (tagged-list "f64array")))

(symbols (bars within))

(characters
  (aliases "nul" #\x0 "nl" #\xa "lf" #\xa "cr" #\xd "ht" #\x9 "page" #\xc "esc" #\x1b "del" #\x7f)
  (names-in-any-case #t)
  (hex "x" 1 any "u" 4 8))

(strings
  (single "abtnfr0\"\\|")
  (unterminated-hex 2 2)
  (octal none)
  (unicode 4 4 8 8)
  (newlines)
  (holds-bytes #t))
(bar-escapes)

(numbers
  (pi-angles #t)
  (underscores #t)
  (inexact-zero-denominator #t)
  (parts inexact)
  (drops-inexact-zero #t))
