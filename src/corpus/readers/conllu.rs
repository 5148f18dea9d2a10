//! CoNLL-U: an item for each sentence, with the text of its comment or else of its words.

use super::{Records, Source, inherit_fault, item, malformed};
use crate::corpus::lines::Line;
use crate::corpus::{InputOptions, Item, invisible};
use crate::{Error, Status};

const COLUMNS: usize = 10;
/// Words that come to more are not one sentence.
const MAX_SENTENCE_BYTES: usize = 1 << 20;
/// A comment that the user has named must be in one of so many lines.
const SAMPLE_LINES: usize = 5000;

pub(super) struct Conllu {
    text_key: Option<String>,
    id_key: Option<String>,
    has_started: bool,
}

/// What the lines of a sentence have said so far.
#[derive(Default)]
struct Block {
    text: Option<String>,
    source_id: Option<String>,
    /// The number of its first line that is no comment.
    first_word_line: Option<u64>,
    /// The forms, with blanks where the text had them.
    forms: String,
    /// The last word that the forms cover. A token such as `3-4` covers the words after it.
    covered: u64,
    /// The words that have had their own line.
    words: u64,
    /// The item to give if the forms are needed and a line of them is malformed.
    failure: Option<Item>,
    fault: Option<Status>,
}

impl Conllu {
    pub fn new(options: &InputOptions) -> Self {
        Self { text_key: options.text_field.clone(), id_key: options.id_field.clone(), has_started: false }
    }

    fn check_keys(&self, source: &mut Source) -> Result<(), Error> {
        for wanted in self.text_key.iter().chain(&self.id_key) {
            let has_key = |line: &Line| comment(&line.text).is_some_and(|(key, _)| key == wanted);
            let is_found = (0..SAMPLE_LINES).any(|distance| source.peek(distance).is_some_and(has_key));
            if !is_found && source.peek(0).is_some() {
                return Err(source.error(format_args!("there is no comment `# {wanted} = ...`")));
            }
        }
        Ok(())
    }

    fn add(&self, block: &mut Block, line: Line) {
        let text = invisible::trim(&line.text);
        let mut is_used = false;
        if !text.starts_with('#') {
            block.first_word_line.get_or_insert(line.number);
            is_used = block.text.is_none();
            if let Err(problem) = block.add_word(text) {
                block.failure.get_or_insert_with(|| malformed(line.number, text, &problem));
            }
        } else if let Some((key, value)) = comment(text) {
            if key == self.text_key.as_deref().unwrap_or("text") {
                block.text = Some(value.to_owned());
                is_used = true;
            }
            if key == self.id_key.as_deref().unwrap_or("sent_id") {
                block.source_id = Some(value.to_owned());
                is_used = true;
            }
        }
        if is_used && block.fault.is_none() {
            block.fault = line.fault;
        }
    }

    fn block_item(&self, block: Block) -> Item {
        let source_id = block.source_id;
        let mut found = match (block.text, &self.text_key, block.failure) {
            (Some(text), ..) => item(&text, source_id.as_deref()),
            (None, Some(key), _) => {
                let problem = format!("the sentence has no comment `# {key} = ...`");
                Item { source_id, ..malformed(block.first_word_line.unwrap_or(1), &block.forms, &problem) }
            }
            (None, None, Some(failure)) => Item { source_id, ..failure },
            (None, None, None) => item(&block.forms, source_id.as_deref()),
        };
        inherit_fault(&mut found, block.fault);
        found
    }
}

impl Records for Conllu {
    fn read(&mut self, source: &mut Source) -> Result<Option<Item>, Error> {
        if !std::mem::replace(&mut self.has_started, true) {
            self.check_keys(source)?;
        }
        let mut block = Block::default();
        while let Some(line) = source.peek(0) {
            let text = invisible::trim(&line.text);
            if block.has_sentence() && (text.is_empty() || block.is_followed_by(text)) {
                break;
            }
            if let Some(line) = source.take().filter(|line| !invisible::trim(&line.text).is_empty()) {
                self.add(&mut block, line);
            }
        }
        Ok(block.has_sentence().then(|| self.block_item(block)))
    }
}

impl Block {
    fn has_sentence(&self) -> bool {
        self.text.is_some() || self.first_word_line.is_some()
    }

    /// Whether a line starts the next sentence, although no blank line has ended this one.
    fn is_followed_by(&self, line: &str) -> bool {
        let is_first_word = self.words > 0 && (line.starts_with("1\t") || line.starts_with("1-"));
        self.first_word_line.is_some() && (line.starts_with('#') || is_first_word)
    }

    fn add_word(&mut self, line: &str) -> Result<(), String> {
        let columns: Vec<_> =
            if line.contains('\t') { line.split('\t').collect() } else { line.split_whitespace().collect() };
        let [id, form, .., miscellany] = columns[..] else { return Err(wrong_width(columns.len())) };
        if columns.len() != COLUMNS {
            return Err(wrong_width(columns.len()));
        }
        let is_empty_node = id.contains('.');
        if is_empty_node {
            return Ok(());
        }
        let last = id.split_once('-').map_or(id, |(_, last)| last);
        let last: u64 = last.trim().parse().map_err(|_| format!("`{id}` is not the number of a word"))?;
        self.words += u64::from(!id.contains('-'));
        if last <= self.covered {
            return Ok(());
        }
        if self.forms.len() > MAX_SENTENCE_BYTES {
            return Err("the sentence does not end; a blank line must follow each".to_owned());
        }
        self.covered = last;
        self.forms += form;
        if !miscellany.split('|').any(|entry| entry == "SpaceAfter=No") {
            self.forms.push(' ');
        }
        Ok(())
    }
}

fn wrong_width(columns: usize) -> String {
    format!("a word has {COLUMNS} columns with tabs between them, and this line has {columns}")
}

/// The key and the value in `# key = value`.
fn comment(line: &str) -> Option<(&str, &str)> {
    let (key, value) = invisible::trim(line).strip_prefix('#')?.split_once('=')?;
    Some((key.trim(), value.trim()))
}
