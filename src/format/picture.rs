//! Trees as SVG pictures.
//!
//! Each subtree has a strip of its own, as wide as its widest part, so nothing overlaps. The words stand in
//! one line at the bottom. Text is monospaced, which makes its width known without a font at hand.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use crate::Derivation;

/// The sizes of the fonts, in pixels.
const LARGE: f64 = 14.0;
const SMALL: f64 = 10.0;
/// The width of a character, as a share of the font's size.
const CHARACTER: f64 = 0.62;
/// The room between the texts of two neighbours, and around the picture.
const GAP: f64 = 12.0;
/// The height of a line between a mother and her daughters.
const BRANCH: f64 = 20.0;

/// A node of a tree that is given as a list, in which each node is followed by its subtrees.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutlineNode {
    /// The number of nodes above it.
    pub depth: usize,
    /// The category, such as `NP`.
    pub label: Option<String>,
    /// The rule or the entry.
    pub name: String,
    /// The words of an entry.
    pub form: Option<String>,
}

/// A picture of a derivation, as one `<svg>` element that can stand in a file or inside HTML.
///
/// It is drawn in `currentColor`. Each node is a `<g class="node">` with its number in pre-order as `data-node`.
///
/// ```
/// use infimum::{Engine, Grammar, Options};
///
/// let mut options = Options::default();
/// options.labels = true;
/// let answer = Grammar::open("starter", Engine::Jit)?.parser().parse("Kim sleeps.", &options);
/// let picture = infimum::format::tree_svg(&answer.results[0].derivation);
/// assert!(picture.starts_with("<svg") && picture.contains(">NP<") && picture.contains(">sleeps<"));
/// # Ok::<(), infimum::Error>(())
/// ```
pub fn tree_svg(derivation: &Derivation) -> String {
    let (mut outline, mut pending) = (Vec::new(), vec![(derivation, 0)]);
    while let Some((node, depth)) = pending.pop() {
        let (label, name) = (node.label.clone().filter(|label| label != "?"), node.name.clone());
        outline.push(OutlineNode { depth, label, name, form: node.form() });
        pending.extend(node.daughters().iter().rev().map(|daughter| (daughter, depth + 1)));
    }
    outline_svg(&outline)
}

/// As [`tree_svg`], for a tree that is not held as a [`Derivation`].
pub fn outline_svg(outline: &[OutlineNode]) -> String {
    let (places, width) = lay_out(outline);
    let text_height = SMALL + 3.0 + if outline.iter().any(|node| node.label.is_some()) { LARGE } else { 0.0 };
    let top = |row: usize| GAP / 2.0 + row as f64 * (text_height + BRANCH);
    let words = top(places.iter().map(|place| place.row + 1).max().unwrap_or(0));
    let height = words + LARGE + GAP;
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"tree\" role=\"img\" width=\"{width:.0}\" \
         height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"monospace\" \
         font-size=\"{LARGE}\" text-anchor=\"middle\" fill=\"currentColor\">"
    );
    let line = |style: &str, (x1, y1): (f64, f64), (x2, y2): (f64, f64)| {
        format!(
            "<path d=\"M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}\" stroke=\"currentColor\" opacity=\".5\"{style}/>"
        )
    };
    for (number, (node, place)) in outline.iter().zip(&places).enumerate() {
        let (x, y) = (place.centre, top(place.row));
        if let Some(mother) = place.mother {
            out += &line("", (places[mother].centre, y - BRANCH), (x, y));
        }
        let text = |y: f64, style: &str, text: &str| {
            format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>", escape_markup(text))
        };
        let _ = write!(out, "<g class=\"node\" data-node=\"{number}\">");
        if let Some(label) = &node.label {
            out += &text(y + LARGE - 1.0, "font-weight=\"bold\"", label);
        }
        out += &text(y + text_height - 4.0, &format!("font-size=\"{SMALL}\""), &node.name);
        if let Some(form) = &node.form {
            out += &line(" stroke-dasharray=\"2 3\"", (x, y + text_height), (x, words));
            out += &text(words + LARGE, "class=\"word\" font-style=\"italic\"", form);
        }
        out += "</g>";
    }
    out + "</svg>"
}

/// Text that stays text in XML and HTML, also in a quoted attribute. What XML forbids becomes U+FFFD.
pub fn escape_markup(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            '\'' => out += "&#39;",
            '\t' | '\n' | '\r' => out.push(character),
            ..' ' | '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(character),
        }
    }
    out
}

/// Where a node stands.
#[derive(Clone, Copy, Default)]
struct Place {
    mother: Option<usize>,
    row: usize,
    /// The width of its own texts, of its daughters' strips, and of its strip.
    own: f64,
    below: f64,
    strip: f64,
    left: f64,
    centre: f64,
}

/// The place of each node, and the width of all.
fn lay_out(outline: &[OutlineNode]) -> (Vec<Place>, f64) {
    let (mut places, mut ancestors) = (Vec::new(), Vec::new());
    for (number, node) in outline.iter().enumerate() {
        ancestors.truncate(node.depth);
        let large = node.label.iter().chain(&node.form).map(|text| text.width()).max().unwrap_or(0);
        let own = GAP + CHARACTER * f64::max(LARGE * large as f64, SMALL * node.name.width() as f64);
        places.push(Place {
            mother: ancestors.last().copied(),
            row: ancestors.len(),
            own,
            ..Place::default()
        });
        ancestors.push(number);
    }
    for number in (0..places.len()).rev() {
        let Place { mother, own, below, .. } = places[number];
        places[number].strip = own.max(below);
        mother.into_iter().for_each(|mother| places[mother].below += own.max(below));
    }
    // Where the next daughter of each node starts, and the next root.
    let (mut free, mut width) = (Vec::new(), 0.0);
    for place in &mut places {
        let next = place.mother.map_or(&mut width, |mother| &mut free[mother]);
        place.left = std::mem::replace(next, *next + place.strip);
        free.push(place.left + (place.strip - place.below) / 2.0);
    }
    // A mother stands midway between her outer daughters, as far as her strip allows.
    let mut outer: Vec<Option<(f64, f64)>> = vec![None; places.len()];
    for (number, place) in places.iter_mut().enumerate().rev() {
        let middle = outer[number].map_or(place.left, |(first, last)| (first + last) / 2.0);
        place.centre =
            middle.max(place.left + place.own / 2.0).min(place.left + place.strip - place.own / 2.0);
        if let Some(mother) = place.mother {
            outer[mother] = Some((place.centre, outer[mother].map_or(place.centre, |(_, last)| last)));
        }
    }
    (places, width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn texts_in_a_row_never_overlap() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut outline = vec![OutlineNode::default()];
            for _ in 0..random.usize(..30) {
                let depth = random.usize(1..=outline[outline.len() - 1].depth + 1);
                outline.push(OutlineNode {
                    depth,
                    name: "字".repeat(random.usize(..12)),
                    ..Default::default()
                });
            }
            let (places, width) = lay_out(&outline);
            let mut ends = vec![0.0; places.len()];
            for Place { row, own, centre, .. } in places {
                assert!(centre - own / 2.0 > ends[row] - 1e-6 && centre + own / 2.0 < width + 1e-6);
                ends[row] = centre + own / 2.0;
            }
        }
    }

    #[test]
    fn markup_in_a_word_stays_text() {
        let node = OutlineNode { name: "a&b".into(), form: Some("<i>\u{1}".into()), ..Default::default() };
        let picture = outline_svg(&[node]);
        assert!(picture.contains(">a&amp;b<") && picture.contains(">&lt;i&gt;\u{fffd}<"), "{picture}");
    }
}
