//! Masks: stretches of a line that rewriting may move but not change, split, drop or double.

use std::ops::Range;

use super::Piece;

/// How a byte stands to the masked stretches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mask {
    Outside,
    First,
    /// Bound to the byte before it.
    Later,
}

/// Masks a stretch, joining it to any that it overlaps.
pub(super) fn protect(stretch: &mut [Mask]) {
    if let Some((first, later)) = stretch.split_first_mut() {
        if *first == Mask::Outside {
            *first = Mask::First;
        }
        later.fill(Mask::Later);
    }
}

/// Whether replacing `matched` leaves every masked stretch intact. `group` says what each group matched.
pub(super) fn allows(
    masks: &[Mask],
    matched: Range<usize>,
    pieces: &[Piece],
    group: impl Fn(u8) -> Option<Range<usize>>,
) -> bool {
    let is_bound = |byte: usize| masks.get(byte) == Some(&Mask::Later);
    let mut copies = Vec::new();
    // The byte that follows, in the old line, whatever the new line ends with so far.
    let mut successor = Some(matched.start);
    for piece in pieces {
        match piece {
            Piece::Literal(_) => successor = None,
            Piece::Group(number) => {
                let Some(copy) = group(*number).filter(|copy| !copy.is_empty()) else { continue };
                if is_bound(copy.start) && successor != Some(copy.start) {
                    return false;
                }
                successor = Some(copy.end);
                copies.push(copy);
            }
        }
    }
    let is_kept_once = |byte: usize| {
        copies.iter().filter(|copy| copy.contains(&byte)).count() == usize::from(matched.contains(&byte))
    };
    let mut touched = matched.clone().chain(copies.iter().cloned().flatten());
    (!is_bound(matched.end) || successor == Some(matched.end))
        && touched.all(|byte| masks[byte] == Mask::Outside || is_kept_once(byte))
}
