//! Runs the manual's `console` samples, and compares what they print with what the manual shows.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

/// Runs the commands of one sample in an empty folder. Gives what they printed, and what the sample shows.
fn run_sample(sample: &str) -> (String, String) {
    let mut script = String::from("exec 2>&1\n");
    let mut shown = String::new();
    for line in sample.split_inclusive('\n') {
        match line.strip_prefix("$ ").or(line.strip_prefix("> ")) {
            Some(command) => script += command,
            None => shown += line,
        }
    }
    let programs = Path::new(env!("CARGO_BIN_EXE_reader-cli"))
        .parent()
        .unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let folder = tempfile::tempdir().unwrap();
    let output = Command::new("sh")
        .args(["-c", &script])
        .env("PATH", path)
        .current_dir(&folder)
        .output()
        .unwrap();
    (String::from_utf8(output.stdout).unwrap(), shown)
}

#[test]
fn each_sample_prints_what_the_manual_shows() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let docs = std::fs::read_dir(root.join("docs")).unwrap();
    let pages = docs.map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in pages.chain([root.join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        for rest in text.split("```console\n").skip(1) {
            let (printed, shown) = run_sample(rest.split("```").next().unwrap());
            assert_eq!(printed, shown, "in {}", page.display());
            count += 1;
        }
    }
    assert!(count >= 4);
}
