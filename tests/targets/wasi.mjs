// Runs `reader-cli dump`, built for WASI, on the recorded cases. Usage: node wasi.mjs reader-cli.wasm
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { WASI } from "node:wasi";

const program = await WebAssembly.compile(readFileSync(process.argv[2]));
const folder = mkdtempSync(`${tmpdir()}/reader-`);
let [passed, failed] = [0, 0];

for (const dialect of ["racket", "r6rs", "r7rs", "chicken", "guile", "chez", "gambit", "mit"]) {
  const lines = readFileSync(new URL(`../conformance/cases/${dialect}.jsonl`, import.meta.url), "utf8").trim().split("\n");
  const cases = lines.map((line) => JSON.parse(line));
  // One run reads them all, since an error ends only its own file. A `#lang` module is named after the file.
  const chosen = cases.filter((one) => !one.expect.includes("|case|"));
  const files = chosen.map((one, index) => (writeFileSync(`${folder}/${index}`, one.input), `/cases/${index}`));
  const [stdout, stderr] = ["out", "err"].map((name) => openSync(`${folder}/${name}`, "w"));
  const args = ["reader-cli", "dump", "--format", "canonical", "--dialect", dialect, ...files];
  const wasi = new WASI({ version: "preview1", args, preopens: { "/cases": folder }, stdout, stderr, returnOnExit: true });
  wasi.start(await WebAssembly.instantiate(program, { wasi_snapshot_preview1: wasi.wasiImport }));
  [stdout, stderr].forEach((descriptor) => closeSync(descriptor));
  const [out, err] = ["out", "err"].map((name) => readFileSync(`${folder}/${name}`, "utf8"));
  const hasFailed = (file) => new RegExp(`^${file}:.*error:`, "m").test(err);
  const agrees =
    out === chosen.map((one) => one.expect.replace("!error\n", "")).join("") &&
    chosen.every((one, index) => one.expect.endsWith("!error\n") === hasFailed(files[index]));
  console.log(`${dialect}: ${chosen.length} cases ${agrees ? "agree" : "DIFFER"}, ${cases.length - chosen.length} skipped`);
  [passed, failed] = agrees ? [passed + 1, failed] : [passed, failed + 1];
}
rmSync(folder, { recursive: true });
console.log(`${passed} passed, ${failed} failed`);
process.exit(failed === 0 ? 0 : 1);
