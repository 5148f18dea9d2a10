//! The DMRS of a reading as an SVG picture: the predicates in a row, and the links as arcs above them.

use std::fmt::Write;

use infimum_mrs::Mrs;
use infimum_mrs::dmrs::{Dmrs, Link};
use unicode_width::UnicodeWidthStr;

use super::escape_markup;

/// The width of a character of a predicate, the least width of a node, and the height of a level of arcs.
const CHARACTER: f64 = 8.1;
const NODE: f64 = 84.0;
const LEVEL: f64 = 24.0;

/// A picture of the dependencies in an MRS, as one `<svg>` element. A node's title has its properties.
pub fn mrs_svg(mrs: &Mrs) -> String {
    let dmrs = Dmrs::from(mrs);
    let (mut texts, mut centres, mut width) = (Vec::new(), Vec::new(), 0.0);
    for node in &dmrs.nodes {
        let constant = node.constant.as_ref().map_or(String::new(), |constant| format!("({constant})"));
        let text = format!("{}{constant}", node.predicate);
        let own = f64::max(NODE, CHARACTER * text.width() as f64 + 18.0);
        texts.push(text);
        centres.push(width + own / 2.0);
        width += own;
    }
    let levels = levels(&dmrs.links, dmrs.nodes.len());
    let base = LEVEL * levels.iter().max().map_or(0, |highest| highest + 1) as f64 + 8.0;
    let height = base + 40.0;
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"graph\" role=\"img\" width=\"{width:.0}\" height=\"{height:.0}\" \
         font-family=\"monospace\" font-size=\"13\" text-anchor=\"middle\" fill=\"currentColor\">"
    );
    for (link, &level) in dmrs.links.iter().zip(&levels) {
        // Higher arcs end nearer to the middle of a node, so that nested ones do not cross.
        let inward = (24.0 / level as f64).copysign(centres[link.to] - centres[link.from]);
        let (from, to, top) =
            (centres[link.from] + inward, centres[link.to] - inward, base - LEVEL * level as f64);
        let _ = write!(
            out,
            "<g class=\"link\"><path d=\"M{from:.0} {base:.0}V{top:.0}H{to:.0}V{base:.0}m-3 -7l3 7l3 -7\" fill=\"none\" \
             stroke=\"currentColor\"/><text x=\"{:.0}\" y=\"{:.0}\" font-size=\"10\">{}/{}</text></g>",
            (from + to) / 2.0,
            top - 3.0,
            escape_markup(&link.role),
            link.scope.name()
        );
    }
    for (at, (node, x)) in dmrs.nodes.iter().zip(centres).enumerate() {
        let properties = node.properties.iter().map(|(name, value)| format!("{name} {value}"));
        let title = node.sort.iter().cloned().chain(properties).collect::<Vec<_>>().join(", ");
        let marks =
            [(dmrs.top, "top"), (dmrs.index, "index")].into_iter().filter(|(node, _)| *node == Some(at));
        let _ = write!(
            out,
            "<g><title>{}</title><text x=\"{x:.0}\" y=\"{:.0}\">{}</text><text x=\"{x:.0}\" y=\"{:.0}\" font-size=\"10\" \
             opacity=\".65\">{}</text></g>",
            escape_markup(&title),
            base + 16.0,
            escape_markup(&texts[at]),
            base + 31.0,
            marks.map(|(_, mark)| mark).collect::<Vec<_>>().join(", ")
        );
    }
    out + "</svg>"
}

/// The level of each link, from 1: above all shorter ones that it overlaps.
fn levels(links: &[Link], nodes: usize) -> Vec<usize> {
    let (mut order, mut levels) = (Vec::from_iter(0..links.len()), vec![0; links.len()]);
    order.sort_by_key(|&at| links[at].from.abs_diff(links[at].to));
    // By the node to the left of each gap.
    let mut taken = vec![0; nodes];
    for at in order {
        let Link { from, to, .. } = links[at];
        let gaps = &mut taken[from.min(to)..from.max(to)];
        levels[at] = gaps.iter().max().unwrap_or(&0) + 1;
        gaps.fill(levels[at]);
    }
    levels
}
