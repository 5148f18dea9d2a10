//! What `infimum parse` writes, where it writes it, and how a run that was stopped goes on.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, SENTENCES, column};

const PARSE: &str = "infimum parse ENGLISH --format json";

#[test]
fn each_line_gets_a_line_and_the_run_a_summary() {
    let ended = Folder::new().run(PARSE, SENTENCES);
    let summary = "coverage: 2 of 4 parsed (50.0%); no parse: 1; lexical gap: 1; blank: 1\n\
                   ambiguity: 1.00 readings on average, 1 at most\nunknown words: wug (1)\n";
    assert_eq!(ended.errors, summary);
    let lines = ended.json();
    assert_eq!(column(&lines, "status"), ["ok", "no-parse", "no-parse", "lexical-gap", "ok"]);
    assert_eq!((&lines[3]["id"], &lines[3]["word"]), (&4.into(), &"wug".into()));
    assert_eq!(Folder::new().run(&format!("{PARSE} -q"), SENTENCES).errors, "");
}

#[test]
fn threads_change_nothing() {
    let (folder, corpus) = (Folder::new(), SENTENCES.repeat(300));
    let [one, four] =
        ["1", "4"].map(|threads| folder.run(&format!("{PARSE} -j {threads}"), &corpus).succeeded());
    assert_eq!(one.output.lines().count(), 1500);
    assert!(one.output == four.output && one.errors == four.errors);
}

#[test]
fn meanings_come_as_json_and_dmrs() {
    let folder = Folder::new();
    let result = &folder.run(&format!("{PARSE} --mrs-json --dmrs"), "It rained.").json()[0]["results"][0];
    assert_eq!(result["mrs_json"]["relations"][0]["predicate"], "_rain_v_1");
    assert_eq!(result["dmrs"]["nodes"][0]["sortinfo"]["TENSE"], "past");
    assert!(
        folder.run("infimum parse ENGLISH --dmrs", "It rained.").output.contains("10000 [_rain_v_1<3:9> e")
    );
    folder.run("infimum parse ENGLISH --mrs-json", "").assert_refused(2, "needs --format json");
}

#[test]
fn a_client_gets_each_answer_before_it_sends_the_next_line() {
    let folder = Folder::new();
    let mut child = folder.start(&format!("{PARSE} -j 2"));
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (id, line) in (1..).zip(["\n", "It rained.\r", "\nIt rained.\n"]) {
        child.stdin.as_mut().unwrap().write_all(line.as_bytes()).unwrap();
        assert!(answers.next().unwrap().unwrap().starts_with(&format!("{{\"id\":{id},")));
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new();
    folder.write("corpus", SENTENCES.repeat(2000));
    let mut child = folder.start(&format!("{PARSE} corpus"));
    drop(child.stdout.take());
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    Folder::new().run(&format!("{PARSE} -o /dev/full"), SENTENCES).assert_refused(1, "/dev/full: No space");
}

#[test]
fn an_output_never_replaces_the_input_or_the_grammar() {
    let folder = Folder::new();
    folder.write("corpus", SENTENCES);
    folder.run(&format!("{PARSE} corpus -o ./corpus"), "").assert_refused(1, "is the input");
    folder.run(&format!("{PARSE} corpus -o toy.tdl"), "").assert_refused(1, "is a grammar");
    assert_eq!(folder.read("corpus"), SENTENCES);
}

/// Kills a run that has a checkpoint and waits for more input. It must be the only one to write there.
fn kill(folder: &Folder, command: &str, output: &str) {
    let mut child = folder.start(command);
    child.stdin.as_mut().unwrap().write_all(SENTENCES.repeat(20).as_bytes()).unwrap();
    while !folder.path(&format!("{output}.partial/state.json")).exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    folder.run(command, "").assert_refused(1, "another run is writing");
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_killed_run_resumes_to_the_same_output() {
    let corpus = SENTENCES.repeat(40);
    for (format, output, file) in
        [("json", "out", "out"), ("text", "out.gz", "out.gz"), ("tsdb --gzip", "out", "out/result.gz")]
    {
        let (folder, command) =
            (Folder::new(), format!("infimum parse ENGLISH --format {format} -o {output}"));
        let summary = folder.run(&command, &corpus).succeeded().errors;
        let whole = folder.read(file);
        folder.run(&command, "It rained.").succeeded();
        let old = folder.read(file);
        kill(&folder, &command, output);
        assert_eq!(folder.read(file), old);
        let resumed = folder.run(&format!("{command} --resume"), &corpus).succeeded();
        assert!(resumed.errors.starts_with("note: resuming after") && resumed.errors.ends_with(&summary));
        assert!(folder.read(file) == whole && whole != old, "{format}");
        assert!(!folder.path(&format!("{output}.partial")).exists());
    }
}

#[test]
fn only_the_same_job_is_resumed() {
    let (folder, command) = (Folder::new(), format!("{PARSE} -o out --resume"));
    kill(&folder, &command, "out");
    folder.run(&format!("{command} -n 1"), SENTENCES).assert_refused(1, "-n is not as it was");
    folder.run(&command.replace("ENGLISH", "config.tdl"), SENTENCES).assert_refused(1, "the grammar is not");
    folder.run(&command, "It rained.").assert_refused(1, "the input has changed");
    let state = "out.partial/state.json";
    folder.write(state, folder.read(state).replace("\"version\":1", "\"version\":99"));
    folder.run(&command, SENTENCES).assert_refused(1, "upgrade Infimum");
    assert!(folder.run(&format!("{PARSE} -o out"), SENTENCES).errors.starts_with("note: starting again"));
    assert_eq!(folder.read("out").lines().count(), 5);
}

#[test]
fn a_checkpoint_in_version_1_is_resumed() {
    let folder = Folder::new();
    let summary = r#"{"items":0,"blank":0,"parsed":0,"no_parse":0,"lexical_gaps":0,"limits":{},"errors":0,
        "readings":0,"most_readings":0,"readings_cut":false,"first_error":null,"unknown_words":{"blick":7}}"#;
    let state = r#""format":"infimum-resume","version":1,"settings":{"--format":"json"},"input_digest":0,"lengths":[5]"#;
    folder.write("out.partial/state.json", format!(r#"{{{state},"summary":{summary}}}"#));
    folder.write("out.partial/output", "kept\nhalf a li");
    assert!(folder.run(&format!("{PARSE} -o out --resume"), "\n").succeeded().errors.contains("blick (7)"));
    assert!(folder.read("out").starts_with("kept\n{\"id\":1,"));
}

#[test]
fn a_missing_folder_is_named_as_the_user_wrote_it() {
    let ended = Folder::new().run("infimum parse config.tdl -o absent/answers", "a a\n");
    ended.assert_refused(1, "error: absent: ");
}
