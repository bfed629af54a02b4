"""Where we depart from a real reader on purpose; docs/dialects.md says how.

A departure is a pattern, and text to put in its place on which both readers agree. A difference is put down to
departures only if it goes away once they are replaced, so an input that agrees, or that differs for another reason
too, is judged like any other.
"""

import re

SELF_LABEL = (r"#(\d)=((?:#c[is]|#\d=)*)#\1#", r"#\1=\2a")
GAP = r"(?:\s|;.*?\n|#\| c #\| d \|# \|#)*"
TOP_LEVEL_COMMENT = (r"\A((?:#c[is]|#\d=)*)#;", r"\1")
LONG_INTEGER = (r"\d{19,}", "1")
LONE_BACKSLASH = (r"(?<=[ (])\\(?=[ ()])", "a")
MIT = [
    (r"(?<=[^\s(\[{])[+-]nan\.0", "+1"),
    (r"(?<=nan\.0)(?=[^\s)\]}])", " "),
    (r"(#i\S*?[+-])i", r"\g<1>1i"),
    (r"/0+|/#", "/1"),
    (r"(#[bo])\.", r"\g<1>0."),
    SELF_LABEL,
]

DEPARTURES: dict[str, list[tuple[str, str]]] = {
    "racket": [
        (r"#\\x(?=[0-9a-fA-F])", r"#\\u"),
        TOP_LEVEL_COMMENT,
        (r"#c[is]\s*\Z", ""),
        (r"(#hash\(.*)#;", r"\1"),
        (r"(#s\(.*[\s)\]}])\.(?=\s)", r"\1"),
        (r"(@[+-]?)\.", r"\g<1>0."),
        SELF_LABEL,
    ],
    "r6rs": [(r"(?<=[\da-fi.])#", " #"), (r"(#[xbo].*)\|53", r"\1")],
    "r7rs": [
        *MIT,
        (r"(?<=\d)#\|", " #|"),
        (r"\|53", ""),
        (r"(?<=[^\s(])\|(\w)\|", r"\1"),
        (r"(?<=\d)p", "e"),
    ],
    "chicken": [
        (r"#%", ""),
        (r"#true|#false", "#t "),
        (rf"\.({GAP}[])}}])", r"a\1"),
        (r"#;", ""),
        (r"#\+|##", ""),
        (r"(#[eixbod]\S*?)[|:]", r"\1 :"),
        (r"\|53", ""),
        (r"(#i(?:#x)?)-0", r"\g<1>0"),
        (r"\.(?=['\",])", ". "),
    ],
    "guile": [(r"e400(?=[^ \t\r\n)\]])", "e40")],
    "chez": [(r"(#\d*v(?:u8|fx)\(.*)#\d[=#]", r"\1"), (r"(#x\S*#)[def]", r"\1s")],
    "gambit": [(rf"([(\[{{]{GAP})\.(?=[\s;'`,\"()\[\]{{}}|])", r"\1a"), (r"(?<!#)\\(?=b)", "")],
    "mit": MIT,
    "tinyscheme": [
        LONG_INTEGER,
        LONE_BACKSLASH,
        (r"#[xdob](?![01]+(?![^ \t\r\n()\";]))", "a"),
        (r"(?<=[\d.]e)-(?!\d)", "1"),
        (r"#\\λ", r"#\\a"),
        (r"(#\\x41)(?=[^\s()\";])", r"\1 "),
        (r"\.(?=[()\";\r])", ". "),
    ],
}


def without_departures(dialect: str, text: str) -> str:
    for pattern, replacement in DEPARTURES[dialect.removesuffix("-syntax")]:
        for _ in range(len(text)):
            text, count = re.subn(pattern, replacement, text, flags=re.DOTALL)
            if not count:
                break
    if dialect == "tinyscheme":
        # It takes the end of the input inside a list, or after a quote, for the end of the datums.
        code = re.sub(r'#\\.|"[^"]*"|;.*', "", text)
        text += " a\n" + ")" * (code.count("(") - code.count(")"))
    return text


def without_corpus_departures(dialect: str, text: str) -> str:
    """As without_departures, for the few departures that occur in the corpora."""
    # Racket reads `#\x41` as two datums, against its specification.
    hexadecimal_character = (r"#\\x(?=[0-9a-fA-F])", r"#\\u")
    departures = {"racket": [hexadecimal_character], "tinyscheme": [LONG_INTEGER, LONE_BACKSLASH]}
    for pattern, replacement in departures.get(dialect.removesuffix("-syntax"), []):
        text = re.sub(pattern, replacement, text)
    return text
