//! The two sides of a theorem as an SVG figure. Floating point only places the marks.

use super::escape;
use super::math::Math;
use super::proof::assignment;
use crate::elaborate::tree::ExprKind;
use crate::evaluate::{Along, Sweep, SweepPoint};
use num_traits::ToPrimitive;

const WIDTH: f64 = 440.0;
const HEIGHT: f64 = 250.0;
/// The edges of the area that holds the curves.
const LEFT: f64 = 56.0;
const RIGHT: f64 = WIDTH - 12.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = HEIGHT - 46.0;
const MOST_INTERVALS: f64 = 6.0;
/// Values that are larger, or that differ by less than its inverse, are not drawn.
const LARGEST: f64 = 1e200;
const SIDES: [&str; 2] = ["left", "right"];

/// Ticks at `first..=last` times `digit` times ten to the `exponent`.
struct Scale {
    first: i64,
    last: i64,
    digit: i64,
    exponent: i32,
    step: f64,
}

impl Scale {
    /// It takes in 0. Only multiplication and division are used, as they round alike everywhere.
    fn spanning(values: impl Iterator<Item = f64>) -> Option<Self> {
        let (low, high) = values.fold((0.0, 0.0), |(lo, hi), v| (v.min(lo), v.max(hi)));
        let least = (high - low) / MOST_INTERVALS;
        if !(1.0 / LARGEST..LARGEST).contains(&least) {
            return None;
        }
        let (mut unit, mut exponent) = (1.0, 0);
        while unit > least {
            (unit, exponent) = (unit / 10.0, exponent - 1);
        }
        while unit * 10.0 <= least {
            (unit, exponent) = (unit * 10.0, exponent + 1);
        }
        let (digit, exponent, step) =
            match [1, 2, 5].into_iter().find(|&d| d as f64 * unit >= least) {
                Some(digit) => (digit, exponent, digit as f64 * unit),
                None => (1, exponent + 1, 10.0 * unit),
            };
        let (first, last) = ((low / step).floor() as i64, (high / step).ceil() as i64);
        Some(Self { first, last, digit, exponent, step })
    }

    fn height(&self, value: f64) -> f64 {
        let share = (value / self.step - self.first as f64) / (self.last - self.first) as f64;
        BOTTOM - share * (BOTTOM - TOP)
    }

    fn label(&self, tick: i64) -> String {
        let (size, sign) = ((tick * self.digit).abs(), if tick < 0 { "−" } else { "" });
        let places = self.exponent.unsigned_abs();
        match self.exponent {
            _ if tick == 0 => "0".to_owned(),
            0..=3 => format!("{sign}{}", size * 10i64.pow(places)),
            -3..0 => {
                let unit = 10i64.pow(places);
                format!("{sign}{}.{:02$}", size / unit, size % unit, places as usize)
            }
            exponent => format!("{sign}{size}e{exponent}"),
        }
    }
}

/// A wide ring and a small dot, so that both show where the sides are equal.
fn mark(side: usize, x: f64, y: f64) -> String {
    format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{}\"/>", [5.5, 2.5][side])
}

fn curve(side: usize, places: &[(f64, f64)], marked: &[(f64, f64)]) -> String {
    let line: Vec<_> = places.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    let marks: String = marked.iter().map(|&(x, y)| mark(side, x, y)).collect();
    format!("<g class=\"{}\"><polyline points=\"{}\"/>{marks}</g>", SIDES[side], line.join(" "))
}

fn chart(points: &[SweepPoint], axis: &str) -> Option<String> {
    let near = |point: &SweepPoint| {
        let [left, right] = point.sides.each_ref().map(|side| side.near.to_big().to_f64());
        Some([left?, right?])
    };
    let values = points.iter().map(near).collect::<Option<Vec<_>>>()?;
    let scale = Scale::spanning(values.iter().flatten().copied())?;
    let (first, last) = (points.first()?.size, points.last()?.size);
    let across = |size: i64| {
        LEFT + 10.0 + (size - first) as f64 / (last - first) as f64 * (RIGHT - LEFT - 20.0)
    };

    let mut svg = format!(
        "<svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=\"img\" aria-label=\"Both sides against {axis}\">\n"
    );
    for tick in scale.first..=scale.last {
        let (y, label) = (scale.height(tick as f64 * scale.step), scale.label(tick));
        svg += &format!(
            "<path class=\"grid\" d=\"M{} {y:.1}H{RIGHT}\"/><text class=\"y\" x=\"{}\" y=\"{:.1}\">{label}</text>\n",
            LEFT - 4.0,
            LEFT - 8.0,
            y + 4.0,
        );
    }
    let ticks = 32 / last.to_string().len().max(2) as i64;
    for size in (first..=last).step_by(((last - first) / ticks.max(1) + 1) as usize) {
        let (x, y) = (across(size), BOTTOM + 19.0);
        svg += &format!(
            "<path class=\"axis\" d=\"M{x:.1} {BOTTOM}v5\"/><text x=\"{x:.1}\" y=\"{y}\">{size}</text>\n"
        );
    }
    let (x, y) = ((LEFT + RIGHT) / 2.0, HEIGHT - 7.0);
    svg += &format!(
        "<path class=\"axis\" d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\"/><text x=\"{x}\" y=\"{y}\">{axis}</text>\n"
    );
    for side in 0..SIDES.len() {
        let place =
            |(at, value): (&SweepPoint, &[f64; 2])| (across(at.size), scale.height(value[side]));
        let places: Vec<_> = points.iter().zip(&values).map(place).collect();
        svg += &(curve(side, &places, &places) + "\n");
    }
    Some(svg + "</svg>\n")
}

/// `math` has the theorem's parameters in scope.
pub(super) fn figure(math: &mut Math, sweep: &Sweep) -> Option<String> {
    let names = escape(&sweep.varied.join(" and "));
    let (axis, mut caption) = match sweep.along {
        Along::Value => (names, String::new()),
        Along::Length => {
            (format!("length of {names}"), "one random input of each length".to_owned())
        }
        Along::Size => (
            format!("size of {names}"),
            "one random input of each size, counted in inner nodes".to_owned(),
        ),
    };
    if !caption.is_empty() {
        caption = format!(" on {caption}");
    }
    if !sweep.fixed.is_empty() {
        caption += &format!(", with {} held fixed", assignment(&sweep.fixed));
    }
    let mut html = format!("<figure>\n{}<figcaption>\n", chart(&sweep.points, &axis)?);

    for (side, name) in SIDES.into_iter().enumerate() {
        let label = match &sweep.claim.kind {
            ExprKind::Binary(_, left, right) => math.expr([left, right][side]).html(),
            _ => format!("the {name} side"),
        };
        let key = curve(side, &[(0.0, 8.0), (36.0, 8.0)], &[(18.0, 8.0)]);
        html += &format!(
            "<div class=\"key\"><svg viewBox=\"0 0 36 16\" role=\"img\" aria-label=\"{name} side\">{key}</svg><p class=\"line\">{label}</p></div>\n"
        );
    }
    let has_bounds = sweep.points.iter().flat_map(|point| &point.sides).any(|side| side.is_bound);
    let (how, bounds) = match has_bounds {
        true => (
            "",
            " Where a run was cut off, the point is only a lower bound, and its value says “at least”.",
        ),
        false => (", computed exactly", ""),
    };
    let input = if sweep.along == Along::Value { "" } else { "<th>input</th>" };
    html += &format!(
        "<p class=\"sample\">Both sides{how}{caption}.{bounds}</p>\n\
         <details><summary>The values</summary><table>\n\
         <tr><th>{axis}</th>{input}<th>left side</th><th>right side</th></tr>\n"
    );
    for SweepPoint { size, inputs, sides: [left, right] } in &sweep.points {
        let input = if input.is_empty() {
            String::new()
        } else {
            format!("<td>{}</td>", assignment(inputs))
        };
        let (left, right) = (escape(&left.exact), escape(&right.exact));
        html += &format!("<tr><td>{size}</td>{input}<td>{left}</td><td>{right}</td></tr>\n");
    }
    Some(html + "</table></details>\n</figcaption>\n</figure>\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64]) -> Option<String> {
        let scale = Scale::spanning(values.iter().copied())?;
        Some((scale.first..=scale.last).map(|tick| scale.label(tick)).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(labels(&[1.0, 78.0]).unwrap(), "0 20 40 60 80");
        assert_eq!(labels(&[-0.25, 0.75]).unwrap(), "−0.4 −0.2 0 0.2 0.4 0.6 0.8");
        assert_eq!(labels(&[4.7e8]).unwrap(), "0 1e8 2e8 3e8 4e8 5e8");
    }

    #[test]
    fn values_that_no_scale_can_show_get_none() {
        assert_eq!(labels(&[0.0]), None);
        assert_eq!(labels(&[1.0, f64::INFINITY]), None);
    }
}
