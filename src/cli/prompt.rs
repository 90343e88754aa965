//! The debugger's prompt: line editing, history, and Tab for commands and names.

use std::io::{self, IsTerminal, Write};

use anyhow::{Context as _, Result};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor, Helper, highlight, hint, validate};

use crate::inspect::{self, Typed};

/// The words that the tab key completes.
struct Names(Vec<String>);

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before =
            line[..cursor].trim_end_matches(|c: char| !c.is_whitespace() && !"=<>&*".contains(c));
        let mut found: Vec<String> = match before.trim() {
            "" => inspect::command_names().map(|name| format!("{name} ")).collect(),
            _ => self.0.clone(),
        };
        found.retain(|name| name.starts_with(&line[before.len()..cursor]));
        found.sort();
        found.dedup();
        Ok((before.len(), found))
    }
}

impl hint::Hinter for Names {
    type Hint = String;
}
impl highlight::Highlighter for Names {}
impl validate::Validator for Names {}
impl Helper for Names {}

/// Reads commands from a terminal.
pub struct Prompt {
    editor: Editor<Names, DefaultHistory>,
    pub interactive: bool,
    last: String,
}

impl Prompt {
    pub fn new(names: Vec<String>) -> Result<Self> {
        let mut editor =
            Editor::with_config(Config::builder().completion_type(CompletionType::List).build())?;
        editor.set_helper(Some(Names(names)));
        Ok(Self { editor, interactive: io::stdin().is_terminal(), last: String::new() })
    }

    /// `None` at the end. On a terminal, an empty line repeats the last command.
    pub fn command(&mut self) -> Result<Option<String>> {
        loop {
            match self.editor.readline(if self.interactive { "(bchdl) " } else { "" }) {
                Ok(line) if self.interactive && line.trim().is_empty() => {}
                Ok(line) => {
                    self.editor.add_history_entry(&line)?;
                    self.last = line;
                }
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(error).context("cannot read a command"),
            }
            return Ok(Some(self.last.clone()));
        }
    }

    /// A line for the program. It gets a row of its own, for the editor would wipe out the program's prompt.
    pub fn input(&mut self) -> Typed {
        if !self.interactive {
            return Typed::End;
        }
        let _ = writeln!(io::stdout());
        match self.editor.readline("(input; Ctrl-D ends it) ") {
            Ok(line) => Typed::Line(line),
            Err(ReadlineError::Interrupted) => Typed::Interrupt,
            Err(_) => Typed::End,
        }
    }
}
