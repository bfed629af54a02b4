"""Generated inputs: any text for the readers, and values for the writer."""

import random
import struct
from fractions import Fraction

ATOMS = """a b Foo x1 + - ... -> ->x 1+ λ É |a| |A| a|b|c a\\b . . . 0 1 -7 +5 255 256 1/2 -6/4 1/0 1.5 .5 1. 1e3 1e-7
1e400 -0.0 +inf.0 -nan.0 1+2i +i 1@0 4611686018427387904 123456789012345678901234567890 #xFF #b101 #e1.5 #i1/3
#t #f #true #false #\\a #\\A #\\( #\\space #\\newline #\\nul #\\x41 #\\λ #\\u3bb "" "s" "a\\nb" "\\x41;" "\\x41" "λ"
"\\u3bb" "\\101" "\\q" #:k k: :k #%x #"ab" #rx"a*" #0# #1#""".split()
OWN_ATOMS = {
    "guile": "#nil #{a}# #*10 #2((a)) #0(a) #1@1(a) #2u8((1)(2)) #s8(-1) #\\101".split(),
    "chez": "#%car #3%+ #{a}  #!eof #!bwp #vfx(1) #2vu8(1) #36rz #\\nel a\\x41;b { }".split(),
    "gambit": "##car ##a: #!void #!optional #!eof #f64(1.) #s8(-1) |a|: #:|a| #\\U000003bb # ## #7".split(),
    "mit": "#!default #!OPTIONAL #*10 #\\c-x #\\m-space #x1.8p1 1p1 +nan.1 #\\altmode".split(),
}
PREFIXES = "' ` , ,@ #' #` #, #,@ #; #& #0= #1= #ci #cs".split()
BRACKETS = [("(", ")")] * 8 + [
    ("[", "]"),
    ("{", "}"),
    ("#(", ")"),
    ("#3(", ")"),
    ("#vu8(", ")"),
    ("#u8(", ")"),
    ("#s(p ", ")"),
    ("#hash((k . ", "))"),
    ("(", "]"),
    ("(", ""),
]
GAPS = [" "] * 12 + ["", "", "\n", "\r\n", "\t", "\u00a0", "; c\n", "#| c #| d |# |#"]
NUMBER_PARTS = "0 1 1 2 7 9 10 . . / + - e e- i @ # f d s l t a inf.0 nan.0 inf.f |53".split()
NUMBER_PREFIXES = [""] * 6 + "#e #i #x #b #o #d #e#x #x#i".split()


def random_datum(rng: random.Random, atoms: list[str], depth: int) -> str:
    roll = rng.random()
    if roll < 0.12:
        return rng.choice(PREFIXES) + random_datum(rng, atoms, depth)
    if roll < 0.45 and depth:
        opener, closer = rng.choice(BRACKETS)
        items = (random_datum(rng, atoms, depth - 1) + rng.choice(GAPS) for _ in range(rng.randrange(4)))
        return opener + "".join(items) + closer
    if roll < 0.85:
        return rng.choice(atoms)
    return rng.choice(NUMBER_PREFIXES) + "".join(rng.choices(NUMBER_PARTS, k=rng.randrange(1, 6)))


PIECES = [
    *map(chr, range(128)),
    *"aaabexiIZ0011++--..::##",
    *"λÉßİ«→\x85\xa0\xad\u2028\u200b\ufeff\ue000\U0001f600\U0010fffd",
    *"inf.0 nan.0 nan.1 #% ## #! #!key e400 1/ 1e 1p1 @ ->".split(),
]
WITH_KEYWORDS = ("racket", "chicken", "guile", "gambit")


def quoted(text: str, mark: str) -> str:
    return mark + "".join(c if " " <= c <= "~" and c not in mark + "\\" else f"\\x{ord(c):x};" for c in text) + mark


def tiny_value(rng: random.Random, kind: str, text: str) -> tuple[str, str]:
    """As random_value, for TinyScheme, which has no quoted symbols, no NUL in strings, and only small numbers."""
    text = text.replace("\0", "")
    if kind in ("string", "keyword"):
        return '"' + "".join(f"\\U{ord(c):08x}" for c in text) + '"', quoted(text, '"')
    if kind == "character":
        code = rng.randrange(1, 128)
        return f"#\\U{code:08x}", f"#\\x{code:x}"
    if kind == "double":
        value = rng.random() * 10.0 ** rng.randrange(-20, 20)
        return repr(value), "f:" + struct.pack(">d", value).hex()
    if kind == "symbol":
        name = rng.choice("ab*<_") + "".join(rng.choices("az09+-.#'`,[]{}!?", k=rng.randrange(4)))
        return f"|{name}|", quoted(name, "|")
    number = str(rng.randrange(-(10**18), 10**18))
    return number, number


def random_value(rng: random.Random, dialect: str) -> tuple[str, str]:
    """An atom that the dialect has: its spelling in Racket, and its canonical text."""
    text = "".join(rng.choices(PIECES, k=rng.randrange(dialect == "r6rs", 5)))
    name = "|" + text.replace("|", "|\\||") + "|"
    kind = rng.choice(["symbol"] * 4 + ["keyword", "string", "character", "integer", "ratio", "double"])
    if dialect == "tinyscheme":
        return tiny_value(rng, kind, text)
    if kind == "keyword" and dialect in WITH_KEYWORDS:
        return "#:" + name, "#:" + quoted(text, "|")
    if kind == "string":
        return '"' + "".join(f"\\U{ord(c):08x}" for c in text) + '"', quoted(text, '"')
    if kind == "character":
        code = ord(rng.choice(PIECES)[0])
        return f"#\\U{code:08x}", f"#\\x{code:x}"
    if kind in ("integer", "ratio"):
        size = 10 ** rng.randrange(1, 30)
        number = str(Fraction(rng.randrange(-size, size), rng.randrange(1, size) if kind == "ratio" else 1))
        return number, number
    if kind == "double":
        value = rng.choice([0.0, 1.0, rng.random(), rng.random() * 10.0 ** rng.randrange(-300, 300)]) * rng.choice([1, -1])
        return repr(value), "f:" + struct.pack(">d", value).hex()
    return name, quoted(text, "|")
