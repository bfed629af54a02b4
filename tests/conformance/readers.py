"""Running the real readers and ours. Each answers with canonical text."""

import concurrent.futures
import hashlib
import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
CLI = os.environ.get("READER_CLI", "target/release/reader-cli")
CACHE = Path(tempfile.gettempdir()) / "reader-conformance"

ORACLES = {
    "racket": ["racket", "racket.rkt"],
    "racket-syntax": ["racket", "racket.rkt", "--syntax"],
    "r6rs": ["chezscheme", "--script", "r6rs.ss"],
    "r7rs": ["mit-scheme", "--quiet", "--no-init-file", "--load", "r7rs.scm"],
    "chicken": ["csi", "-s", "chicken.scm"],
    "guile": ["guile", "--no-auto-compile", "guile.scm"],
    "chez": ["chezscheme", "--script", "chez.ss"],
    "gambit": ["gsi", "-:tU", "gambit.scm"],
    "mit": ["mit-scheme", "--quiet", "--no-init-file", "--load", "mit.scm"],
    "tinyscheme": ["tinyscheme", "tinyscheme.scm"],
}
ERROR = "!error\n"
# These sometimes round a decimal to the neighbouring double.
MISROUNDING = ("chicken", "r7rs", "mit")


def run_oracle(dialect: str, paths: list[Path]) -> list[str | None]:
    """Each file's canonical text; None where the oracle gave no usable answer."""
    answers: list[str | None] = []
    # TinyScheme's reader keeps its state after an error, so each file needs a process of its own.
    batch_size, seconds = (1, 20) if dialect == "tinyscheme" else (500, 120)
    # TinyScheme also crashes at random, in about one start of 200, so a file gets more than one try.
    most_tries = 3 if dialect == "tinyscheme" else 1
    failures = 0
    while len(answers) < len(paths):
        batch = paths[len(answers) : len(answers) + batch_size]
        try:
            out = subprocess.run(
                ORACLES[dialect],
                cwd=HERE / "oracles",
                capture_output=True,
                timeout=seconds,
                check=False,
                input="".join(f"{p}\n" for p in batch).encode(),
            ).stdout
        except subprocess.TimeoutExpired as late:
            out = late.stdout or b""
        done = re.split(r"(?m)^!end\n", out.decode("latin-1"))[:-1]
        answers += [None if "#<unsupported>" in text else text for text in done]
        if len(done) == len(batch):
            failures = 0
            continue
        failures += 1
        if failures == most_tries:
            answers.append(None)
            failures = 0
    return answers


def expected(dialect: str, paths: list[Path]) -> list[str | None]:
    """As run_oracle, with the answers kept between runs."""
    CACHE.mkdir(exist_ok=True)
    version = b"".join(p.read_bytes() for p in sorted((HERE / "oracles").iterdir()))
    salt = hashlib.sha256(version + dialect.encode()).digest()
    slots = [CACHE / hashlib.sha256(salt + p.name.encode() + p.read_bytes()).hexdigest() for p in paths]
    missing = [(p, s) for p, s in zip(paths, slots, strict=True) if not s.exists()]
    for (_, slot), text in zip(missing, run_oracle(dialect, [p for p, _ in missing]), strict=True):
        slot.write_text(json.dumps(text))
    answers = [json.loads(s.read_text()) for s in slots]
    # An oracle that was missing or crashed is asked again next time.
    for slot, answer in zip(slots, answers, strict=True):
        if answer is None:
            slot.unlink(missing_ok=True)
    return answers


def run_product(dialect: str, path: Path) -> str:
    name, _, syntax = dialect.partition("-")
    command = [CLI, "dump", "--format", "canonical", "--dialect", name, *(["--syntax"] if syntax else []), str(path)]
    try:
        done = subprocess.run(command, capture_output=True, timeout=20, stdin=subprocess.DEVNULL, check=False)
    except subprocess.TimeoutExpired:
        return "!timeout\n"
    return done.stdout.decode("latin-1") + {0: "", 1: ERROR}.get(done.returncode, f"!exit {done.returncode}\n")


def run_products(dialect: str, paths: list[Path]) -> list[str]:
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda path: run_product(dialect, path), paths))


def write_inputs(folder: str, inputs: list[str]) -> list[Path]:
    paths = []
    for n, text in enumerate(inputs):
        path = Path(folder, str(n), "case.txt")
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text.encode("utf-8", "surrogateescape"))
        paths.append(path)
    return paths


def same_but_last_bit(want: str, got: str) -> bool:
    """Whether two texts differ only in doubles that are neighbours."""
    ours, theirs = (re.split(r"f:([0-9a-f]{16})", text) for text in (got, want))
    return ours[::2] == theirs[::2] and all(
        abs(int(a, 16) - int(b, 16)) <= 1 for a, b in zip(ours[1::2], theirs[1::2], strict=True)
    )
