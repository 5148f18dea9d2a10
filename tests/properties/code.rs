//! The verifier refuses broken marker code, and the manual has every instruction.

use infimum::{Engine, Grammar};
use infimum_machine::TypeId;
use infimum_machine::code::{
    self, Daughter, Frame, Hole, In, Instruction, Marker, Module, Out, Path, Program, Shape, Shortcut, Sieve,
    Skip, Slot,
};

#[test]
fn the_verifier_names_each_fault() {
    let grammar = Grammar::open("english", Engine::Interpreter).unwrap();
    let (module, hierarchy) = (&grammar.compiled().module, &grammar.compiled().hierarchy);
    let template = module.programs.iter().find_map(|program| match program.frame {
        Frame::Merge { template, .. } => Some(template),
        _ => None,
    });
    let merge = || Frame::Merge { daughters: 1, width: 2, template: template.unwrap(), holes: vec![1] };
    let search = || Frame::Search(Shape { paths: 2, markers: 64 });
    let constraint = || Frame::Constraint { width: 2 };
    let read = || {
        let (types, rows, masks) =
            (vec![[0; 2]; hierarchy.folded_count()].into(), vec![0; 2].into(), vec![!0; 2].into());
        Frame::Read(Sieve { paths: 2, words: 2, classes: 1, types, rows, masks, ..Sieve::default() })
    };
    let down =
        |skip| Instruction::Propagate { to: Out(1), from: In(0), slot: Slot(0), otherwise: Skip(skip) };
    let mark = |from, path| Instruction::Mark { from: In(from), slot: Slot(0), path: Path(path) };
    let load = Instruction::Load { to: Out(0), daughter: Daughter(0) };
    let bind = |slot| Instruction::Bind { to: Out(1), from: In(0), slot: Slot(slot) };
    let connect = |variable| Instruction::Connect { hole: Hole(0), variable: In(variable) };
    let (build, report) = (Instruction::Build {}, Instruction::BackPropagate {});
    let unknown = Instruction::AddNew { from: In(0), slot: Slot(0), ty: TypeId(1 << 21) };
    let cases = [
        (merge(), vec![load, bind(1), connect(1), build], ""),
        (constraint(), vec![load, bind(1)], ""),
        (constraint(), vec![load, bind(2)], "instruction 1: the node has no such slot"),
        (constraint(), vec![load, build], "a constraint builds nothing"),
        (merge(), vec![bind(1), connect(1), build], "instruction 0: the register is not set"),
        (merge(), vec![load, load, build], "instruction 1: the register is set twice"),
        (merge(), vec![load, bind(2), connect(1), build], "instruction 1: the node has no such slot"),
        (merge(), vec![load, connect(0), build], "instruction 1: a node is used as a variable"),
        (merge(), vec![load, bind(1), build], "instruction 2: a hole is not connected"),
        (merge(), vec![load, unknown, build], "instruction 1: no such type"),
        (merge(), vec![load, bind(1), connect(1)], "the program has no end"),
        (merge(), vec![load, report], "instruction 1: the instruction belongs in another kind of program"),
        (search(), vec![Instruction::Select { marker: Marker(64) }, report], "instruction 0: no such marker"),
        (
            search(),
            vec![Instruction::GlbSearch { lanes: Path(0), probe: Path(2) }, report],
            "instruction 0: no such path",
        ),
        (search(), vec![report, report], "instruction 0: code follows the end"),
        (read(), vec![down(1), mark(1, 0), mark(0, 1)], ""),
        (read(), vec![down(2), mark(1, 0)], "instruction 0: the skip goes too far"),
        (read(), vec![down(1), mark(0, 0)], "instruction 1: the node is not the innermost"),
        (read(), vec![down(0), mark(1, 0)], "instruction 1: the node is not the innermost"),
        (read(), vec![mark(0, 0), mark(0, 0)], "instruction 1: the path is recorded twice"),
        (read(), vec![mark(0, 2)], "instruction 0: no such path"),
    ];
    for (frame, instructions, fault) in cases {
        let mut broken = Module { templates: module.templates.clone(), ..Module::default() };
        broken.add(Program { name: "case".into(), frame, registers: 2, instructions });
        let found = code::verify(&broken, hierarchy).err().map_or(String::new(), |error| error.to_string());
        assert!(
            found.ends_with(fault) && found.is_empty() == fault.is_empty(),
            "`{found}` instead of `{fault}`"
        );
    }
}

#[test]
fn a_shortcut_needs_a_program_for_its_type() {
    let grammar = Grammar::open("english", Engine::Interpreter).unwrap();
    let (hierarchy, base) = (&grammar.compiled().hierarchy, grammar.compiled().lists.cons);
    let verdicts = [0, 1].map(|missing| {
        let (mut module, width) = (Module::default(), hierarchy.row(base).len() - missing);
        let frame = Frame::Constraint { width };
        let program =
            module.add(Program { name: "case".into(), frame, registers: 0, instructions: Vec::new() });
        module.shortcuts.push(Shortcut { base, program });
        code::verify(&module, hierarchy).map_err(|error| error.to_string())
    });
    assert_eq!(
        verdicts,
        [Ok(()), Err("program `constraints`: a shortcut leads to no program for its type".into())]
    );
}

#[test]
fn the_manual_has_every_instruction() {
    let pages = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap();
    let manual: String =
        pages.filter_map(|page| std::fs::read_to_string(page.unwrap().path()).ok()).collect();
    let missing: Vec<_> = Instruction::MNEMONICS
        .iter()
        .filter(|name| ![" ", "`"].iter().any(|end| manual.contains(&format!("`{name}{end}"))))
        .collect();
    assert!(missing.is_empty(), "{missing:?}");
}
