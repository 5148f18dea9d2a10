//! What ACE prints for one input, on each of its two streams.

use std::fmt::Write;
use std::time::Duration;

use infimum::corpus::Item;
use infimum::format::{labelled_tree, yy};
use infimum::mrs::simple;
use infimum::{Answer, Grammar, Limit, Reading, Status, Token};

use super::arguments::Arguments;

#[derive(Default)]
pub struct Reply {
    pub output: String,
    /// For standard error.
    pub notes: String,
    pub has_readings: bool,
    pub bytes: usize,
}

/// The line that describes the grammar to [incr tsdb()].
pub fn run_note(grammar: &Grammar) -> String {
    let sizes = grammar.sizes();
    format!(
        "NOTE: tsdb run: (:application . \"infimum\") (:platform . \"Infimum {}\") (:grammar . {}) (:avms . {}) \
         (:lexicon . {}) (:lrules . {}) (:rules . {})\n",
        env!("CARGO_PKG_VERSION"),
        quoted(grammar.version()),
        sizes.types,
        sizes.entries,
        sizes.lexical_rules,
        sizes.phrasal_rules
    )
}

impl Reply {
    /// For a line that marks the start of a document.
    pub fn echo(arguments: &Arguments, item: &Item) -> Self {
        Self { output: format!("{}\n", item.text), notes: "NOTE: ignore\n".into(), ..Self::default() }
            .ended(arguments)
    }

    /// For `-E`.
    pub fn tokens(arguments: &Arguments, tokens: &[Token]) -> Self {
        let show = |token: &Token| match arguments.verbose {
            0 => token.form.clone(),
            _ => format!("{}<{}:{}>", token.form, token.from, token.to),
        };
        let output = tokens.iter().map(show).collect::<Vec<_>>().join(" ") + "\n";
        Self { output, ..Self::default() }.ended(arguments)
    }

    pub fn new(arguments: &Arguments, item: &Item, answer: &Answer, time: Duration) -> Self {
        let bytes = answer.statistics.chart_bytes.unwrap_or(0);
        let mut reply = Self { has_readings: !answer.results.is_empty(), bytes, ..Self::default() };
        let error = reply.explain(arguments, item, answer);
        let (milliseconds, error) =
            (time.as_millis(), error.map(|error| format!(" (:error . {})", quoted(&error))));
        let costs = || {
            format!(
                " (:total . {milliseconds}) (:treal . {milliseconds}) (:tcpu . {milliseconds}) (:others . {bytes}){}\n",
                error.as_deref().unwrap_or_default()
            )
        };
        if arguments.tsdb_stdout {
            reply.record(arguments, answer);
            reply.output.push_str(&costs());
            return reply.ended(arguments);
        }
        if !arguments.no_results {
            reply.results(arguments, item, answer);
        }
        if arguments.tsdb_notes && !item.text.is_empty() {
            reply.output.extend(["NOTE: tsdb parse: ", &costs()]);
        }
        reply.ended(arguments)
    }

    fn ended(mut self, arguments: &Arguments) -> Self {
        self.output.push_str(if arguments.no_results { "" } else { "\n\n" });
        self
    }

    /// Writes the notes, and returns the error for [incr tsdb()]. Both have ACE's wording, which clients match.
    fn explain(&mut self, arguments: &Arguments, item: &Item, answer: &Answer) -> Option<String> {
        let (statistics, is_unpacking) = (&answer.statistics, answer.statistics.chart_bytes.is_some());
        let (note, error) = match &answer.status {
            _ if item.text.is_empty() => ("ignore".to_owned(), None),
            Status::Parsed => (String::new(), None),
            Status::NoParse if statistics.tokens == 0 => {
                ("nothing to parse".into(), Some("nothing to parse"))
            }
            Status::NoParse => (String::new(), None),
            Status::LexicalGap { word, position, .. } => (
                format!("lexemes do not span position {position} `{word}'!\nNOTE: post reduction gap"),
                Some("post-reduction lexical gap"),
            ),
            Status::Limit { limit: Limit::Words, .. } => {
                (format!("giving up, too many words ({}+)", arguments.max_words), Some("too many words"))
            }
            Status::Limit { limit: Limit::Timeout, .. } => match is_unpacking {
                true => ("out of time while unpacking".into(), Some("ran out of time while unpacking")),
                false => ("cancelling parsing, taking too long".into(), Some("timeout")),
            },
            Status::Limit { limit: Limit::Memory, .. } => match is_unpacking {
                true => ("hit RAM limit while unpacking".into(), Some("ran out of RAM while unpacking")),
                false => {
                    ("terminating search, too much RAM".into(), Some("ran out of RAM while building forest"))
                }
            },
            other => (other.message().unwrap_or_default().to_owned(), other.message()),
        };
        if !note.is_empty() {
            let _ = writeln!(self.notes, "NOTE: {note}");
        }
        if matches!(answer.status, Status::LexicalGap { .. } | Status::Limit { limit: Limit::Words, .. }) {
            let _ = writeln!(self.notes, "NOTE: ignoring `{}'", item.text);
        } else if statistics.lexical_edges > 0 && !arguments.tsdb_stdout {
            let _ = writeln!(
                self.notes,
                "NOTE: {} readings, added {} / {} edges to chart ({} fully instantiated, 0 actives used, {} passives used)\tRAM: {}k",
                answer.results.len(),
                statistics.lexical_edges + statistics.attempts - statistics.failures,
                statistics.edges,
                statistics.unpacked,
                statistics.edges,
                self.bytes >> 10
            );
        }
        error.map(|error| error.replace(['\r', '\n'], " "))
    }

    fn results(&mut self, arguments: &Arguments, item: &Item, answer: &Answer) {
        let out = &mut self.output;
        if answer.results.is_empty() {
            out.extend(["SKIP: ", &item.text, "\n"]);
        } else if !arguments.quiet {
            out.extend(["SENT: ", &item.text, "\n"]);
        }
        for reading in &answer.results {
            if let Some(probability) = reading.probability {
                let _ = writeln!(out, "probability = {probability:.6}");
            }
            out.push_str(&mrs(arguments, reading));
            if !arguments.no_derivations {
                let tree = match arguments.report_labels {
                    true => labelled_tree(&reading.derivation),
                    false => reading.derivation.udx(arguments.typed()),
                };
                out.extend([" ; ", &rooted(arguments, reading, &tree)]);
            }
            out.push('\n');
        }
    }

    /// The S-expressions of `--tsdb-stdout`, up to the costs.
    fn record(&mut self, arguments: &Arguments, answer: &Answer) {
        let (out, statistics, lattices) = (&mut self.output, &answer.statistics, &answer.lattices);
        let unifications = statistics.attempts + statistics.unpacked;
        let _ = write!(
            out,
            "(:ninputs . {}) (:p-input . {}) (:copies . {}) (:unifications . {unifications}) (:ntokens . {}) (:p-tokens . {})",
            lattices.initial.len(),
            quoted(&yy(&lattices.initial)),
            unifications - statistics.failures,
            lattices.internal.len(),
            quoted(&yy(&lattices.internal))
        );
        if statistics.lexical_edges > 0 {
            out.push_str(" (:results . (");
            for (rank, reading) in answer.results.iter().enumerate() {
                let derivation = rooted(arguments, reading, &reading.derivation.udx(arguments.typed()));
                let (derivation, mrs) = (quoted(&derivation), quoted(&mrs(arguments, reading)));
                let _ = write!(out, "((:result-id . {rank}) (:derivation .{derivation}) (:mrs .{mrs})");
                if arguments.report_labels {
                    let tree = rooted(arguments, reading, &labelled_tree(&reading.derivation));
                    let _ = write!(out, " (:tree .{})", quoted(&tree));
                }
                let (score, probability) =
                    (reading.derivation.score, reading.probability.unwrap_or_default());
                let _ = write!(out, " (:flags ((:ascore . {score:.6}) (:probability . {probability:.6}))))");
            }
            out.push_str("))");
        }
        let _ = write!(
            out,
            " (:readings . {}) (:pedges . {}) (:aedges . 0)  ",
            answer.results.len(),
            statistics.edges
        );
    }
}

fn mrs(arguments: &Arguments, reading: &Reading) -> String {
    if arguments.broken_lines { simple::broken(&reading.mrs) } else { simple::line(&reading.mrs) }
}

/// A tree after a blank, inside its root if that is asked for.
fn rooted(arguments: &Arguments, reading: &Reading, tree: &str) -> String {
    if arguments.rooted_derivations { format!(" ({} {tree})", reading.root) } else { format!(" {tree}") }
}

fn quoted(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + text.len() / 8 + 2);
    simple::push_quoted(&mut out, text);
    out
}
