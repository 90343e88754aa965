//! Breakpoints, watches and displays, which share one row of numbers.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::value::Test;
use super::view::View;
use crate::inspect::scope::{Cell, Scope, Spot};

pub enum Kind {
    /// Sorted.
    Break(Vec<Spot>),
    Watch {
        cell: Cell,
        /// Its value when it was last looked at.
        seen: u64,
        /// It is looked at after every step, and so also when half of its bits have changed.
        eager: bool,
    },
    /// A watch on an object of a C program.
    WatchObject {
        expression: String,
        seen: Option<String>,
        /// For a local: the depth of its call.
        depth: Option<u32>,
    },
    DisplayObject {
        expression: String,
        form: String,
    },
    Display {
        cell: Cell,
        count: u64,
        form: String,
    },
}

struct Stop {
    /// The command that made it, and its test.
    text: String,
    condition: String,
    kind: Kind,
    /// One for each spot, since each may see labels of its own; or none.
    tests: Vec<Test>,
}

#[derive(Default)]
pub struct Stops {
    all: BTreeMap<u64, Stop>,
    made: u64,
}

impl Stop {
    fn set_condition(&mut self, text: &str, view: View) -> Result<(), String> {
        let scope = view.scope();
        let test_at = |spot: &Spot| match *spot {
            Spot::Step(address) => {
                Test::parse(text, Scope { word: scope.shape.width().word_of(address), ..scope }, 0)
            }
            Spot::Instruction(pc) => Test::parse(text, scope, pc),
        };
        self.tests = match &self.kind {
            _ if text.is_empty() => Vec::new(),
            Kind::Break(spots) => spots.iter().map(test_at).collect::<Result<_, _>>()?,
            Kind::Watch { .. } | Kind::WatchObject { .. } => vec![test_at(&view.spot())?],
            Kind::Display { .. } | Kind::DisplayObject { .. } => {
                return Err("a display takes no test".into());
            }
        };
        self.condition = if text.is_empty() { String::new() } else { format!(" if {text}") };
        Ok(())
    }

    fn title(&self, number: u64) -> String {
        format!("{number}: {}{}", self.text, self.condition)
    }
}

fn missing(number: u64) -> String {
    format!("there is no breakpoint or watch {number}")
}

impl Stops {
    pub fn add(
        &mut self,
        text: String,
        kind: Kind,
        condition: &str,
        view: View,
    ) -> Result<String, String> {
        let mut stop = Stop { text, condition: String::new(), kind, tests: Vec::new() };
        stop.set_condition(condition, view)?;
        self.made += 1;
        Ok(self.all.entry(self.made).or_insert(stop).title(self.made))
    }

    pub fn set_condition(&mut self, number: u64, text: &str, view: View) -> Result<String, String> {
        let stop = self.all.get_mut(&number).ok_or_else(|| missing(number))?;
        stop.set_condition(text, view).map(|()| stop.title(number))
    }

    pub fn delete(&mut self, number: Option<u64>) -> Result<String, String> {
        Ok(match number {
            None => format!("deleted {}", std::mem::take(&mut self.all).len()),
            Some(number) => format!(
                "deleted: {}",
                self.all.remove(&number).ok_or_else(|| missing(number))?.text
            ),
        })
    }

    pub fn list(&self) -> String {
        let titles: Vec<String> =
            self.all.iter().map(|(&number, stop)| stop.title(number)).collect();
        if titles.is_empty() { "no breakpoints or watches".into() } else { titles.join("\n") }
    }

    pub fn displays(&self, view: View) -> String {
        let shown = self.all.iter().filter_map(|(number, stop)| match &stop.kind {
            Kind::Display { cell, count, form } => {
                Some(format!("{number}: {}", view.cells(*cell, *count, form)))
            }
            Kind::DisplayObject { expression, form } => {
                Some(format!("{number}: {}", view.show(expression, form)))
            }
            _ => None,
        });
        shown.collect()
    }

    /// Takes the watched cells as they are, after a change that the program did not make.
    pub fn look(&mut self, view: View) {
        for stop in self.all.values_mut() {
            match &mut stop.kind {
                Kind::Watch { cell, seen, .. } => *seen = cell.read(view.machine),
                Kind::WatchObject { expression, seen, depth } => {
                    *seen = settled(view, expression, *depth, true)
                }
                _ => {}
            }
        }
    }

    /// A line for each breakpoint here, and for each watched cell that has changed.
    pub fn met(&mut self, view: View) -> String {
        let (machine, location, mut news) = (view.machine, view.location, String::new());
        let stopped = machine.end().is_some();
        for (&number, stop) in &mut self.all {
            // A test that cannot be made stops the run, and says why.
            let mut doubt = None;
            let mut passes = |index: usize| {
                stop.tests.get(index).is_none_or(|test| {
                    test.passes(view).map_err(|cause| doubt = Some(cause)).unwrap_or(true)
                })
            };
            match &mut stop.kind {
                Kind::Break(spots) if !stopped => {
                    let here = [
                        Some(Spot::Step(machine.pc())),
                        location.starts_instruction.then_some(Spot::Instruction(location.guest_pc)),
                    ];
                    if here
                        .iter()
                        .flatten()
                        .any(|spot| spots.binary_search(spot).is_ok_and(&mut passes))
                    {
                        let _ = writeln!(news, "{}", stop.title(number));
                    }
                }
                Kind::Watch { cell, seen, eager }
                    if *eager || location.starts_statement || stopped =>
                {
                    let (old, new) = (std::mem::replace(seen, cell.read(machine)), *seen);
                    if old != new && passes(0) {
                        let _ = writeln!(
                            news,
                            "{}: {} -> {}",
                            stop.title(number),
                            view.value(old),
                            view.value(new)
                        );
                    }
                }
                Kind::WatchObject { expression, seen, depth }
                    if location.starts_statement || stopped =>
                {
                    if let Some(new) = settled(view, expression, *depth, stopped)
                        && let Some(old) = seen.replace(new.clone()).filter(|old| *old != new)
                        && passes(0)
                    {
                        let _ = writeln!(news, "{}: {old} -> {new}", stop.title(number));
                    }
                }
                _ => {}
            }
            news.extend(doubt.map(|cause| format!("the test cannot be made: {cause}\n")));
        }
        news
    }
}

/// The value of a watched object, unless it has none now. One of several words may be half
/// written within a line, and is then read only `anyway`.
fn settled(view: View, expression: &str, depth: Option<u32>, anyway: bool) -> Option<String> {
    let object = view
        .object(expression)?
        .ok()
        .filter(|_| depth.is_none_or(|depth| depth == view.location.depth))?;
    (anyway || object.bits <= 32 || view.location.starts_line)
        .then(|| object.show(view.machine, ""))
}
