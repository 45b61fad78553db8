//! Draws one suite of the JSON figures as an SVG chart, with a row for each contest.
//!
//! Times run from milliseconds to seconds, so a row shows each rival's time as a multiple of the first entrant's,
//! on a logarithmic scale.

use serde_json::Value;

use crate::Result;

const WIDTH: f64 = 820.0;
/// The edges of the plot.
const LEFT: f64 = 150.0;
const RIGHT: f64 = 680.0;
/// The right edges of the two columns of figures.
const SECONDS: f64 = RIGHT + 66.0;
const LEAD: f64 = RIGHT + 124.0;
const TOP: f64 = 96.0;
const ROW: f64 = 21.0;

/// A colour and an outline for each rival, so that the marks differ to the colour-blind too.
const MARKS: [(&str, &str); 4] = [
    ("#0072b2", "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0"),
    ("#e69f00", "m-4.5-4.5h9v9h-9z"),
    ("#009e73", "m0-6l6 6l-6 6l-6-6z"),
    ("#cc79a7", "m0-6l6 11h-12z"),
];

struct Row<'a> {
    name: &'a str,
    seconds: f64,
    /// Each rival that gave the right answer, with its time as a multiple of `seconds`.
    rivals: Vec<(&'a str, f64)>,
}

impl<'a> Row<'a> {
    /// Nothing if the first entrant has no time to compare with.
    fn of(contest: &'a Value) -> Option<Self> {
        let timed = |entrant: &'a Value| {
            let seconds = entrant["seconds"].as_f64().filter(|&seconds| seconds > 0.0)?;
            Some((entrant["name"].as_str()?, seconds)).filter(|_| entrant["agrees"] == true)
        };
        let (first, others) = contest["entrants"].as_array()?.split_first()?;
        let (_, seconds) = timed(first)?;
        let rivals = others.iter().filter_map(timed).map(|(name, theirs)| (name, theirs / seconds)).collect();
        Some(Self { name: contest["name"].as_str()?, seconds, rivals })
    }

    fn lead(&self) -> Option<f64> {
        self.rivals.iter().map(|&(_, ratio)| ratio).reduce(f64::min)
    }
}

/// The axis, which runs between two powers of two.
struct Scale {
    low: i32,
    high: i32,
}

impl Scale {
    fn holding(rows: &[Row]) -> Self {
        let powers = || rows.iter().flat_map(|row| &row.rivals).map(|(_, ratio)| ratio.log2());
        Self {
            low: powers().fold(0.0, f64::min).floor() as i32,
            high: powers().fold(1.0, f64::max).ceil() as i32,
        }
    }

    fn x(&self, ratio: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * (ratio.log2() - f64::from(self.low)) / f64::from(self.high - self.low)
    }
}

/// The chart of the first suite in these figures.
pub fn draw(figures: &Value) -> Result<String> {
    let contests = figures["suites"][0]["contests"].as_array().filter(|contests| !contests.is_empty());
    let row =
        |contest| Row::of(contest).ok_or_else(|| format!("kawk has no right answer in {}", contest["name"]));
    let rows = contests.ok_or("the figures hold no contest")?.iter().map(row);
    let mut rows = rows.collect::<std::result::Result<Vec<_>, _>>()?;
    rows.sort_by(|a, b| b.lead().unwrap_or(0.0).total_cmp(&a.lead().unwrap_or(0.0)));
    let mut rivals = Vec::new();
    for (name, _) in rows.iter().flat_map(|row| &row.rivals) {
        if !rivals.contains(name) {
            rivals.push(*name);
        }
    }

    let (scale, bottom) = (Scale::holding(&rows), TOP + ROW * rows.len() as f64);
    let height = bottom + 32.0;
    let mut parts = vec![format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"
font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>"##
    )];
    parts.extend(heading(figures, &rivals));
    parts.extend(grid(&scale, rows.len()));
    for (index, row) in rows.iter().enumerate() {
        let y = TOP + ROW * (index as f64 + 0.5);
        parts.push(text(LEFT - 12.0, y, "end", row.name));
        parts.push(text(SECONDS, y, "end", &format!("{:.3} s", row.seconds)));
        parts.extend(row.lead().map(|lead| text(LEAD, y, "end", &format!("{lead:.1}×"))));
        for (index, rival) in rivals.iter().enumerate() {
            let result = row.rivals.iter().find(|(name, _)| name == rival);
            parts.extend(result.map(|&(_, ratio)| mark(index, scale.x(ratio), y)));
        }
    }
    Ok(parts.join("\n") + "\n</svg>\n")
}

fn heading(figures: &Value, rivals: &[&str]) -> Vec<String> {
    let (cores, megabytes) = (&figures["cores"], &figures["megabytes"]);
    let noun = if cores == 1 { "core" } else { "cores" };
    let processor = figures["processor"].as_str().unwrap_or("?");
    let conditions = format!("{cores} {noun} of {processor}; inputs of {megabytes} MB; median times");
    let title = text(16.0, 22.0, "start", "How many times as long as kawk the others take");
    let mut parts = vec![
        format!(r#"<g font-size="17" font-weight="bold">{title}</g>"#),
        text(16.0, 45.0, "start", &conditions),
        text(SECONDS, TOP - 12.0, "end", "kawk"),
        text(LEAD, TOP - 12.0, "end", "lead"),
    ];
    for (index, name) in rivals.iter().enumerate() {
        let x = RIGHT - 90.0 * (rivals.len() - index) as f64;
        parts.extend([mark(index, x, TOP - 20.0), text(x + 11.0, TOP - 20.0, "start", name)]);
    }
    parts
}

fn grid(scale: &Scale, rows: usize) -> Vec<String> {
    let band = |index: usize| {
        let y = TOP + ROW * index as f64;
        format!(r##"<rect x="8" y="{y}" width="{}" height="{ROW}" fill="#f4f5f6"/>"##, WIDTH - 16.0)
    };
    let bottom = TOP + ROW * rows as f64;
    let mut parts: Vec<_> = (0..rows).step_by(2).map(band).collect();
    for power in scale.low..=scale.high {
        let ratio = 2f64.powi(power);
        let x = scale.x(ratio);
        let (colour, label) =
            if power == 0 { ("#222", "kawk".into()) } else { ("#d0d3d6", format!("{ratio}×")) };
        parts.push(format!(r#"<path d="M{x:.1} {TOP}V{bottom}" stroke="{colour}"/>"#));
        parts.push(text(x, bottom + 14.0, "middle", &label));
    }
    parts
}

fn mark(rival: usize, x: f64, y: f64) -> String {
    let (colour, outline) = MARKS[rival % MARKS.len()];
    format!(r#"<path d="M{x:.1} {y:.1}{outline}" fill="{colour}" fill-opacity="0.9"/>"#)
}

/// Text whose middle is at the height `y`.
fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x:.1}" y="{:.1}" text-anchor="{anchor}">{words}</text>"#, y + 4.5)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_right_answers_are_compared() {
        let contest = json!({ "name": "a", "entrants": [
            { "name": "first", "seconds": 2.0, "agrees": true },
            { "name": "wrong", "seconds": 1.0, "agrees": false },
            { "name": "absent", "failed": true },
            { "name": "slow", "seconds": 6.0, "agrees": true },
        ] });
        let rows = [Row::of(&contest).unwrap()];
        assert_eq!(rows[0].rivals, [("slow", 3.0)]);
        let scale = Scale::holding(&rows);
        assert_eq!([scale.x(1.0), scale.x(4.0)], [LEFT, RIGHT]);
    }
}
