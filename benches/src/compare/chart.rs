//! The chart: a panel of bars for each workload, as SVG.

use std::fmt::Write;

const WIDTH: f64 = 640.0;
const LABELS: f64 = 170.0;
const ROW: f64 = 18.0;

/// Each panel is a workload's name and each reader's MB/s, ours first.
pub fn draw(panels: &[(&str, Vec<(&str, f64)>)]) -> String {
    let fastest = panels
        .iter()
        .flat_map(|(_, bars)| bars)
        .map(|bar| bar.1)
        .fold(1.0, f64::max);
    let mut body = String::new();
    let mut y = 40.0;
    for (workload, bars) in panels {
        let _ = writeln!(
            body,
            r#"<text x="12" y="{}" font-weight="bold">{workload}</text>"#,
            y + 12.0
        );
        for (index, (reader, speed)) in bars.iter().enumerate() {
            let length = speed / fastest * (WIDTH - LABELS - 50.0);
            let baseline = y + 12.0;
            let colour = if index == 0 { "#1f6feb" } else { "#8c959f" };
            let _ = writeln!(
                body,
                r#"<text x="{}" y="{baseline}" text-anchor="end">{reader}</text><rect x="{LABELS}" y="{y}" width="{length:.1}" height="14" fill="{colour}"/><text x="{:.1}" y="{baseline}">{speed:.0}</text>"#,
                LABELS - 8.0,
                LABELS + length + 5.0,
            );
            y += ROW;
        }
        y += 12.0;
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
<text x="12" y="22" font-size="14" font-weight="bold">MB of S-expression text read per second, one thread</text>
{body}</svg>
"#
    )
}
