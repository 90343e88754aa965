//! Counts words and steps by source line and by macro.

use std::collections::BTreeMap;
use std::io::{self, Write};

use crate::asm::{FrameId, SourceMap};
use crate::machine::Image;
use crate::program::place::excerpt;

/// A routine's steps go to the program's line that ran last, which is the one that called it.
pub struct Profile<'a> {
    map: &'a SourceMap,
    words: usize,
    /// For each word of the image, the steps that started there.
    own: Vec<u64>,
    /// For each word of the program's own lines, those and the steps of the routines that followed.
    charged: Vec<u64>,
    caller: usize,
    total: u64,
}

/// What one macro or line costs.
#[derive(Default)]
struct Row {
    words: u64,
    steps: u64,
    uses: u64,
    last_use: Option<FrameId>,
}

impl<'a> Profile<'a> {
    pub fn new(map: &'a SourceMap, image: &Image) -> Self {
        let words = image.words.len();
        Self { map, words, own: vec![0; words], charged: vec![0; words], caller: 0, total: 0 }
    }

    /// Counts a step that started in `word`.
    pub fn count(&mut self, word: usize) {
        self.total += 1;
        if word < self.words {
            self.own[word] += 1;
            if !self.map.in_routine(word) {
                self.caller = word;
            }
        }
        self.charged[self.caller] += 1;
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut lines = BTreeMap::new();
        let mut macros = BTreeMap::new();
        let mut routines = BTreeMap::new();
        let mut texts = BTreeMap::new();
        for word in 0..self.words {
            if !self.map.in_routine(word) {
                let line = self.map.outer_line(word);
                let key = line.map_or(word as u32 / 3, |line| line.start);
                texts
                    .entry(key)
                    .or_insert_with(|| line.map_or_else(|| format!("word {word}"), excerpt));
                lines.entry(key).or_insert_with(Row::default).add(self.charged[word], None);
            }
            let mut seen = Vec::new();
            for part in self.map.expansions(word) {
                let private = part.name.starts_with('_') && self.map.line(part.site).built_in;
                if part.routine {
                    routines
                        .entry(part.name)
                        .or_insert_with(Row::default)
                        .add(self.own[word], Some(part.id));
                    break;
                }
                if !private && !seen.contains(&part.name) {
                    seen.push(part.name);
                    let steps =
                        if self.map.in_routine(word) { self.own[word] } else { self.charged[word] };
                    macros.entry(part.name).or_insert_with(Row::default).add(steps, Some(part.id));
                }
            }
        }
        let by_line =
            lines.into_iter().map(|(key, row)| (texts.remove(&key).unwrap_or_default(), row));
        self.table(out, "line (steps include the routines that it calls)", by_line.collect())?;
        let by_macro =
            macros.into_iter().map(|(name, row)| (format!(".{name} x{}", row.uses), row));
        self.table(out, "macro, with how often it is expanded", busiest_first(by_macro))?;
        let by_routine = routines.into_iter().map(|(name, row)| (name.to_owned(), row));
        self.table(out, "routine", busiest_first(by_routine))?;
        writeln!(out, "{:>8} {:>12} {:>6}  in all", self.words, self.total, "")
    }

    fn table(
        &self,
        out: &mut dyn Write,
        heading: &str,
        rows: Vec<(String, Row)>,
    ) -> io::Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        writeln!(out, "{:>8} {:>12} {:>6}  {heading}", "words", "steps", "")?;
        for (name, row) in rows {
            let share = 100.0 * row.steps as f64 / self.total.max(1) as f64;
            writeln!(out, "{:>8} {:>12} {share:>5.1}%  {name}", row.words, row.steps)?;
        }
        writeln!(out)
    }
}

impl Row {
    fn add(&mut self, steps: u64, frame: Option<FrameId>) {
        self.words += 1;
        self.steps += steps;
        self.uses += u64::from(std::mem::replace(&mut self.last_use, frame) != frame);
    }
}

fn busiest_first(rows: impl Iterator<Item = (String, Row)>) -> Vec<(String, Row)> {
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_key(|(_, row)| std::cmp::Reverse((row.steps, row.words)));
    rows
}
