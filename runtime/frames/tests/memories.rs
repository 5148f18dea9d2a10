//! Stored memories, and that roles come from the traces.

use std::path::Path;

use infimum_frames::{Argument, Clause, Description, Layout, Memory};

const FRAMES: &str = "
kind human :
kind tool :
nouns human : *name
nouns tool : hammer
class break : break
    case Agent : human
    case Instrument : tool
    case Patient :
    frame : subject=Agent object=Patient [with=Instrument]
    frame : subject=Instrument object=Patient
    frame : subject=Patient
";

/// `FRAMES` at dimension 1,024, which has learned that the object of `hold` is a `Load`. It is never made again.
const FORMAT_1: &[u8] = include_bytes!("format-1.memory");

fn clause(verb: &str, arguments: &[(&str, &str)]) -> Clause {
    Clause::new(
        verb,
        arguments.iter().map(|(function, head)| Argument::new(function.parse().unwrap(), *head)).collect(),
    )
}

fn roles(memory: &Memory, clause: &Clause) -> String {
    let roles = memory.assign(clause).roles.into_iter().map(|role| role.map_or("-".into(), |role| role.name));
    roles.collect::<Vec<_>>().join(" ")
}

fn built(dimension: usize) -> Memory {
    let (mut description, mut layout) = (Description::default(), Layout::default());
    description.read_frames([(Path::new("test"), FRAMES)]).unwrap();
    layout.dimension = dimension;
    Memory::new(&description, layout).unwrap()
}

#[test]
fn a_memory_of_format_1_gives_the_same_answers() {
    let memory = Memory::from_bytes(FORMAT_1).unwrap();
    let mut passive = clause("break", &[("subject", "cup"), ("pp:by", "hammer")]);
    passive.passive = true;
    assert_eq!(roles(&memory, &passive), "Patient Instrument");
    assert_eq!(roles(&memory, &clause("break", &[("subject", "Kim"), ("object", "cup")])), "Agent Patient");
    assert_eq!(
        memory.assign(&clause("break", &[("object", "cup"), ("pp:with", "hammer")])).missing,
        ["Agent"]
    );
    let learned = memory.assign(&clause("hold", &[("object", "cup")])).roles.remove(0).unwrap();
    assert!(learned.name == "Load" && learned.strength > 0.6, "{learned:?}");
    assert!(memory.to_bytes() == FORMAT_1);
}

#[test]
fn damage_and_later_formats_are_refused() {
    let refusal = |bytes: &[u8]| Memory::from_bytes(bytes).unwrap_err().to_string();
    for at in (13..40).chain((40..FORMAT_1.len()).step_by(997)) {
        let mut bytes = FORMAT_1.to_vec();
        bytes[at] ^= 1;
        assert!(refusal(&bytes).contains(if at < 16 { "upgrade" } else { "damaged" }), "{at}");
        assert!(refusal(&FORMAT_1[..at - 12]).contains("cut off"), "{at}");
    }
}

/// The seed is in the stored index, so changing it there leaves all but the meaning of the traces as it was.
#[test]
fn no_role_is_found_with_cues_that_do_not_correlate_with_the_traces() {
    let (memory, clause) = (built(1024), clause("break", &[("subject", "hammer"), ("object", "cup")]));
    assert_eq!(roles(&memory, &clause), "Instrument Patient");
    let (mut bytes, header) = (memory.to_bytes(), 24);
    assert_eq!(bytes[header..header + 3], [0x80, 0x08, 0], "the dimension and the seed");
    bytes[header + 2] = 1;
    let checksum = xxhash_rust::xxh3::xxh3_64(&bytes[header..]);
    bytes[header - 8..header].copy_from_slice(&checksum.to_le_bytes());
    assert_eq!(roles(&Memory::from_bytes(&bytes).unwrap(), &clause), "- -");
}

/// As the ERG writes them: a selected preposition that may be left out, a pair of prepositions as one
/// predication, a pronoun without a span, and a word that only the tagger knows.
#[test]
fn the_conventions_of_other_grammars_are_understood() {
    let frames = "prepositions source : from\nprepositions goal : to\nclass send : send\n case Agent Theme Source Goal :\n \
                  frame : subject=Agent object=Theme [from=Source] [to=Goal]";
    let mut description = Description::default();
    description.read_frames([(Path::new("test"), frames)]).unwrap();
    let memory = Memory::new(&description, Layout::default()).unwrap();
    let mrs = "[ LTOP: h0 INDEX: e2 RELS: < [ pron_rel LBL: h3 ARG0: x4 [ x PERS: 3 NUM: sg GEND: f ] ]
        [ _send_v_to_rel LBL: h1 ARG0: e2 ARG1: x4 ARG2: x5 ARG3: i6 ] [ \"_wugs/NNS_u_unknown_rel\" LBL: h7 ARG0: x5 ]
        [ _from_p_to_rel LBL: h1 ARG0: e8 ARG1: e2 ARG2: x9 ARG3: x10 ]
        [ named_rel LBL: h11 ARG0: x9 CARG: \"Oslo\" ] [ named_rel LBL: h12 ARG0: x10 CARG: \"Rome\" ] > HCONS: < h0 qeq h1 > ]";
    let analysis =
        memory.analyse(&infimum_mrs::simple::read(mrs).unwrap(), "She sent wugs from Oslo to Rome.");
    let roles: Vec<_> =
        analysis.frames[0].roles.iter().map(|it| format!("{} {}", it.role, it.head)).collect();
    assert_eq!(roles, ["Agent she", "Theme wugs", "Source Oslo", "Goal Rome"]);
}
