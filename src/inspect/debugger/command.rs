//! The debugger's commands, and how a line is cut into one.

use crate::host::text;
use crate::inspect::scope::number;

pub const HELP: &str = "\
Commands:
  break PLACE [if TEST], b   stop at a label, a function, LINE, FILE:LINE or *ADDRESS
  watch CELL [if TEST]       stop after a line that has changed the cell
  watch/bits CELL            stop at the step that changes any of its bits; watch/bit: its first
  condition N [TEST]         give a breakpoint or a watch a test, or take it away
  display CELL [N]           show cells at every stop
  delete [N], d              remove one of the above, or all of them
  info [locals|registers], i list them, or show a C function's locals or the RISC-V registers
  continue, c                run on; Ctrl-C stops
  step [N], s, si            take one step, or one RISC-V instruction; step/m is always a step
  next [N], n                run to the next line, over a call
  finish                     run to the end of this call
  reverse-step [N], rs       take a step back
  reverse-next [N], rn       go back to the start of a line
  reverse-continue, rc       run backwards
  start                      begin again; run, r: and run on
  print CELL [N], p, x       show a cell, or N cells; print/x, /d, /u, /t and /c choose the form
  set CELL = VALUE           change a cell
  input TEXT                 give the program a line of input
  list [PLACE], l            show the source
  disassemble [PLACE [N]], disas
  backtrace, bt, where       show the calls that led here
  help, h, quit, q
A CELL is a label, a C variable, a register such as $a0, or a bit address. It may have an offset: text'64.
A C variable may have elements and members: *p, row[i], node->next.
A VALUE is a number, a character in quotes, a cell, or &CELL for its address.
A TEST compares two values with ==, !=, <, <=, > or >=.
";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Break,
    Watch,
    Condition,
    Display,
    Delete,
    Info,
    Move(Motion),
    Start,
    Run,
    Print,
    Set,
    Input,
    List,
    Disassemble,
    Backtrace,
    Help,
    Quit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    Continue,
    Step,
    Next,
    Finish,
    ReverseStep,
    ReverseNext,
    ReverseContinue,
}

const FORMS: &[&str] = &["x", "d", "u", "t", "c"];
/// The command takes the rest of the line as it is.
const TEXT: usize = usize::MAX;

/// Each command with its names, what may follow a `/`, and the most arguments that it takes.
const COMMANDS: &[(Command, &[&str], &[&str], usize)] = &[
    (Command::Break, &["break", "b"], &[], 1),
    (Command::Watch, &["watch"], &["bits", "bit"], 1),
    (Command::Condition, &["condition"], &[], TEXT),
    (Command::Display, &["display"], FORMS, 2),
    (Command::Delete, &["delete", "d", "undisplay"], &[], 1),
    (Command::Info, &["info", "i"], &[], 1),
    (Command::Move(Motion::Continue), &["continue", "c", "cont"], &[], 0),
    (Command::Move(Motion::Step), &["step", "s", "stepi", "si"], &["m"], 1),
    (Command::Move(Motion::Next), &["next", "n"], &[], 1),
    (Command::Move(Motion::Finish), &["finish"], &[], 0),
    (
        Command::Move(Motion::ReverseStep),
        &["reverse-step", "rs", "reverse-stepi", "rsi", "back"],
        &["m"],
        1,
    ),
    (Command::Move(Motion::ReverseNext), &["reverse-next", "rn"], &[], 1),
    (Command::Move(Motion::ReverseContinue), &["reverse-continue", "rc"], &[], 0),
    (Command::Start, &["start"], &[], 0),
    (Command::Run, &["run", "r"], &[], 0),
    (Command::Print, &["print", "p", "x"], FORMS, 2),
    (Command::Set, &["set"], &[], TEXT),
    (Command::Input, &["input"], &[], TEXT),
    (Command::List, &["list", "l"], &[], 1),
    (Command::Disassemble, &["disassemble", "disas"], &["m"], 2),
    (Command::Backtrace, &["backtrace", "bt", "where"], &[], 0),
    (Command::Help, &["help", "h"], &[], 1),
    (Command::Quit, &["quit", "q"], &[], 0),
];

/// A line, cut up.
pub struct Order<'a> {
    pub command: Command,
    /// What followed a `/`.
    pub form: &'a str,
    pub arguments: Vec<&'a str>,
    /// What followed `if`, or else all that followed the name.
    pub text: &'a str,
}

impl Order<'_> {
    pub fn count(&self, index: usize, default: u64) -> Result<u64, String> {
        self.arguments.get(index).map_or(Ok(default), |word| number(word))
    }
}

pub fn names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|(_, names, ..)| names[0])
}

/// `None` for a line that is blank or a comment.
pub fn parse(line: &str) -> Result<Option<Order<'_>>, String> {
    let Some(first) = uncommented(line).split_whitespace().next() else { return Ok(None) };
    let (name, mut form) = first.split_once('/').unwrap_or((first, ""));
    let Some(&(command, _, forms, most)) =
        COMMANDS.iter().find(|(_, names, ..)| names.contains(&name))
    else {
        let help = text::closest(name, names())
            .map_or("`help` lists them".into(), |close| format!("did you mean `{close}`?"));
        return Err(format!("there is no command {}; {help}", text::quote(name)));
    };
    let mut rest = line.trim_start()[first.len()..].trim_start();
    if command == Command::Input {
        return Ok(Some(Order { command, form, arguments: Vec::new(), text: rest }));
    }
    rest = uncommented(rest).trim_end();
    if let Some(after) = rest.strip_prefix('/').filter(|_| form.is_empty() && forms == FORMS) {
        (form, rest) = after.split_once(char::is_whitespace).unwrap_or((after, ""));
    }
    let mut arguments: Vec<&str> = rest.split_whitespace().collect();
    let mut text = if most == TEXT { rest } else { "" };
    if let (Command::Break | Command::Watch, Some(at)) =
        (command, arguments.iter().position(|&word| word == "if"))
    {
        text = arguments[..=at].iter().fold(rest, |rest, word| rest[word.len()..].trim_start());
        arguments.truncate(at);
        if text.is_empty() {
            return Err("`if` needs a test, such as `n == 3`".into());
        }
    }
    // As in gdb's `x/4x`.
    let letters = form.trim_start_matches(|c: char| forms == FORMS && c.is_ascii_digit());
    arguments.extend(Some(&form[..form.len() - letters.len()]).filter(|count| !count.is_empty()));
    if !letters.is_empty() && !forms.contains(&letters) {
        let known = if forms.is_empty() {
            String::new()
        } else {
            format!("; it has /{}", forms.join(", /"))
        };
        return Err(format!("`{name}` has no form {}{known}", text::quote(letters)));
    }
    match arguments.get(most) {
        Some(extra) => Err(format!("`{name}` has no use for {}", text::quote(extra))),
        None => Ok(Some(Order { command, form: letters, arguments, text })),
    }
}

/// `'#'` is a character, and starts no comment.
fn uncommented(line: &str) -> &str {
    let mut marks = line.match_indices('#').map(|(at, _)| at);
    &line[..marks
        .find(|&at| !(line[..at].ends_with('\'') && line[at..].starts_with("#'")))
        .unwrap_or(line.len())]
}
