//! The README's chart: size against speed, with a line for each tool and a dot for each level.

use crate::processes::Outcome;

const COLOURS: [(&str, &str); 4] =
    [("gzip", "#6e7781"), ("lz4", "#1a7f37"), ("zstd", "#bc4c00"), ("huff", "#0969da")];
const PANELS: [(f64, &str); 2] = [(56.0, "compress"), (440.0, "decompress")];
const WIDTH: f64 = 330.0;
const TOP: f64 = 64.0;
const HEIGHT: f64 = 300.0;
/// The sizes at the bottom and at the top, in percent.
const SIZES: [f64; 2] = [14.0, 70.0];

fn height_of(percent: f64) -> f64 {
    TOP + HEIGHT * (SIZES[1] / percent).ln() / (SIZES[1] / SIZES[0]).ln()
}

pub fn draw(outcomes: &[Outcome], cpu: &str) -> String {
    let cpu = cpu.replace('&', "&amp;").replace('<', "&lt;");
    let mut lines = vec![
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="790" height="430" font-family="sans-serif" font-size="12" fill="#1f2328">"##.into(),
        r##"<rect width="790" height="430" rx="8" fill="#fff"/>"##.into(),
        r#"<text x="16" y="26" font-size="15" font-weight="bold">Size against speed on everyday files (lower right is better)</text>"#.into(),
        format!(r##"<text x="16" y="420" font-size="11" fill="#59636e">One thread, file to file. The numbers are levels. {cpu}</text>"##),
    ];
    for ((name, colour), x) in COLOURS.into_iter().zip((590..).step_by(48)) {
        lines.push(format!(
            r#"<text x="{x}" y="26" font-weight="bold" fill="{colour}">{name}</text>"#
        ));
    }
    for direction in 0..PANELS.len() {
        draw_panel(outcomes, direction, &mut lines);
    }
    lines.join("\n") + "\n</svg>\n"
}

fn draw_panel(outcomes: &[Outcome], direction: usize, lines: &mut Vec<String>) {
    let (left, title) = PANELS[direction];
    let speeds = outcomes.iter().map(|outcome| outcome.speeds[direction]);
    let least = speeds.clone().fold(f64::MAX, f64::min) / 1.3;
    let most = speeds.fold(0.0, f64::max) * 1.3;
    let across = |speed: f64| left + WIDTH * (speed / least).ln() / (most / least).ln();
    let mut text = |x: f64, y: f64, anchor: &str, text: String| {
        lines.push(format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#));
    };

    text(left + WIDTH / 2.0, TOP - 10.0, "middle", format!("{title}, MB/s"));
    let mut grid = String::new();
    for percent in [15.0, 20.0, 30.0, 40.0, 50.0, 60.0] {
        text(left - 6.0, height_of(percent) + 4.0, "end", format!("{percent}%"));
        grid += &format!("M{left} {:.1}h{WIDTH}", height_of(percent));
    }
    let ticks = [1.0, 10.0, 100.0, 1000.0].into_iter().flat_map(|one| [one, 2.0 * one, 5.0 * one]);
    for speed in ticks.filter(|speed| (least..most).contains(speed)) {
        text(across(speed), TOP + HEIGHT + 18.0, "middle", speed.to_string());
        grid += &format!("M{:.1} {TOP}v{HEIGHT}", across(speed));
    }
    lines.push(format!(r##"<path d="{grid}" stroke="#e6eaef"/>"##));

    for (name, colour) in COLOURS {
        let mut own: Vec<_> =
            outcomes.iter().filter(|outcome| outcome.name.starts_with(name)).collect();
        own.sort_by_key(|outcome| &outcome.name);
        let position =
            |outcome: &Outcome| (across(outcome.speeds[direction]), height_of(outcome.percent));
        let points: Vec<_> = own
            .iter()
            .map(|outcome| position(outcome))
            .map(|(x, y)| format!("{x:.1},{y:.1}"))
            .collect();
        lines.push(format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}"/>"#,
            points.join(" ")
        ));
        for outcome in own {
            let (x, y) = position(outcome);
            let level = &outcome.name[name.len() + 2..][..1];
            lines.push(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="7" fill="{colour}"/>"#));
            lines.push(format!(
                r##"<text x="{x:.1}" y="{:.1}" font-size="10" text-anchor="middle" fill="#fff">{level}</text>"##,
                y + 3.5
            ));
        }
    }
}
