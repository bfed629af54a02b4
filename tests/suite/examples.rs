//! The example extensions give the values and locations that the manuals of Racket and Gauche show.
#![expect(dead_code, reason = "each example has its own `main`")]

#[path = "../../reader-core/examples/arith.rs"]
mod arith;
#[path = "../../reader-core/examples/five.rs"]
mod five;
#[path = "../../reader-core/examples/gauche.rs"]
mod gauche;
#[path = "../../reader-core/examples/tuple.rs"]
mod tuple;

use reader_core::{Feature, Macro, Options, Outcome, Readtable};
use reader_tests::whole;

use crate::assert_reads;

#[test]
fn five_characters() {
    assert_reads(
        &five::options(),
        &[
            (r#"(1 #reader"five.rkt"234567 8)"#, r#"(1 ("23456") 7 8)"#),
            (r#"(1 #reader"five.rkt" 234567 8)"#, r#"(1 (" 2345") 67 8)"#),
            (r#"'#reader"five.rkt"abcde"#, r#"(quote ("abcde"))"#),
        ],
    );
}

#[test]
fn infix_arithmetic() {
    assert_reads(
        &arith::options(),
        &[
            (r#"#reader"arith.rkt" 1*2+3"#, "(+ (* 1 2) 3)"),
            (
                r#"#reader"arith.rkt" a-b/c*d-10"#,
                "(- a (- (/ b (* c d)) 10))",
            ),
            (r#"#reader"arith.rkt" 1+"#, "!macro"),
            (
                r#"#reader"dollar.rkt" (let ([a $1*2+3$] [b $5/6$]) $a+b$)"#,
                "(let ((a (+ (* 1 2) 3)) (b (/ 5 6))) (+ a b))",
            ),
            (r#"#reader"dollar.rkt" $1"#, "!unexpected-end"),
        ],
    );
    let located = whole(
        r#"(let #reader"arith.rkt" 1*2+3 8)"#,
        &arith::options().feature(Feature::Locations, true),
    );
    let sum = "@1:24:25:5 (@1:27:28:1 |+| @1:24:25:3 (@1:25:26:1 |*| @1:24:25:1 1 @1:26:27:1 2) @1:28:29:1 3)";
    assert_eq!(
        located.canonical,
        format!("@1:0:1:32 (@1:1:2:3 |let| {sum} @1:30:31:1 8)\n")
    );
}

#[test]
fn tuples() {
    let expected = r#"(make-tuple (list 1 2 "a"))"#;
    let options = Options::default().readtable(tuple::readtable());
    assert_reads(
        &options,
        &[
            (r#"<1 , 2 , "a">"#, expected),
            (r#"< #||# 1 #||# , #||# 2 #||# , #||# "a" #||# >"#, expected),
            (
                "<a,<>,(b> ,c)>",
                "(make-tuple (list a (make-tuple (list)) (b> (unquote c))))",
            ),
            ("<1,>", "!macro"),
            ("<1 2>", "!macro"),
            ("<1,", "!unexpected-end"),
        ],
    );
    let comment = Macro::new(async |_| Ok(Outcome::Comment));
    let extended =
        tuple::readtable()
            .with_terminating('*', comment)
            .with_like('_', ' ', &Readtable::new());
    assert_reads(
        &Options::default().readtable(extended),
        &[(r#"< * 1 __,__  2 __,__ * "a" * >"#, expected)],
    );
    assert!(
        whole(" <1>", &options.feature(Feature::Locations, true))
            .canonical
            .starts_with("@1:1:2:3 (|make-tuple|")
    );
}

#[test]
fn gauche() {
    assert_reads(
        &gauche::options(),
        &[
            (
                r"#/a\/+/ #/b/i",
                r#"(string->regexp "a\\/+") (string->regexp "b" #:case-fold #t)"#,
            ),
            (
                "#[a-z] #[[:alpha:]_]",
                r#"(read-char-set "a-z") (read-char-set "[:alpha:]_")"#,
            ),
            (
                r#"#"a ~x" :key #?=(f)"#,
                r#"(string-interpolate* ("a ~x")) #:key (debug-print (f))"#,
            ),
            (
                r#"#*"a" #**"b""#,
                r#"(string-complete->incomplete "a") (string-complete->incomplete "b")"#,
            ),
            (
                r#"#*10 #u8(1) #u8"a" #x7f_ff #xff #36rz"#,
                r#"#bits(1 0) #"\001" (string->u8vector "a") 32767 255 35"#,
            ),
            (
                "(#0=(a) #0# #2a((b)))",
                r#"(#0=(a) #0# (read-array "2a" ((b))))"#,
            ),
            (
                r#"#\nl #\u3bb "\x41\x42;\u03bb\0" #!r7rs :k"#,
                r#"#\newline #\λ "ABλ\u0000" :k"#,
            ),
            ("#/a", "!unexpected-end"),
        ],
    );
}
