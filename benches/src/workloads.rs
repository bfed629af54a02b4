//! The workloads. Some are made from Debian packages, and are absent where those are not installed.

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;
use reader_core::{Arena, Dialect, Feature, Options, Reader, read_all};

/// Their names, in the order of the tables.
pub const NAMES: [&str; 7] = [
    "code", "common", "data", "numbers", "graph", "records", "scripts",
];

const PEERS_DIALECTS: [Dialect; 5] = [
    Dialect::Racket,
    Dialect::R6rs,
    Dialect::R7rs,
    Dialect::Chicken,
    Dialect::Guile,
];

const MB: usize = 1_000_000;

/// The workload with this name, if its sources are installed.
pub fn by_name(name: &str) -> Option<String> {
    match name {
        "code" => code(),
        "common" => common(),
        "data" => data(),
        "numbers" => Some(numbers(16 * MB)),
        "graph" => Some(graph(10 * MB)),
        "records" => Some(records(10 * MB)),
        "scripts" => Some(scripts(10 * MB)),
        _ => None,
    }
}

/// The texts of a package's files with one of some endings, in order of name.
pub fn sources(package: &str, endings: &'static [&str]) -> impl Iterator<Item = String> + use<> {
    let listing = Command::new("dpkg")
        .args(["-L", package])
        .output()
        .map(|output| output.stdout)
        .unwrap_or_default();
    let mut paths: Vec<String> = String::from_utf8_lossy(&listing)
        .lines()
        .map(String::from)
        .collect();
    paths.sort();
    let wanted = paths
        .into_iter()
        .filter(move |path| endings.iter().any(|ending| path.ends_with(ending)));
    wanted.filter_map(|path| std::fs::read_to_string(path).ok())
}

/// Joins pieces up to `size`; `None` if they come to less than half of it.
fn join(pieces: impl Iterator<Item = String>, size: usize) -> Option<String> {
    let mut text = String::new();
    for piece in pieces {
        text.extend([&piece, "\n"]);
        if text.len() >= size {
            break;
        }
    }
    (text.len() >= size / 2).then_some(text)
}

fn code() -> Option<String> {
    let bodies = sources("racket-common", &[".rkt"])
        .filter_map(|text| Some(text.strip_prefix("#lang racket/base\n")?.to_owned()));
    // Racket and its specification disagree on `#\x41`, and `#reader` needs Racket code to be run.
    join(
        bodies.filter(|body| {
            !body.contains("#\\x") && read_all(&Arena::new(), body, &Options::default()).is_ok()
        }),
        20 * MB,
    )
}

/// The top-level forms of `text`, each with the comments before it, that every peer reads alike.
fn portable_forms(text: &str) -> String {
    let arena = Arena::new();
    let mut kept = String::new();
    let body = if text.starts_with("#") {
        text.split_once('\n').map_or("", |(_, rest)| rest)
    } else {
        text
    };
    let mut reader = Reader::new(
        body,
        &Options::default().feature(Feature::CurlyBraceAsParen, false),
    );
    let mut start = 0;
    while let Ok(Some(form)) = reader.read(&arena) {
        let piece = &body[std::mem::replace(&mut start, reader.position())..start];
        let agrees = |&dialect: &Dialect| {
            read_all(&arena, piece, &crate::dialect_options(dialect)).is_ok_and(|all| all == [form])
        };
        // CHICKEN's own reader trips over some uses of these comments.
        let is_risky = piece.contains("#;") || piece.contains("#|");
        if !is_risky && lexpr::from_str(piece).is_ok() && PEERS_DIALECTS.iter().all(agrees) {
            kept.extend([piece, "\n"]);
        }
    }
    kept
}

fn common() -> Option<String> {
    let packages = [
        "slib",
        "guile-3.0-libs",
        "scheme-chez-srfi",
        "racket-common",
    ];
    let texts = packages
        .into_iter()
        .flat_map(|package| sources(package, &[".scm", ".sls", ".rkt"]));
    join(texts.map(|text| portable_forms(&text)), 12 * MB)
}

fn data() -> Option<String> {
    join(
        sources("kicad-symbols", &[".kicad_sym"]).filter(|text| text.len() < 500_000),
        20 * MB,
    )
}

/// Lists of 100 numbers, alternately integers of 1 to 9 digits and doubles of 17.
pub fn numbers(size: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let mut text = String::new();
    while text.len() < size {
        for index in 0..50 {
            let digits = rng.u32(1..=9);
            let whole = rng.usize(1..=6);
            let integer = rng.u64(10u64.pow(digits - 1)..10u64.pow(digits));
            let double = rng.u64(10u64.pow(16)..10u64.pow(17)).to_string();
            let before = if index == 0 { "(" } else { " " };
            let sign = if rng.bool() { "-" } else { "" };
            let _ = write!(
                text,
                "{before}{integer} {sign}{}.{}",
                &double[..whole],
                &double[whole..]
            );
        }
        text.push_str(")\n");
    }
    text
}

/// A line for each datum, as a program's data files have: a number, a symbol, a string or a short list.
pub fn tiny(size: usize) -> String {
    let mut rng = Rng::with_seed(3);
    let mut text = String::new();
    while text.len() < size {
        let number = rng.u32(..10_000);
        let name = ["x", "key", "north", "get-value"][rng.usize(..4)];
        let _ = match rng.u8(..4) {
            0 => writeln!(text, "{number}"),
            1 => writeln!(text, "{name}"),
            2 => writeln!(text, "\"{name}\""),
            _ => writeln!(text, "({name} {number})"),
        };
    }
    text
}

/// The sets of files that are read one at a time, with their names.
pub fn files() -> Vec<(&'static str, Vec<String>)> {
    let is_in = |text: &String, language: &str| {
        text.strip_prefix("#lang ")
            .is_some_and(|rest| rest.starts_with(language))
    };
    let all: Vec<_> = sources("racket-common", &[".rkt", ".scrbl"]).collect();
    let set = |language| {
        let reads = |text: &&String| read_all(&Arena::new(), text, &crate::file_options()).is_ok();
        Vec::from_iter(
            all.iter()
                .filter(|text| is_in(text, language))
                .filter(reads)
                .cloned(),
        )
    };
    let mut sets = vec![
        ("Racket", set("racket/base\n")),
        ("Typed Racket", set("typed/racket")),
        ("Scribble", set("scribble/")),
    ];
    sets.retain(|(_, texts)| !texts.is_empty());
    sets
}

/// Lists of 200 labelled nodes, each with a reference to itself and three to earlier ones.
pub fn graph(size: usize) -> String {
    let mut rng = Rng::with_seed(2);
    let mut text = String::new();
    while text.len() < size {
        text.push('(');
        for node in 0..200usize {
            let [a, b, c] = [(); 3].map(|()| rng.usize(..node.max(1)));
            let _ = write!(text, "#{node}=(node {node} #{node}# #{a}# #{b}# #{c}#) ");
        }
        text.push_str(")\n");
    }
    text
}

/// Data in vectors, with tables as association lists, characters, ratios and strings that have escapes.
/// Racket's own `#hash` is left out, so that every peer can read it.
pub fn records(size: usize) -> String {
    const WORDS: [&str; 6] = ["north", "south", "steel", "oak", "spare", "used"];
    const CHARACTERS: [&str; 6] = ["a", "Z", "(", ";", "space", "newline"];
    let mut rng = Rng::with_seed(4);
    let mut text = String::new();
    while text.len() < size {
        text.push_str("#(");
        for _ in 0..20 {
            let [tag, name, note] = [(); 3].map(|()| WORDS[rng.usize(..WORDS.len())]);
            let [id, x, y, z] = [(); 4].map(|()| rng.u32(1..10_000));
            let grade = CHARACTERS[rng.usize(..CHARACTERS.len())];
            let _ = writeln!(
                text,
                r#"  #(item {id} #\{grade} #({x} {y} {z}) (({tag} . {x}/{y}) (name . "{name}\t{id}") (note . "a \"{note}\" one\n")))"#
            );
        }
        text.push_str(")\n");
    }
    text
}

/// Definitions whose names, strings and comments are in Greek, Russian, Japanese and French.
pub fn scripts(size: usize) -> String {
    const WORDS: [[&str; 5]; 4] = [
        ["λίστα", "μήκος", "τιμή", "κόμβος", "άθροισμα"],
        ["список", "длина", "значение", "узел", "сумма"],
        ["リスト", "長さ", "値", "節", "合計"],
        ["liste", "étendue", "valeur", "nœud", "résumé"],
    ];
    let mut rng = Rng::with_seed(5);
    let mut text = String::new();
    while text.len() < size {
        let words = WORDS[rng.usize(..WORDS.len())];
        let [a, b, c, d] = [(); 4].map(|()| words[rng.usize(..words.len())]);
        let number = rng.u32(..100);
        let _ = writeln!(
            text,
            ";; {a} {b} {c} {d}.\n(define ({a}-{b}-{number} {c} {d})\n  (if (null? {c})\n      (error \"{b} {c}: {a} {d}\" {d})\n      (map (λ ({a}) (+ {a} {number})) {c})))\n"
        );
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generated_workloads_have_the_stated_shape() {
        for (text, length, has_cycles) in [(numbers(5000), 100, false), (graph(5000), 200, true)] {
            let arena = Arena::new();
            let lists = read_all(&arena, &text, &Options::default()).unwrap();
            assert!(!lists.is_empty() && lists.iter().all(|list| list.children().len() == length));
            assert_eq!(arena.has_cycles(), has_cycles);
        }
    }

    #[test]
    fn only_forms_that_every_dialect_reads_alike_are_common() {
        assert_eq!(
            portable_forms("#lang racket\n; c\n(a [b]) (#:k) (1+ x) (c:) \"d\""),
            "; c\n(a [b])\n \"d\"\n"
        );
    }
}
