//! What a design and its compiler print, up to a limit.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use crate::host::signal::lock;
use crate::host::text;

/// So many different lines reach the user, and as many again that tell of errors.
pub const MOST_LINES: usize = 40;
const LONGEST_LINE: usize = 240;
const LAST_LINES: usize = 4;

/// The lines of all runs of one design.
#[derive(Default)]
pub struct Transcript {
    /// Our names for the user's files and top module, each with the real one.
    real_names: Vec<(String, String)>,
    kept: Mutex<Kept>,
}

/// The lines of a transcript that will be shown.
#[derive(Default)]
struct Kept {
    lines: Vec<String>,
    errors: usize,
    has_more: bool,
}

impl Transcript {
    pub fn new(real_names: Vec<(String, String)>) -> Self {
        Self { real_names, kept: Mutex::default() }
    }

    /// `said`, with the user's own names.
    pub fn translate(&self, said: &str) -> String {
        self.real_names.iter().fold(said.into(), |said, (copy, real)| said.replace(copy, real))
    }

    fn clean(&self, line: &str) -> String {
        let start: String = line.trim_end().chars().take(LONGEST_LINE).collect();
        text::printable(&self.translate(&start).replace('\t', " "))
    }

    pub fn add(&self, line: &str) {
        let is_error =
            ["ERROR", "FATAL", "%Error", "%Fatal"].iter().any(|word| line.contains(word));
        let mut kept = lock(&self.kept);
        let count = if is_error { kept.errors } else { kept.lines.len() - kept.errors };
        if count >= MOST_LINES {
            kept.has_more = true;
        } else if let line = self.clean(line)
            && !line.is_empty()
            && !kept.lines.contains(&line)
        {
            kept.lines.push(line);
            kept.errors += usize::from(is_error);
        }
    }

    /// Gives what has come since the last call.
    pub fn take(&self) -> Vec<String> {
        let mut kept = std::mem::take(&mut *lock(&self.kept));
        kept.lines.extend(
            kept.has_more.then(|| format!("(only the first {MOST_LINES} lines are shown)")),
        );
        kept.lines
    }
}

/// Hears one run, and remembers its last words.
#[derive(Clone)]
pub struct Ear {
    transcript: Arc<Transcript>,
    last: Arc<Mutex<VecDeque<String>>>,
}

impl Ear {
    pub fn new(transcript: Arc<Transcript>) -> Self {
        Self { transcript, last: Arc::default() }
    }

    pub fn hear(&self, bytes: &[u8]) {
        let line = String::from_utf8_lossy(bytes);
        if line.trim().is_empty() {
            return;
        }
        self.transcript.add(&line);
        let mut last = lock(&self.last);
        last.push_back(line.into());
        if last.len() > LAST_LINES {
            last.pop_front();
        }
    }

    /// The file that Icarus has said it dumps to. The design's own `$dumpfile` may come before ours.
    pub fn dump_file(&self) -> Option<String> {
        lock(&self.transcript.kept).lines.iter().find_map(|line| {
            let name = line.strip_prefix("VCD info: dumpfile ")?;
            name.strip_suffix(" opened for output.").map(String::from)
        })
    }

    /// To end a message: nothing, or a colon and some lines.
    pub fn last_words(&self) -> String {
        let lines: String = lock(&self.last)
            .iter()
            .map(|line| format!("\n{}", self.transcript.clean(line)))
            .collect();
        if lines.is_empty() { lines } else { format!(":{lines}") }
    }
}
