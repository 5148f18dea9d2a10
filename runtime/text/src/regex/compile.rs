//! Compiles a tree to a program, and works out where a search need not look.

use super::assertion::Assertion;
use super::character_set::CharacterSet;
use super::class::LINE_ENDS;
use super::program::{Instruction, Program, Restart};
use super::tree::{Count, Enclosure, Node};
use super::{ByteSet, RegexError};

/// How many nodes a tree may have once its counted repetitions are written out.
const MOST_NODES: usize = 20_000;

/// How many instructions are looked at to find the bytes that can come next.
const MOST_LOOKAHEAD: usize = 256;

pub(super) fn compile(tree: &Node, groups: u32) -> Result<Program, RegexError> {
    let slots = u16::try_from(2 * (u64::from(groups) + 1)).map_err(|_| too_large())?;
    let mut compiler = Compiler { program: Program { groups, slots, ..Program::default() }, nodes: 0 };
    compiler.node(tree)?;
    compiler.emit(Instruction::Match);

    let mut program = compiler.program;
    program.first_bytes = next_bytes(&program, 0);
    program.restart = restart(&program);
    for (index, instruction) in program.instructions.iter().enumerate() {
        if let Instruction::Run { followers, .. } = *instruction {
            program.followers[followers as usize] = next_bytes(&program, index + 1);
        }
    }
    Ok(program)
}

fn too_large() -> RegexError {
    RegexError::new(
        0,
        format!("the pattern has more than {MOST_NODES} parts once repetitions are written out"),
    )
}

struct Compiler {
    program: Program,
    nodes: usize,
}

impl Compiler {
    fn node(&mut self, node: &Node) -> Result<(), RegexError> {
        self.nodes += 1;
        if self.nodes > MOST_NODES {
            return Err(too_large());
        }
        match node {
            Node::Character(_) => self.literal(std::slice::from_ref(node)),
            Node::Set(set) => {
                let set = self.set(set);
                self.emit(Instruction::Set(set));
            }
            Node::Assert(assertion) => self.emit(Instruction::Assert(*assertion)),
            &Node::BackReference { group, ignores_case } => {
                self.emit(Instruction::BackReference { group, ignores_case })
            }
            Node::Sequence(parts) => {
                for chunk in parts
                    .chunk_by(|one, next| matches!((one, next), (Node::Character(_), Node::Character(_))))
                {
                    match chunk {
                        [part] => self.node(part)?,
                        characters => self.literal(characters),
                    }
                }
            }
            Node::Alternatives(branches) => self.alternatives(branches)?,
            Node::Capture(group, body) => {
                let slot = u16::try_from(2 * group).map_err(|_| too_large())?;
                self.emit(Instruction::Save(slot));
                self.node(body)?;
                self.emit(Instruction::Save(slot + 1));
            }
            Node::Repeat(count, body) => match &**body {
                Node::Character(character) => self.run(*count, &CharacterSet::of(&[*character])),
                Node::Set(set) => self.run(*count, set),
                _ => self.repeat(*count, body)?,
            },
            Node::Enclosed(enclosure, body) => {
                let opening = self.reserve();
                self.node(body)?;
                self.emit(Instruction::Match);
                self.fill(opening, Instruction::Enclosed { enclosure: *enclosure, after: self.here() });
            }
        }
        Ok(())
    }

    fn literal(&mut self, characters: &[Node]) {
        let start = self.program.literals.len() as u32;
        for node in characters {
            if let Node::Character(character) = node {
                self.program.literals.push(*character);
            }
        }
        self.nodes += characters.len() - 1;
        self.emit(Instruction::Literal { start, end: self.program.literals.len() as u32 });
    }

    fn alternatives(&mut self, branches: &[Node]) -> Result<(), RegexError> {
        let Some((last, others)) = branches.split_last() else { return Ok(()) };
        let mut exits = Vec::new();
        for branch in others {
            let split = self.reserve();
            self.node(branch)?;
            exits.push(self.reserve());
            self.fill(split, Instruction::Split { first: split + 1, second: self.here() });
        }
        self.node(last)?;
        for exit in exits {
            self.fill(exit, Instruction::Jump(self.here()));
        }
        Ok(())
    }

    fn run(&mut self, count: Count, set: &CharacterSet) {
        let (set, followers) = (self.set(set), self.program.followers.len() as u32);
        self.program.followers.push(ByteSet::FULL);
        self.emit(Instruction::Run { set, count, followers });
    }

    /// Writes out one copy of `body` for each repetition. Without an upper bound the last copy is a loop.
    fn repeat(&mut self, count: Count, body: &Node) -> Result<(), RegexError> {
        let choice = |more, done| match count.lazy {
            true => Instruction::Split { first: done, second: more },
            false => Instruction::Split { first: more, second: done },
        };
        let copies = count.most.unwrap_or(count.least.max(1));
        // A repetition that consumes nothing is the last; a body of fixed width needs no such check.
        let slot = (count.most != Some(1) && body.width().is_none_or(|width| width == 0))
            .then_some(self.program.slots);
        self.program.slots = self.program.slots.checked_add(slot.is_some().into()).ok_or_else(too_large)?;

        let (mut choices, mut checks, mut last_copy) = (Vec::new(), Vec::new(), 0);
        for copy in 0..copies {
            if copy >= count.least {
                choices.push(self.reserve());
            }
            last_copy = self.here();
            self.program.instructions.extend(slot.map(Instruction::Save));
            self.node(body)?;
            checks.extend(slot.map(|slot| (self.reserve(), slot)));
        }
        if count.most.is_none() {
            self.emit(choice(last_copy, self.here() + 1));
        }
        let done = self.here();
        for place in choices {
            self.fill(place, choice(place + 1, done));
        }
        for (place, slot) in checks {
            self.fill(place, Instruction::JumpIfStill { slot, to: done });
        }
        Ok(())
    }

    fn set(&mut self, set: &CharacterSet) -> u32 {
        let sets = &mut self.program.sets;
        let index = sets.iter().position(|known| known == set).unwrap_or_else(|| {
            sets.push(set.clone());
            sets.len() - 1
        });
        index as u32
    }

    fn here(&self) -> u32 {
        self.program.instructions.len() as u32
    }

    fn emit(&mut self, instruction: Instruction) {
        self.program.instructions.push(instruction);
    }

    /// Leaves room for an instruction whose target is not yet known.
    fn reserve(&mut self) -> u32 {
        self.emit(Instruction::Match);
        self.here() - 1
    }

    fn fill(&mut self, place: u32, instruction: Instruction) {
        self.program.instructions[place as usize] = instruction;
    }
}

/// At least the bytes at which matching can succeed from instruction `start`. The end of the text is not a byte,
/// and is always tried.
fn next_bytes(program: &Program, start: usize) -> ByteSet {
    let mut bytes = ByteSet::default();
    let mut reached = vec![start];
    for turn in 0..MOST_LOOKAHEAD {
        let Some(&index) = reached.get(turn) else { return bytes };
        let mut reach = |target: usize| {
            if !reached.contains(&target) {
                reached.push(target);
            }
        };
        match program.instructions[index] {
            Instruction::Literal { start, .. } => bytes.extend([program.literals.as_bytes()[start as usize]]),
            Instruction::Set(set) => bytes = bytes.union(&program.sets[set as usize].first_bytes()),
            Instruction::Run { set, count, .. } => {
                bytes = bytes.union(&program.sets[set as usize].first_bytes());
                if count.least == 0 {
                    reach(index + 1);
                }
            }
            Instruction::Assert(Assertion::LineEnd) => {
                bytes.extend(LINE_ENDS.map(|end| end.encode_utf8(&mut [0; 4]).as_bytes()[0]));
            }
            Instruction::Assert(_)
            | Instruction::Save(_)
            | Instruction::Enclosed { enclosure: Enclosure::Atomic, .. } => {
                reach(index + 1);
            }
            Instruction::Split { first, second } => {
                reach(first as usize);
                reach(second as usize);
            }
            Instruction::JumpIfStill { to, .. } => {
                reach(index + 1);
                reach(to as usize);
            }
            Instruction::Jump(to) | Instruction::Enclosed { after: to, .. } => reach(to as usize),
            Instruction::BackReference { .. } | Instruction::Match => break,
        }
    }
    ByteSet::FULL
}

fn restart(program: &Program) -> Restart {
    let instructions = || program.instructions.iter();
    // What follows a run depends on where the run began only through back-references.
    let refers_back =
        instructions().any(|instruction| matches!(instruction, Instruction::BackReference { .. }));
    match instructions().find(|instruction| !matches!(instruction, Instruction::Save(_))) {
        Some(Instruction::Assert(Assertion::LineStart)) => Restart::NextLine,
        Some(&Instruction::Run { set, count, .. }) if count.most.is_none() && !refers_back => {
            Restart::AfterRun(set)
        }
        _ => Restart::NextCharacter,
    }
}
