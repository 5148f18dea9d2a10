//! Rectangles of text. Widths are in bytes.

use super::{MAX_AREA, TooLarge};

/// Rows, which may be shorter than the width until they are written out.
#[derive(Default)]
pub struct Block {
    width: usize,
    rows: Vec<Vec<u8>>,
}

impl Block {
    pub fn text(text: impl AsRef<[u8]>) -> Self {
        Self { width: text.as_ref().len(), rows: vec![text.as_ref().to_vec()] }
    }

    /// This block with another on its right, the shorter one centred.
    pub fn beside(self, right: Self) -> Result<Self, TooLarge> {
        self.join(right, |spare| spare / 2)
    }

    /// This block with another on its right, their first rows level.
    pub fn beside_top(self, right: Self) -> Result<Self, TooLarge> {
        self.join(right, |_| 0)
    }

    /// This block with a text on the right of its last row.
    pub fn closed(self, text: &str) -> Result<Self, TooLarge> {
        self.join(Self::text(text), |spare| spare)
    }

    /// Puts another block below this one.
    pub fn stack(&mut self, below: Self) -> Result<(), TooLarge> {
        self.width = self.width.max(below.width);
        self.rows.extend(below.rows);
        if self.width * self.rows.len() > MAX_AREA { Err(TooLarge) } else { Ok(()) }
    }

    /// This block between the brackets of a matrix.
    pub fn framed(mut self) -> Self {
        let last = self.rows.len() - 1;
        for (number, row) in self.rows.iter_mut().enumerate() {
            let edge = if number == 0 {
                b'~'
            } else if number == last {
                b'_'
            } else {
                b' '
            };
            row.resize(self.width, b' ');
            row.splice(..0, [b'|', edge]);
            row.extend([edge, b'|']);
        }
        self.width += 4;
        self
    }

    /// The rows at full width, each with a newline.
    pub fn into_bytes(self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for row in self.rows {
            let end = bytes.len() + self.width;
            bytes.extend(row);
            bytes.resize(end, b' ');
            bytes.push(b'\n');
        }
        bytes
    }

    /// `above` says how many of the rows that the shorter block lacks go above it.
    fn join(mut self, right: Self, above: fn(usize) -> usize) -> Result<Self, TooLarge> {
        let height = self.rows.len().max(right.rows.len());
        if (self.width + right.width) * height > MAX_AREA {
            return Err(TooLarge);
        }
        self.rows.splice(..0, vec![Vec::new(); above(height - self.rows.len())]);
        self.rows.resize(height, Vec::new());
        for (row, text) in self.rows[above(height - right.rows.len())..].iter_mut().zip(right.rows) {
            row.resize(self.width, b' ');
            row.extend(text);
        }
        self.width += right.width;
        Ok(self)
    }
}
