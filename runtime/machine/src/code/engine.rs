//! Runs programs, natively where there is native code for them.

use std::ops::Range;

use super::merger::{Due, Merger};
use super::native::Native;
use super::{Frame, Instruction, LANES, MAX_DAUGHTERS, Module, Probe, ProgramId, PuArray, bits, interpreter};
use crate::{Address, Failed, Signature, Structure, Unifier};

/// A thread's means to run the programs of one module. Each method panics if it is given a program of
/// another kind, or an array of another shape.
pub struct Engine<'a> {
    module: &'a Module,
    native: Option<&'a Native>,
    registers: Vec<Address>,
    found: Vec<u32>,
    due: Vec<(Address, ProgramId)>,
    roots: [Address; MAX_DAUGHTERS],
}

impl<'a> Engine<'a> {
    /// Runs `native`, which was compiled from `module`, or interprets the module if there is none.
    pub fn new(module: &'a Module, native: Option<&'a Native>) -> Self {
        assert!(native.is_none_or(|native| native.is_for(module)), "the native code is for another module");
        let registers = module.programs.iter().map(|program| program.registers).max().unwrap_or(0);

        Self {
            module,
            native,
            registers: vec![Address::FIRST; registers],
            found: Vec::new(),
            due: Vec::new(),
            roots: [Address::FIRST; MAX_DAUGHTERS],
        }
    }

    /// Fills the probe's codes from the structure. Its markers start as `possible`, and those of the
    /// patterns that the structure cannot fit are cleared.
    #[inline]
    pub fn read(
        &self,
        id: ProgramId,
        signature: Signature<'_>,
        structure: Structure<'_>,
        possible: &[u64],
        probe: &mut Probe,
    ) {
        let program = &self.module.programs[id.index()];
        let Frame::Read(sieve) = &program.frame else { panic!("not a read program") };
        probe.codes.clear();
        probe.codes.resize(sieve.paths, !0);
        probe.markers.clear();
        probe.markers.extend_from_slice(&possible[..sieve.words]);
        match self.native {
            Some(native) => native.read(id, sieve, signature, structure, probe),
            None => interpreter::read(program, sieve, signature, structure, probe),
        }
    }

    /// Visits the lanes that a search program leaves marked, in ascending order.
    #[inline]
    pub fn search(&mut self, id: ProgramId, array: &PuArray, codes: &[u16], mut visit: impl FnMut(usize)) {
        let program = &self.module.programs[id.index()];
        assert!(
            matches!(program.frame, Frame::Search(shape) if shape == array.shape && codes.len() >= shape.paths)
        );
        debug_assert_eq!(array.known_paths(), array.shape.paths);
        let found = match self.native {
            Some(native) => native.search(id, array, codes, &mut self.found),
            None => {
                self.found.clear();
                interpreter::search(program, array, codes, &mut self.found);
                &self.found
            }
        };
        for &entry in found {
            bits((entry & 0xff).into()).for_each(|lane| visit((entry >> 8) as usize * LANES + lane));
        }
    }

    /// The number of paths, from the first, that [`Engine::compare`] needs in the array. Native code takes those after
    /// the first `test` from the rows.
    pub fn compared_paths(&self, id: ProgramId) -> usize {
        let instructions = self.module.programs[id.index()].instructions.iter();
        let in_array = instructions
            .take_while(|&&instruction| self.native.is_none() || instruction != Instruction::Test {});
        let ends = in_array.filter_map(|instruction| match instruction {
            Instruction::Order { path } => Some(path.index() + 1),
            _ => None,
        });
        ends.max().unwrap_or(0)
    }

    /// Appends to `above` the lanes in the range that may subsume the probe, and to `below` those that it
    /// may subsume. `rows` has the codes of these lanes once more, one lane after the other.
    #[inline]
    pub fn compare(
        &mut self,
        id: ProgramId,
        (array, lanes): (&PuArray, Range<usize>),
        rows: &[u16],
        codes: &[u16],
        [above, below]: &mut [Vec<u32>; 2],
    ) {
        let (program, paths) = (&self.module.programs[id.index()], array.shape.paths);
        assert!(
            matches!(program.frame, Frame::Compare(shape) if shape == array.shape && codes.len() >= paths)
        );
        assert!(lanes.end <= array.lanes() && rows.len() == lanes.len() * paths);
        debug_assert!(array.known_paths() >= self.compared_paths(id));
        if lanes.is_empty() {
            return;
        }
        if let Some(native) = self.native {
            for &entry in native.compare(id, (array, lanes), rows, codes, &mut self.found) {
                above.extend((entry & 1 != 0).then_some(entry >> 2));
                below.extend((entry & 2 != 0).then_some(entry >> 2));
            }
            return;
        }
        for number in lanes.start / LANES..lanes.end.div_ceil(LANES) {
            let first = number * LANES;
            let wanted = (1 << (lanes.end - first).min(LANES)) - (1 << lanes.start.saturating_sub(first));
            for bit in bits(interpreter::compare(program, array.block(number), wanted, codes).into()) {
                if bit < LANES { &mut *above } else { &mut *below }.push((first + bit % LANES) as u32);
            }
        }
    }

    /// Where the last merge has put its daughters in the heap, followed by addresses that mean nothing.
    pub fn daughters(&self) -> [Address; MAX_DAUGHTERS] {
        self.roots
    }

    /// Applies a rule to its daughters and returns the mother.
    #[inline]
    pub fn merge<'h, 'd>(
        &mut self,
        id: ProgramId,
        mut unifier: Unifier<'h>,
        daughters: impl ExactSizeIterator<Item = Structure<'d>>,
    ) -> Result<Structure<'h>, Failed> {
        let program = &self.module.programs[id.index()];
        let Frame::Merge { daughters: arity, width, template, holes } = &program.frame else {
            panic!("not a merge program")
        };
        let (roots, mut count) = (&mut self.roots, 0);
        for daughter in daughters {
            assert_eq!(daughter.root().width(), *width);
            roots[count] = unifier.load(daughter)?;
            count += 1;
        }
        assert_eq!(count, *arity);
        self.due.clear();
        let (module, native) = (self.module, self.native);
        let due = Due { shortcuts: &module.shortcuts, nodes: &mut self.due, native };
        Merger { unifier: &mut unifier, module, due, is_nested: false }.run(
            id,
            roots,
            &mut self.registers,
        )?;
        unifier.build(self.module.templates.get(*template), holes, native)
    }
}
