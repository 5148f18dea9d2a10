//! Sixteen-bit codes for types, on which vector instructions find GLBs.
//!
//! Each type without subtypes gets one bit, and every other type the bits of those below it. Two types
//! with a GLB therefore share a bit. Neighbours in the hierarchy get different bits, so within a family of
//! at most sixteen such types the converse holds too.

use infimum_machine::{Hierarchy, TypeId};

pub struct Codes<'a> {
    hierarchy: &'a Hierarchy,
    /// By folded type.
    codes: Vec<u16>,
}

impl<'a> Codes<'a> {
    pub fn new(hierarchy: &'a Hierarchy, children: &[Vec<u32>]) -> Self {
        let mut codes: Vec<u16> = (0..hierarchy.folded_count()).map(|class| 1 << (class % 16)).collect();
        let mut bit = 1_u16;
        for (ty, children) in children.iter().enumerate().rev() {
            codes[ty] = children.iter().fold(0, |code, &child| code | codes[child as usize]);
            if ty == hierarchy.string.index() {
                codes[ty] = !0;
            } else if children.is_empty() {
                bit = bit.rotate_left(1);
                codes[ty] = bit;
            }
        }
        Self { hierarchy, codes }
    }

    pub fn of(&self, ty: TypeId) -> u16 {
        self.codes[self.hierarchy.fold(ty)]
    }
}
