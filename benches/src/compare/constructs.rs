//! The table of constructs: each one inside long lists, beside Chez Scheme's `read`.

use std::io;
use std::path::Path;

use reader_benches::c_abi::Host;
use reader_benches::constructs::{self, Construct, PER_LIST};
use reader_core::Dialect;

use crate::peers::{self, Outcome};
use crate::seconds;

const LISTS: usize = 2000;
const ROUNDS: usize = 3;
/// How many times we read the text in a round, which is as many times as Chez does.
const RUNS: usize = 5;

/// Our least time and Chez's, in nanoseconds for each copy of the construct. The two take turns.
fn measure(construct: &Construct, file: &Path) -> io::Result<(f64, Option<f64>)> {
    let text = construct.in_lists(LISTS);
    std::fs::write(file, &text)?;
    let mut host = Host::new(construct.dialect, construct.feature);
    let mut ours = f64::MAX;
    let mut chez = None::<f64>;
    for _ in 0..ROUNDS {
        for _ in 0..RUNS {
            ours = ours.min(seconds(|| host.whole_without_resets(&text)));
        }
        if construct.dialect == Dialect::Chez
            && let Outcome::Read { seconds, .. } = peers::measure("Chez", &text, file)
        {
            chez = Some(chez.map_or(seconds, |least| least.min(seconds)));
        }
    }
    let nanoseconds_each = |seconds: f64| seconds * 1e9 / (LISTS * PER_LIST) as f64;
    Ok((nanoseconds_each(ours), chez.map(nanoseconds_each)))
}

/// The count that `counts --record` has written for a construct.
fn instructions(name: &str) -> &'static str {
    let mut lines = include_str!("../../counts.tsv").lines();
    lines
        .find_map(|line| line.strip_prefix(name)?.strip_prefix('\t'))
        .unwrap_or("–")
}

pub fn print_table(folder: &Path) -> io::Result<()> {
    println!("\n| Construct | Text | Instructions | Ours, ns | Chez, ns | Times as fast |");
    println!("| --- | --- | ---: | ---: | ---: | ---: |");
    let mut ratios = Vec::new();
    for construct in constructs::all() {
        let (ours, chez) = measure(&construct, &folder.join("construct.ss"))?;
        let beside_chez = match chez {
            Some(chez) => format!("{chez:.0} | {:.1}", chez / ours),
            None => "– | –".into(),
        };
        ratios.extend(chez.map(|chez| chez / ours));
        let Construct { name, text, .. } = construct;
        let text = text.replace('|', "\\|");
        println!(
            "| {name} | `` {text} `` | {} | {ours:.0} | {beside_chez} |",
            instructions(name)
        );
    }
    if !ratios.is_empty() {
        let mean_log = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
        println!(
            "\nThe geometric mean of the {} ratios is {:.1}.",
            ratios.len(),
            mean_log.exp()
        );
    }
    Ok(())
}
