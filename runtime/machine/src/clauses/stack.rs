//! Arguments, frames and choice points.
//!
//! Frames and choice points share one stack, and each is known by its end. Counting back from there, each
//! has its target, the one of its kind before it, and then its inputs; before the inputs, a choice point has
//! the frame and the state of the heap to go back to. A frame never changes: each call gets its own, with
//! just the values that are needed after it.

use super::control::SIZE;
use super::native::{CHOICE_WORDS, FRAME_WORDS};
use super::{MAX_ARGUMENTS, Mark, Store};
use crate::Address;
use crate::code::Target;

impl Store {
    /// An argument that is a value.
    #[inline]
    pub fn argument(&self, number: usize) -> Address {
        Address(self.word(number))
    }

    /// Sets an argument to a value.
    #[inline]
    pub fn set_argument(&mut self, number: usize, value: Address) {
        self.set_word(number, value.0);
    }

    /// An argument that is a plain number.
    #[inline]
    pub fn word(&self, number: usize) -> u32 {
        self.memory.mode.arguments[number % MAX_ARGUMENTS]
    }

    /// Sets an argument to a plain number.
    #[inline]
    pub fn set_word(&mut self, number: usize, word: u32) {
        self.memory.mode.arguments[number % MAX_ARGUMENTS] = word;
    }

    /// The latest choice point, for a later cut.
    #[inline]
    pub fn barrier(&self) -> u32 {
        self.memory.mode.choice
    }

    /// Where success leads.
    #[inline]
    pub fn continuation(&self) -> Target {
        Target(self.read(self.memory.mode.frame, 0))
    }

    /// Where failure leads.
    #[inline]
    pub fn alternative(&self) -> Target {
        Target(self.read(self.memory.mode.choice, 0))
    }

    /// Pushes a frame with the first arguments.
    #[inline]
    pub fn push_frame(&mut self, target: Target, arguments: usize) {
        self.memory.mode.frame = self.push::<FRAME_WORDS>([target.0, self.memory.mode.frame], arguments);
    }

    /// Pushes a choice point with the first arguments, which goes back to this state of the heap.
    #[inline]
    pub fn push_choice(&mut self, target: Target, arguments: usize, mark: Mark) {
        let control = &self.memory.mode;
        let words = [target.0, control.choice, control.frame, mark.top, mark.trail];
        self.memory.mode.choice = self.push::<CHOICE_WORDS>(words, arguments);
    }

    /// An input in the latest frame.
    #[inline]
    pub fn frame_input(&self, input: usize) -> u32 {
        self.read(self.memory.mode.frame, FRAME_WORDS + input)
    }

    /// Pops the latest frame, and makes arguments of its inputs.
    #[inline]
    pub fn pop_frame(&mut self, inputs: usize) {
        let end = self.memory.mode.frame;
        (0..inputs).for_each(|input| self.set_word(input, self.frame_input(input)));
        self.memory.mode.frame = self.read(end, 1);
    }

    /// Goes back to the latest choice point, pops it, and makes arguments of its inputs.
    #[inline]
    pub fn pop_choice(&mut self, inputs: usize) {
        let end = self.memory.mode.choice;
        (0..inputs).for_each(|input| self.set_word(input, self.read(end, CHOICE_WORDS + input)));
        (self.memory.mode.choice, self.memory.mode.frame) = (self.read(end, 1), self.read(end, 2));
        self.undo(Mark { top: self.read(end, 3), trail: self.read(end, 4) });
    }

    #[inline]
    fn read(&self, end: u32, back: usize) -> u32 {
        self.memory.mode.stack[(end as usize).wrapping_sub(1 + back) % SIZE]
    }

    #[inline]
    fn push<const WORDS: usize>(&mut self, words: [u32; WORDS], arguments: usize) -> u32 {
        let control = &mut self.memory.mode;
        let end = control.frame.max(control.choice) as usize + WORDS + arguments;
        for (back, &word) in words.iter().chain(&control.arguments[..arguments]).enumerate() {
            control.stack[(end - 1 - back) % SIZE] = word;
        }
        end as u32
    }
}
