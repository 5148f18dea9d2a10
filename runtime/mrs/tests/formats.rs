//! Reading, comparing and converting MRSs.

use infimum_mrs::dmrs::Dmrs;
use infimum_mrs::simple::{line, read};

const KIM_SLEEPS: &str = concat!(
    r#"[ LTOP: h0 INDEX: e2 [ e TENSE: pres ] RELS: < [ "proper_q_rel"<0:3> LBL: h4 ARG0: x3 [ x NUM: sg ] "#,
    r#"RSTR: h5 BODY: h6 ]  [ named<0:3> LBL: h7 CARG: "K\"im" ARG0: x3 ]  [ _sleep_v<4:10> LBL: h1 ARG0: e2 "#,
    r#"ARG1: x3 ]  [ _a<b/RB_u<11:14> LBL: h1 ARG0: e8 ARG1: e2 ] > HCONS: < h0 qeq h1 h5 qeq h7 > ICONS: < > ]"#
);

#[test]
fn what_is_read_is_written_the_same() {
    assert_eq!(line(&read(KIM_SLEEPS).unwrap()), KIM_SLEEPS);
}

#[test]
fn every_cut_text_is_an_error_with_a_place() {
    for end in 0..KIM_SLEEPS.len() {
        assert!(read(&KIM_SLEEPS[..end]).unwrap_err().to_string().contains("at character"));
    }
}

#[test]
fn fingerprints_ignore_names_order_and_spelling() {
    let mrs = read(KIM_SLEEPS).unwrap();
    let respelled = KIM_SLEEPS.replace("x3", "x99").replace("\"proper_q_rel\"<0:3>", "PROPER_Q");
    let mut other = read(&respelled.replace("LTOP", "TOP").replace(" ICONS: < >", "")).unwrap();
    other.predications.reverse();
    other.handle_constraints.reverse();
    assert_eq!(other.fingerprint(), mrs.fingerprint());
}

#[test]
fn fingerprints_tell_meanings_apart() {
    let changes = [("pres", "past"), ("im", "it"), ("ARG1: x3", "ARG2: x3"), ("h5 qeq h7", "h6 qeq h7")];
    for (old, new) in changes {
        let changed = read(&KIM_SLEEPS.replace(old, new)).unwrap();
        assert_ne!(changed.fingerprint(), read(KIM_SLEEPS).unwrap().fingerprint(), "{new}");
    }
}

#[test]
fn a_dmrs_links_to_the_head_of_a_scope() {
    let expected = r#"dmrs {
  [top=10002 index=10002]
  10000 [proper_q<0:3>];
  10001 [named<0:3>("K\"im") x NUM=sg];
  10002 [_sleep_v<4:10> e TENSE=pres];
  10003 [_a<b/rb_u<11:14> e];
  10000:RSTR/H -> 10001;
  10002:ARG1/NEQ -> 10001;
  10003:ARG1/EQ -> 10002;
}"#;
    assert_eq!(Dmrs::from(&read(KIM_SLEEPS).unwrap()).to_string(), expected);
}
