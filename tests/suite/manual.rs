//! The manual's C samples are parts of programs that other tests compile and run.

fn c_samples(page: &str) -> Vec<&str> {
    let blocks = page.split("```c\n").skip(1);
    blocks.filter_map(|rest| rest.split("```").next()).collect()
}

fn without_indentation(text: &str) -> String {
    Vec::from_iter(text.lines().map(str::trim)).join("\n")
}

#[test]
fn each_sample_of_the_tutorial_is_in_a_tested_program() {
    let programs = [
        include_str!("../../reader-ffi/examples/small/host.c"),
        include_str!("../c/loop.c"),
    ]
    .map(without_indentation);
    let samples = c_samples(include_str!("../../docs/embedding.md"));
    assert!(samples.len() >= 9);
    for sample in samples.into_iter().map(without_indentation) {
        assert!(
            programs.iter().any(|program| program.contains(&sample)),
            "{sample}"
        );
    }
}

#[test]
fn the_tutorial_counts_the_lines_of_its_host() {
    let host = include_str!("../../reader-ffi/examples/small/host.c");
    let (_, rest) = host.split_once("/* The rest of the host. */").unwrap();
    let (steps, _) = rest.split_once("/* A program that uses it. */").unwrap();
    let is_code = |line: &&str| !line.is_empty() && !line.starts_with("/*");
    let count = steps.lines().filter(is_code).count();
    assert!(include_str!("../../docs/embedding.md").contains(&format!("take {count} lines")));
}
