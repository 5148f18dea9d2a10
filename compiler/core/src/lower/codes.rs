//! Sixteen-bit codes for types, on which vector instructions find GLBs.
//!
//! Each type without subtypes gets one bit, and every other type the bits of those below it. Two types with
//! a GLB therefore always share a bit. The converse cannot hold for all pairs, so the bits are given out,
//! as in colouring a graph, to keep apart the types that clash most often.

use infimum_machine::{Hierarchy, TypeId};
use rustc_hash::FxHashMap;

/// Pairs of types without a GLB, each with how much it is worth to tell them apart.
pub type Rivals = FxHashMap<[TypeId; 2], f64>;

/// A code for each folded type.
pub fn codes(hierarchy: &Hierarchy, children: &[Vec<u32>], rivals: &Rivals) -> Vec<u16> {
    let mut colouring =
        Colouring { rivals: vec![Vec::new(); children.len()], codes: vec![0; children.len()] };
    let mut pairs: Vec<_> =
        rivals.iter().filter(|(pair, _)| pair.iter().all(|&ty| !hierarchy.is_string(ty))).collect();
    pairs.sort_by_key(|&(pair, _)| pair);
    for (&[a, b], &weight) in pairs {
        colouring.rivals[a.index()].push((b.index(), weight));
        colouring.rivals[b.index()].push((a.index(), weight));
    }
    // For each leaf, the types at or above it that have rivals.
    let mut above = vec![Vec::new(); children.len()];
    for ty in hierarchy.types().filter(|ty| !colouring.rivals[ty.index()].is_empty()) {
        hierarchy
            .below(ty)
            .filter(|leaf| children[leaf.index()].is_empty())
            .for_each(|leaf| above[leaf.index()].push(ty.index()));
    }
    let leaves: Vec<usize> = (0..children.len()).filter(|&ty| children[ty].is_empty()).collect();
    let stakes: Vec<f64> =
        colouring.rivals.iter().map(|rivals| rivals.iter().map(|rival| rival.1).sum()).collect();
    let mut by_stake = leaves.clone();
    // Floats that are not negative sort as their bits do.
    by_stake.sort_by_cached_key(|&leaf| {
        std::cmp::Reverse(above[leaf].iter().map(|&ty| stakes[ty]).sum::<f64>().abs().to_bits())
    });
    by_stake.iter().for_each(|&leaf| colouring.add_cheapest(&above[leaf]));
    // Where it does no harm, neighbours get different bits, for the clashes that the sample did not show.
    let strings_clash =
        rivals.iter().any(|(pair, &weight)| weight >= 1.0 && pair.iter().all(|&ty| hierarchy.is_string(ty)));
    let mut codes: Vec<u16> = (0..hierarchy.folded_count())
        .map(|class| if strings_clash { 1 << (class % 16) } else { 1 })
        .collect();
    let mut bit = 1_u16;
    for &leaf in &leaves {
        let harmless =
            above[leaf].iter().fold(!0, |bits, &ty| bits & (colouring.codes[ty] | !colouring.taken(ty)));
        bit = (1..=16).map(|turn| bit.rotate_left(turn)).find(|bit| harmless & bit != 0).unwrap_or(bit);
        codes[leaf] = bit;
        above[leaf].iter().for_each(|&ty| colouring.codes[ty] |= bit);
    }
    for (ty, children) in children.iter().enumerate().rev() {
        if ty == hierarchy.string.index() {
            codes[ty] = !0;
        } else if !children.is_empty() {
            codes[ty] = children.iter().fold(0, |code, &child| code | codes[child as usize]);
        }
    }
    codes
}

struct Colouring {
    rivals: Vec<Vec<(usize, f64)>>,
    /// The bits so far of the types that have rivals.
    codes: Vec<u16>,
}

impl Colouring {
    /// The rivals that a type is still told apart from, as their bits and their worth.
    fn apart(&self, ty: usize) -> impl Iterator<Item = (u16, f64)> {
        self.rivals[ty]
            .iter()
            .map(|&(rival, weight)| (self.codes[rival], weight))
            .filter(move |(bits, _)| bits & self.codes[ty] == 0)
    }

    fn taken(&self, ty: usize) -> u16 {
        self.apart(ty).fold(0, |all, (bits, _)| all | bits)
    }

    /// Gives all these types one more bit: the one that loses least, and then the one that most have already.
    fn add_cheapest(&mut self, types: &[usize]) {
        if types.iter().fold(!0, |shared, &ty| shared & self.codes[ty]) != 0 {
            return;
        }
        let mut costs = [(0.0, 0); 16];
        for &ty in types {
            for (bits, weight) in self.apart(ty) {
                infimum_machine::code::bits(bits.into()).for_each(|bit| costs[bit].0 += weight);
            }
            infimum_machine::code::bits((!self.codes[ty]).into()).for_each(|bit| costs[bit].1 += 1);
        }
        let best = (0..16).min_by_key(|&bit| (f64::to_bits(costs[bit].0), costs[bit].1)).unwrap_or(0);
        types.iter().for_each(|&ty| self.codes[ty] |= 1 << best);
    }
}
