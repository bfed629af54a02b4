#!/usr/bin/env python3
"""Runs `reader-cli dump`, built for WASI, on the recorded cases under Node. Usage: wasi.py reader-cli.wasm"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

CASES = Path(__file__).parent.parent / "conformance" / "cases"
ERROR = "!error\n"
HOST = """
const [program, folder, ...args] = process.argv.slice(1);
const options = { version: "preview1", args: ["reader-cli", ...args], preopens: { "/cases": folder } };
const wasi = new (require("wasi").WASI)({ ...options, returnOnExit: true });
const code = new WebAssembly.Module(require("fs").readFileSync(program));
const env = new Proxy({}, { get: (_, name) => () => { throw new Error(`${name} is not in the C library`); } });
process.exitCode = wasi.start(new WebAssembly.Instance(code, { env, wasi_snapshot_preview1: wasi.wasiImport }));
"""


def agrees(program: str, path: Path) -> bool:
    """One run reads all of a dialect's cases, since an error ends only its own file."""
    cases = [json.loads(line) for line in path.read_bytes().splitlines()]
    dialect = ["racket", "--syntax"] if path.stem == "racket-syntax" else [path.stem]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        for index, case in enumerate(cases):
            Path(folder, str(index)).mkdir()
            Path(folder, str(index), "case").write_bytes(case["input"].encode())
        files = [f"/cases/{index}/case" for index in range(len(cases))]
        command = ["node", "--no-warnings", "--experimental-wasi-unstable-preview1", "-e", HOST, program, folder]
        subprocess.run([*command, "dump", "--format", "canonical", "--dialect", *dialect, *files], stdout=out, stderr=err)
        out.seek(0)
        err.seek(0)
        printed, reported = out.read().decode(), err.read().decode()
    failed = {int(index) for index in re.findall(r"^/cases/(\d+)/case:.* error: ", reported, re.MULTILINE)}
    failing = {index for index, case in enumerate(cases) if case["expect"].endswith(ERROR)}
    is_right = failed == failing and printed == "".join(case["expect"].removesuffix(ERROR) for case in cases)
    print(f"{path.stem}: {len(cases)} cases {'agree' if is_right else f'differ; errors in {failed ^ failing}'}")
    return is_right


if __name__ == "__main__":
    results = [agrees(sys.argv[1], path) for path in sorted(CASES.glob("*.jsonl"))]
    sys.exit(0 if results and all(results) else 1)
