//! Reads each file in `ok` and `err`, and compares what it gives with the `.txt` file beside it.
//!
//! The extension chooses the reader. Files in `ok` may draw warnings; those in `err` must draw an error.
//! Run with `UPDATE_EXPECTED=1` to rewrite the `.txt` files.

mod support;

use std::fs;

#[test]
fn files_without_errors() {
    check("ok", false);
}

#[test]
fn files_with_errors() {
    check("err", true);
}

fn check(folder: &str, has_errors: bool) {
    for path in support::cases(folder) {
        let (dump, out) = support::read(&path, fs::read(&path).unwrap());
        let expected = path.with_extension("txt");
        if std::env::var_os("UPDATE_EXPECTED").is_some() {
            fs::write(&expected, &dump).unwrap();
        }
        assert!(fs::read_to_string(&expected).unwrap() == dump, "{} gives:\n{dump}", path.display());
        assert_eq!(out.errors() > 0, has_errors, "{}", path.display());
    }
}

#[test]
fn damaged_files_are_read_without_a_panic() {
    const PIECES: &str =
        "\" \"\"\" ^ $ #| |# ; \n \r % %( \\ . ... := :+ <! !> < > [ ] ( ) , & # ' ! / é 日 \0 :end";
    let pieces: Vec<_> = PIECES.split(' ').collect();
    let mut random = fastrand::Rng::with_seed(1);
    for path in [support::cases("ok"), support::cases("err")].concat() {
        let original = fs::read(&path).unwrap();
        for _ in 0..100 {
            let mut bytes = original.clone();
            for _ in 0..random.usize(1..5) {
                let start = random.usize(..=bytes.len());
                let end = bytes.len().min(start + random.usize(..4));
                bytes.splice(start..end, pieces[random.usize(..pieces.len())].bytes());
            }
            if random.u8(..4) == 0 {
                bytes.truncate(random.usize(..=bytes.len()));
            }
            support::read(&path, bytes);
        }
    }
}
