//! The verifier refuses clause programs that break its rules.

use infimum_machine::Hierarchy;
use infimum_machine::clauses::{ClauseProgram, Entry};
use infimum_machine::code::{In, Instruction, Label, Offset, Out, Slot, Target, Word};

#[test]
fn broken_programs_are_refused() {
    use Instruction::{Allocate, Bind, Build, Commit, Execute, Jump, Proceed, Put, Unify};
    let cases = [
        (vec![], "has no end"),
        (vec![Build {}], "another kind"),
        (vec![Proceed {}, Proceed {}], "cannot be reached"),
        (vec![Jump { label: Label(0) }], "does not go forward"),
        (vec![Unify { left: In(0), right: In(1) }], "not set"),
        (vec![Bind { to: Out(1), from: In(0), slot: Slot(0) }], "no such slot"),
        (
            vec![
                Allocate { to: Out(1), size: Offset(1) },
                Put { block: In(1), offset: Offset(1), word: Word(0) },
            ],
            "no such cell",
        ),
        (vec![Commit {}], "no `try`"),
        (vec![Execute { target: Target(0), arguments: Offset(1) }], "number of arguments"),
    ];
    for (instructions, expected) in cases {
        let program =
            ClauseProgram { entry: Entry::Called, inputs: 1, registers: 2, labels: vec![0], instructions };
        let fault = program.verify(&Hierarchy::default()).unwrap_err().to_string();
        assert!(fault.contains(expected), "{fault}");
    }
}
