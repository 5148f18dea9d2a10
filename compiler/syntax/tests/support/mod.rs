//! Runs a reader on one file and prints what it gives.

use std::fs;
use std::path::{Path, PathBuf};

use infimum_syntax::{
    Definition, Diagnostics, FileId, Letter, Severity, Sources, Tdl, Term, irregulars, maxent, read_grammar,
    version, vpm,
};

/// The source files in a folder of cases.
pub fn cases(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension != "txt"));
    paths.sort();
    paths
}

/// Reads `bytes` as the file at `path`, and prints the result and then the diagnostics.
pub fn read(path: &Path, bytes: Vec<u8>) -> (String, Diagnostics) {
    let name = path.file_name().unwrap().to_str().unwrap();
    let extension = path.extension().unwrap().to_str().unwrap();
    let top = if extension == "tdl" { name } else { "empty.tdl" };
    let files = [
        ("config.tdl", format!("grammar-top := {top}.").into_bytes()),
        ("empty.tdl", Vec::new()),
        ("part/outer.tdl", b"outer := top. :include \"inner.tdl\".".to_vec()),
        ("part/inner.tdl", b"inner := top.".to_vec()),
        ("part/settings.tdl", b"preprocessor := main.rpp.".to_vec()),
        (name, bytes),
    ];
    let mut sources = Sources::from_memory(files.map(|(path, bytes)| (path.into(), bytes)));
    let file = sources.open(Path::new(name)).unwrap();
    let mut out = Diagnostics::default();
    let lines = match extension {
        "tdl" => grammar("config.tdl", &mut sources, &mut out),
        "config" => grammar(name, &mut sources, &mut out),
        "mtr" => instances(file, &mut sources, &mut out),
        "vpm" => mapping(&vpm::read(file, &sources, &mut out)),
        "mem" => {
            maxent::read(file, &sources, &mut out).iter().map(|feature| format!("{feature:?}")).collect()
        }
        "lsp" => version::read(file, &sources).into_iter().collect(),
        _ => {
            let irregulars = irregulars::read(file, &sources, &mut out);
            irregulars.iter().map(|entry| format!("{} {} {}", entry.form, entry.rule, entry.stem)).collect()
        }
    };
    (lines.join("\n") + "\n" + &out.render(&sources, Severity::Warning, false), out)
}

fn grammar(config: &str, sources: &mut Sources, out: &mut Diagnostics) -> Vec<String> {
    let (config, tdl) = read_grammar(Path::new(config), sources, out).unwrap();
    let mut lines = Vec::new();
    for key in ["chart-dependencies", "invent-ltop", "orth-path", "parsing-roots", "token-mapping", "version"]
    {
        lines.extend(config.get(key).map(|setting| {
            let words: Vec<_> = setting.words.iter().map(|word| &word.text).collect();
            format!("{key} {words:?}{}", if setting.is_on() { " is on" } else { "" })
        }));
    }
    let files = config.get("preprocessor").map(|setting| setting.files(sources)).unwrap_or_default();
    lines.extend(files.iter().map(|(path, _)| format!("preprocessor {}", path.display()).replace('\\', "/")));
    lines.extend(
        tdl.letter_sets.iter().map(|set| format!("!{} {}", set.name, String::from_iter(&set.letters))),
    );
    lines.extend(tdl.definitions.iter().map(|it| definition(it, &tdl, sources)));
    lines
}

fn instances(file: FileId, sources: &mut Sources, out: &mut Diagnostics) -> Vec<String> {
    let (_, mut tdl) = read_grammar(Path::new("config.tdl"), sources, out).unwrap();
    tdl.read_instances(file, sources, out).iter().map(|it| definition(it, &tdl, sources)).collect()
}

fn definition(definition: &Definition, tdl: &Tdl, sources: &Sources) -> String {
    assert!(definition.terms.iter().all(|(_, span)| sources.text(span.file).get(span.range()).is_some()));
    let mut words = vec![format!("{:?} {}:", definition.status, definition.spelling)];
    words.extend(definition.broken.then(|| "broken".to_owned()));
    words.extend(definition.terms.iter().map(|&(term, _)| match term {
        Term::Type(name) => tdl.names.text(name).to_owned(),
        Term::String(text) => format!("\"{}\"", tdl.strings.text(text)),
        Term::Regex(text) => format!("^{}$", tdl.strings.text(text)),
        Term::List(list_type) => format!("*{list_type:?}*"),
        Term::Tag(tag) => format!("#{tag}"),
        Term::Push(feature) => format!("({}", tdl.features.text(feature)),
        Term::PushAgain(feature) => format!("(again {}", tdl.features.text(feature)),
        Term::Pop => ")".to_owned(),
    }));
    if let Some(affix) = &definition.affix {
        words.push(if affix.prefix { "%prefix" } else { "%suffix" }.to_owned());
        words.extend(affix.pairs.iter().map(|(stem, form)| format!("[{}|{}]", pattern(stem), pattern(form))));
    }
    words.extend(definition.docs.iter().map(|doc| format!("doc {:?}", &sources.text(doc.file)[doc.range()])));
    words.join(" ").replace(" )", ")")
}

fn pattern(letters: &[Letter]) -> String {
    let text = |letter: &Letter| match letter {
        Letter::Char(letter) => letter.to_string(),
        Letter::Set(name) => format!("{{{name}}}"),
    };
    letters.iter().map(text).collect()
}

fn mapping(vpm: &vpm::Vpm) -> Vec<String> {
    let rule = |rule: &vpm::Rule| {
        format!("  {:?} {} {:?}", rule.left, if rule.exact { "=>" } else { ">>" }, rule.right)
    };
    let mut lines: Vec<_> = vpm.sorts.iter().map(rule).collect();
    for section in &vpm.sections {
        lines.push(format!("{:?} : {:?}", section.left, section.right));
        lines.extend(section.rules.iter().map(rule));
    }
    lines
}
