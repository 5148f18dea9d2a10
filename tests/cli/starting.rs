//! `infimum new` and `infimum completions`.

use std::process::Command;

use crate::support::{Folder, column};

#[test]
fn a_new_grammar_has_no_warning_and_passes_its_suite() {
    let folder = Folder::new();
    folder.run("infimum new a/b", "").succeeded();
    folder.run("infimum check a/b/config.tdl --strict", "").succeeded();
    let verdict = folder.run("infimum test a/b/config.tdl a/b/tests.txt", "").succeeded().output;
    assert!(verdict.contains("10 of 10 grammatical, 0 of 15 ungrammatical"), "{verdict}");
}

#[test]
fn copies_of_the_bundled_grammars_stand_alone() {
    let folder = Folder::new();
    for (name, sentence) in [("english", "It rained."), ("german", "Der Hund schläft.")] {
        folder.run(&format!("infimum new my-{name} --from {name}"), "").succeeded();
        let lines = folder.run(&format!("infimum parse my-{name}/config.tdl --format json"), sentence).json();
        assert_eq!(column(&lines, "status"), ["ok"]);
    }
    folder.run("infimum new other --from klingon", "").assert_refused(2, "english, german, starter");
}

#[test]
fn new_overwrites_nothing() {
    let folder = Folder::new();
    folder.write("mine/lexicon.tdl", "; my words");
    folder.run("infimum new mine", "").assert_refused(1, "mine already holds `lexicon.tdl`");
    folder.run("infimum new mine/lexicon.tdl", "").assert_refused(1, "is a file");
    assert_eq!(folder.read("mine/lexicon.tdl"), "; my words");
    assert!(!folder.path("mine/config.tdl").exists());
    folder.write("repository/.git/HEAD", "");
    folder.run("infimum new repository", "").succeeded();
}

#[test]
fn every_shell_gets_a_script_for_both_commands() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = |flag| folder.run(&format!("infimum completions {shell}{flag}"), "").succeeded().output;
        assert!(script("").contains("max-memory") && script(" --ace").contains("tsdb-stdout"), "{shell}");
    }
}

#[test]
#[cfg(unix)]
fn bash_completes_commands_options_and_values() {
    let folder = Folder::new();
    let complete = |flag: &str, line: &str| {
        let script = folder.run(&format!("infimum completions bash{flag}"), "").succeeded().output;
        let ask = r#"COMP_WORDS=($0); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
            function=$(complete -p "${COMP_WORDS[0]}" | sed 's/.*-F \([^ ]*\).*/\1/')
            $function "${COMP_WORDS[0]}" "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"
            echo "${COMPREPLY[@]}""#;
        folder.write("ask.sh", script + ask);
        let ended =
            Command::new("bash").args(["-c", ". ./ask.sh", line]).current_dir(folder.path("")).output();
        String::from_utf8(ended.unwrap().stdout).unwrap()
    };
    assert_eq!(complete("", "infimum par"), "parse\n");
    assert_eq!(complete("", "infimum parse english --resu"), "--resume\n");
    assert_eq!(complete("", "infimum parse english --engine i"), "interp\n");
    assert_eq!(complete(" --ace", "infimum-ace --tsdb-s"), "--tsdb-stdout\n");
}
