//! Compares our readtables with Racket's: each mode on each kind of character, over a set of texts.
//!
//! Usage: `readtables [MOST_TO_SHOW]`. It needs `racket`, and fails on a difference that is not a listed departure.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::{Command, ExitCode, Stdio};

use reader_core::{Arena, Macro, Nested, Options, Outcome, Reader, Readtable};

/// One or two characters of each kind that the reader tells apart.
const KEYS: &str = "aλ1+-.#|\\\"'`,;()[]{} @etxh:%=&/";
/// What a key is mapped like.
const LIKES: &str = "a1+.#|\\\"'`,;()[]{} ";
const ACTIONS: [&str; 3] = ["constant", "comment", "again"];

/// In each text, `?` stands for the key. A text without one is used if the key is in it.
const TEXTS: &[&str] = &[
    "?",
    "? b",
    "?b",
    "b?",
    "b?c",
    "?b?",
    "?b\" c",
    "?b c? d",
    "?b\nc",
    "(b ? c)",
    "(b?c)",
    "(b ?)",
    "(? b)",
    "(b . ?)",
    "(b ? c ? d)",
    "(b .? c)",
    "(b ?. c)",
    "?b c)",
    "?b c]",
    "?b c}",
    "(b c?",
    "[b c?",
    "{b c?",
    "'?b",
    "'? b",
    "#;? b c",
    "?2",
    "2?",
    "2?5",
    "?.5",
    "2.?",
    "-?",
    "#x?",
    "#x2?",
    "#?",
    "#?b",
    "#? b",
    "#?b c)",
    "#2?b)",
    "#2?b]",
    "#(b ? c)",
    "#(b c?",
    "?t",
    "?(b)",
    "?\\b",
    "?:b",
    "?|b|# c",
    "#t?",
    "#t? b",
    "#\\? b",
    "#\\b? c",
    "#:?",
    "#:b?c",
    "#%b?c",
    "\"b?c\"",
    "|b?c|",
    "b\\?c",
    ";?\nb",
    "#|?|# b",
    ",?b",
    "?@b",
    "#hash?(b . c))",
    "#hash(?b . c))",
    "#hash((b ? c))",
    "#hash((b . c?)",
    "#hash(? (b . c))",
    "#s?b c)",
    "#fl?2)",
    "#&?b",
    "#0=(b ? #0#)",
    "(b . c)",
    "(b . c . d)",
    "1.5",
    "+1",
    "-1/2",
    "1e1",
    "1@1",
    "#e1.5",
    "#x1a",
    "#t",
    "#true",
    "#1(b)",
    "#1=(b . #1#)",
    "#hash((b . c))",
    "#rx\"b\"",
    "#\"b\"",
    "#'b",
    "#,@b",
    "`(b ,c ,@d)",
    "(b [c] {d})",
    "...",
    "#<<b\nc\nb\n",
];

#[derive(Clone)]
struct Case {
    key: char,
    mode: &'static str,
    action: String,
    text: String,
}

fn cases() -> Vec<Case> {
    let mut tables = Vec::new();
    for key in KEYS.chars() {
        tables.extend(LIKES.chars().map(|like| (key, "like", like.to_string())));
        for mode in ["terminating", "non-terminating", "dispatch", "unmapped"] {
            tables.extend(ACTIONS.map(|action| (key, mode, action.to_owned())));
        }
    }
    let mut cases = Vec::new();
    for (key, mode, action) in tables {
        let texts = TEXTS.iter().map(|text| text.replace('?', &key.to_string()));
        cases.extend(texts.filter(|text| text.contains(key)).map(|text| Case {
            key,
            mode,
            action: action.clone(),
            text,
        }));
    }
    cases
}

fn action(name: &str) -> Macro {
    match name {
        "constant" => Macro::new(async |port| Ok(Outcome::Datum(port.build().symbol("U")?))),
        "comment" => Macro::new(async |_| Ok(Outcome::Comment)),
        _ => Macro::new(async |port| {
            let again = Nested::new()
                .start(port.char())
                .first_table(Readtable::new())
                .stop_at_comments();
            match port.read_with(&again).await? {
                reader_core::Found::Datum(datum) => Ok(Outcome::Datum(datum)),
                reader_core::Found::Comment => Ok(Outcome::Comment),
                _ => Err(port.end_error("the input ended")),
            }
        }),
    }
}

impl Case {
    fn options(&self) -> Options {
        let plain = Readtable::new();
        Options::default().readtable(match self.mode {
            "like" => plain.with_like(
                self.key,
                self.action.chars().next().expect("it is a character"),
                &plain,
            ),
            "terminating" => plain.with_terminating(self.key, action(&self.action)),
            "non-terminating" => plain.with_non_terminating(self.key, action(&self.action)),
            "dispatch" => plain.with_dispatch(self.key, action(&self.action)),
            _ => plain.with_unmapped(action(&self.action)),
        })
    }
}

/// The datums of `text` as we write them, and then `!error` if reading fails.
fn show(text: &str, options: &Options) -> String {
    let arena = Arena::new();
    let mut shown = Vec::new();
    for datum in Reader::new(text, options).datums(&arena) {
        shown.push(datum.as_ref().map_or("!error".into(), ToString::to_string));
        if datum.is_err() {
            break;
        }
    }
    shown.join(" ")
}

fn ask_racket(cases: &[Case]) -> Vec<String> {
    let script = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/conformance/oracles/readtables.rkt"
    );
    let mut command = Command::new("racket");
    let mut racket = command
        .arg(script)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("racket starts");
    let mut input = racket.stdin.take().expect("it is piped");
    let output = std::thread::scope(|scope| {
        scope.spawn(move || {
            for Case {
                key,
                mode,
                action,
                text,
            } in cases
            {
                writeln!(input, "{}", serde_json::json!([key, mode, action, text]))
                    .expect("racket reads on");
            }
        });
        racket.wait_with_output().expect("racket ends")
    });
    let lines = String::from_utf8(output.stdout).expect("JSON is UTF-8");
    let answers: Vec<String> = lines
        .lines()
        .map(|line| serde_json::from_str(line).expect("it is a string"))
        .collect();
    assert_eq!(answers.len(), cases.len(), "racket stopped early");
    answers
}

/// The departure that explains a difference, if any. `docs/extending.md` gives the reason for each.
fn departure(case: &Case) -> Option<&'static str> {
    let Case {
        key,
        mode,
        action,
        text,
    } = case;
    let is_like = |like: &str| *mode == "like" && action == like;
    let has_dot_in_list = text.contains("(b ") && text.contains('.');
    Some(match *key {
        _ if is_like("|") && text.contains('|') => "two kinds of bar",
        '%' if text.contains("#%") => "a mapped `%` after `#`",
        '#' if is_like("1") => "`#` like a digit",
        _ if is_like(".") && text.starts_with("#x") => "a digit like a dot",
        _ if text.starts_with("#fl") && (*key == '(' || is_like("(")) => "the opener of `#fl`",
        'x' if is_like("(") && text.starts_with("#sx") => "a longer `#` form",
        '\'' | '`' | ',' | '(' if action == "again" => "the reach of a first table",
        _ if *mode == "unmapped" && action == "comment" && has_dot_in_list => {
            "a comment before a dot"
        }
        _ => return None,
    })
}

fn main() -> ExitCode {
    let most_to_show = std::env::args()
        .nth(1)
        .map_or(20, |count| count.parse().expect("it is a count"));
    let cases = cases();
    let mut counts = BTreeMap::<&str, usize>::new();
    for (case, answer) in cases.iter().zip(ask_racket(&cases)) {
        // Racket's text is read back, so that both sides are spelled by one writer.
        let racket = show(&answer, &Options::default());
        let ours = show(&case.text, &case.options());
        let verdict = if racket == ours {
            "agree"
        } else {
            departure(case).unwrap_or("differ")
        };
        let count = counts.entry(verdict).or_default();
        *count += 1;
        if verdict == "differ" && *count <= most_to_show {
            let Case {
                key,
                mode,
                action,
                text,
            } = case;
            println!("{key:?}\t{mode} {action}\t{text:?}\tRacket: {racket:?}\tours: {ours:?}");
        }
    }
    println!("readtables: {} cases: {counts:?}", cases.len());
    ExitCode::from(u8::from(counts.contains_key("differ")))
}
