//! A debugger with commands as in gdb.

mod command;
mod goal;
mod input;
mod stops;
mod timeline;
mod value;
mod view;

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use command::{Command, Motion, Order};
pub use command::{HELP, names as command_names};
use goal::Goal;
use input::Input;
pub use input::Typed;
use stops::{Kind, Stops};
use timeline::{Blocked, Timeline};
use value::Value;
use view::View;

use super::location::DebugInfo;
use super::object::{Number, first_name};
use super::scope::{Cell, Spot, number};
use crate::host::text;
use crate::machine::{Address, Machine, pins};

const LISTED_LINES: usize = 10;

pub enum Flow {
    Continue,
    Quit,
    /// The command made no sense, for this reason.
    Refused(String),
}

enum Failure {
    Refused(String),
    Output(io::Error),
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self::Refused(cause)
    }
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        Self::Output(cause)
    }
}

pub struct Debugger<'a, W> {
    info: &'a DebugInfo<'a>,
    timeline: Timeline<'a>,
    stops: Stops,
    interrupted: &'a AtomicBool,
    out: W,
    /// The program's output has left a line unfinished.
    mid_line: bool,
    /// The file and the line with which `list` goes on.
    unlisted: Option<(String, usize)>,
}

/// Gets a line for a program that has run out of input.
pub type Keyboard<'a> = &'a mut dyn FnMut() -> Typed;

impl<'a, W: Write> Debugger<'a, W> {
    /// Setting `interrupted` stops a run.
    pub fn new(
        info: &'a DebugInfo<'a>,
        machine: Machine,
        input: Vec<u8>,
        interrupted: &'a AtomicBool,
        out: W,
    ) -> io::Result<Self> {
        let timeline = Timeline::new(info, machine, Input::new(input), interrupted);
        let mut debugger = Self {
            info,
            timeline,
            stops: Stops::default(),
            interrupted,
            out,
            mid_line: false,
            unlisted: None,
        };
        debugger.say(&debugger.view().position())?;
        Ok(debugger)
    }

    /// The names that an argument may be.
    pub fn names(&self) -> Vec<String> {
        self.view().scope().names().into_iter().map(str::to_owned).collect()
    }

    pub fn execute(&mut self, line: &str, keyboard: Keyboard) -> io::Result<Flow> {
        let line: String = line.chars().map(text::plain).collect();
        self.interrupted.store(false, Ordering::Relaxed);
        let reply = match command::parse(&line) {
            Ok(None) => return Ok(Flow::Continue),
            Ok(Some(Order { command: Command::Quit, .. })) => return Ok(Flow::Quit),
            Ok(Some(order)) => self.obey(&order, keyboard),
            Err(cause) => Err(cause.into()),
        };
        match reply {
            Ok(text) => self.say(&text).map(|()| Flow::Continue),
            Err(Failure::Refused(cause)) => Ok(Flow::Refused(cause)),
            Err(Failure::Output(cause)) => Err(cause),
        }
    }

    fn view(&self) -> View<'_> {
        view(self.info, &self.timeline)
    }

    fn say(&mut self, text: &str) -> io::Result<()> {
        if std::mem::take(&mut self.mid_line) {
            writeln!(self.out)?;
        }
        writeln!(self.out, "{}", text.trim_end())
    }

    /// Gives the reply.
    fn obey(&mut self, order: &Order, keyboard: Keyboard) -> Result<String, Failure> {
        let (view, first) = (view(self.info, &self.timeline), order.arguments.first().copied());
        let (scope, name) = (view.scope(), first.unwrap_or_default());
        let cell = || scope.cell(first.ok_or("name a cell: a label or a bit address")?);
        let here = if order.form == "m" { Spot::Step(view.machine.pc()) } else { view.spot() };
        let spots = || first.map_or(Ok(vec![here]), |place| scope.spots(place));
        let with_form = |command: &str| {
            format!("{} {name}", [command, order.form].join("/").trim_end_matches('/'))
        };
        // With a count, the words from a variable on are meant.
        let object = view.object(name).filter(|_| order.arguments.len() == 1);
        Ok(match order.command {
            Command::Print if let Some(object) = object => {
                object.map(|_| view.show(name, order.form))?
            }
            Command::Display if object.is_some() => {
                let display =
                    Kind::DisplayObject { expression: name.into(), form: order.form.into() };
                self.stops.add(with_form("display"), display, "", view)?;
                self.stops.displays(view)
            }
            Command::Watch
                if order.form.is_empty()
                    && let Some(object) = object =>
            {
                let variable = self.info.guest.and_then(|guest| {
                    guest.typed().find(first_name(name).0, view.location.guest_pc)
                });
                let depth = variable
                    .filter(|variable| !variable.scope.is_empty())
                    .map(|_| view.location.depth);
                // A local may get its value later.
                let seen = object
                    .map(|object| Some(object.show(view.machine, "")))
                    .or_else(|cause| depth.map(|_| None).ok_or(cause))?;
                self.stops.add(
                    with_form("watch"),
                    Kind::WatchObject { expression: name.into(), seen, depth },
                    order.text,
                    view,
                )?
            }
            Command::Info if first.is_some_and(|word| "locals".starts_with(word)) => {
                view.locals()?
            }
            Command::Break => {
                let place = match (first, here) {
                    (Some(place), _) => place.into(),
                    (None, Spot::Step(address)) => format!("*{address}"),
                    (None, Spot::Instruction(pc)) => format!("*{pc:#x}"),
                };
                self.stops.add(
                    format!("break at {place}"),
                    Kind::Break(spots()?),
                    order.text,
                    view,
                )?
            }
            Command::Watch => {
                let cell = cell().map(|cell| {
                    if order.form == "bit" { Cell { bits: 1, ..cell } } else { cell }
                })?;
                let watch = Kind::Watch {
                    cell,
                    seen: cell.read(view.machine),
                    eager: !order.form.is_empty(),
                };
                self.stops.add(with_form("watch"), watch, order.text, view)?
            }
            Command::Condition => {
                let stop =
                    number(first.ok_or("give the number of a breakpoint or a watch".to_owned())?)?;
                self.stops.set_condition(stop, order.text[name.len()..].trim(), view)?
            }
            Command::Display if first.is_none() => self.stops.displays(view),
            Command::Display => {
                let display = Kind::Display {
                    cell: cell()?,
                    count: order.count(1, 1)?,
                    form: order.form.into(),
                };
                self.stops.add(with_form("display"), display, "", view)?;
                self.stops.displays(view)
            }
            Command::Delete => self.stops.delete(first.map(number).transpose()?)?,
            Command::Info if first.is_some_and(|word| "registers".starts_with(word)) => {
                view.registers()?
            }
            Command::Info => self.stops.list(),
            Command::Print if name == "$pc" && self.info.guest.is_some() => {
                format!("$pc = {:#x}", view.location.guest_pc)
            }
            Command::Print => view.cells(cell()?, order.count(1, 1)?, order.form),
            Command::Set => self.set(order.text)?,
            Command::Input => self
                .timeline
                .input
                .add_line(order.text)
                .map(|()| format!("input: {}", order.text))?,
            Command::List => self.list(first)?,
            Command::Disassemble => view.disassembly(spots()?[0], order.count(1, 8)?),
            Command::Backtrace => view.backtrace(),
            Command::Help | Command::Quit => HELP.into(),
            Command::Start | Command::Run => {
                self.timeline.restart();
                self.look();
                self.travel(Motion::Continue, "", (order.command == Command::Run).into(), keyboard)?
            }
            Command::Move(motion) => {
                self.travel(motion, order.form, order.count(0, 1)?, keyboard)?
            }
        })
    }

    fn set(&mut self, text: &str) -> Result<String, String> {
        let (view, text) = (self.view(), text.strip_prefix("var ").unwrap_or(text));
        let (name, value) = text
            .split_once('=')
            .or(text.split_once(' '))
            .ok_or("write it as `set CELL = VALUE`")?;
        let (name, object) = (name.trim(), view.object(name.trim()).transpose()?);
        let number = Value::parse(value, view.scope(), view.location.guest_pc)?.read(view)?;
        let misfit = |bits| format!("{} does not fit {bits} bits", text::quote(value.trim()));
        let (cell, new) = match (object, number) {
            (Some(object), _) => {
                let address = object
                    .raw(view.machine)
                    .map(|_| object.address())?
                    .ok_or("here the compiler has made it a constant")?;
                (
                    Cell { address, bits: object.bits as u32 },
                    object.encode(number).ok_or_else(|| misfit(object.bits as u32))?,
                )
            }
            (None, Number::Float(_)) => {
                return Err("only a float or a double takes a fraction".into());
            }
            (None, Number::Integer(new)) => {
                let cell = view.scope().cell(name)?;
                let fits = (-1 << (cell.bits - 1)..1 << cell.bits).contains(&new);
                (cell, fits.then_some(new as u64).ok_or_else(|| misfit(cell.bits))?)
            }
        };
        let (width, is_object) = (view.machine.width(), object.is_some());
        for index in 0..cell.bits {
            let address = Address(cell.address.0 + u64::from(index));
            let (word, offset) =
                (width.address_of(width.word_of(address)), width.offset_of(address));
            let old = self.timeline.machine().word_at(word);
            self.timeline.set(word, old & !(1 << offset) | (new >> index & 1) << offset);
        }
        self.look();
        Ok(if is_object { self.view().show(name, "") } else { self.view().cells(cell, 1, "") })
    }

    fn look(&mut self) {
        self.stops.look(view(self.info, &self.timeline));
    }

    /// Without a place it shows the line that is running, and the next time what follows.
    fn list(&mut self, place: Option<&str>) -> Result<String, String> {
        let view = view(self.info, &self.timeline);
        let line = match place.map(|place| (place.parse(), view.scope().spots(place))) {
            Some((Ok(number), _)) => view.scope().main_file().map(|file| (file, number)),
            Some((_, spots)) => view.line(Some(spots?[0])),
            None => view.line(None),
        };
        let around = line.map(|(file, number)| {
            (file.to_owned(), number.saturating_sub(LISTED_LINES / 2).max(1))
        });
        let (file, first) = self
            .unlisted
            .take()
            .filter(|_| place.is_none())
            .or(around)
            .ok_or("this instruction has no source")?;
        let end = first.saturating_add(LISTED_LINES);
        let listing = view.listing(&file, first..end)?;
        self.unlisted = Some((file, end));
        Ok(listing)
    }

    fn travel(
        &mut self,
        motion: Motion,
        form: &str,
        count: u64,
        keyboard: Keyboard,
    ) -> Result<String, Failure> {
        let backward =
            matches!(motion, Motion::ReverseStep | Motion::ReverseNext | Motion::ReverseContinue);
        let mut news = None;
        for _ in 0..count {
            news = self.go(backward, &Goal::new(motion, form, self.view())?, keyboard)?;
            if news.is_some() {
                break;
            }
        }
        self.unlisted = None;
        Ok(news.unwrap_or_default() + &self.view().position() + &self.stops.displays(self.view()))
    }

    /// Moves to `goal`, or else gives the news that stopped it.
    fn go(
        &mut self,
        backward: bool,
        goal: &Goal,
        keyboard: Keyboard,
    ) -> Result<Option<String>, Failure> {
        loop {
            match if backward { self.timeline.backward() } else { self.forward(keyboard)? } {
                Err(Blocked::Start) => return Ok(Some("this is the start\n".into())),
                Err(Blocked::Interrupted) => return Ok(Some("interrupted\n".into())),
                Err(Blocked::End) => return Ok(Some(String::new())),
                Ok(()) => {}
            }
            let view = view(self.info, &self.timeline);
            let news = Some(self.stops.met(view)).filter(|news| !news.is_empty());
            if news.is_some() || goal.is_reached(view) {
                return Ok(news);
            }
        }
    }

    /// Takes a step, with the input that it needs, and shows what it puts out.
    fn forward(&mut self, keyboard: Keyboard) -> Result<Result<(), Blocked>, Failure> {
        if self.timeline.starved() {
            match keyboard() {
                Typed::Line(line) => {
                    self.timeline.input.add_line(&line).map(|()| self.mid_line = false)?
                }
                Typed::End => self.timeline.input.end(),
                Typed::Interrupt => return Ok(Err(Blocked::Interrupted)),
            }
        }
        let (before, moved) = (self.timeline.machine().outputs(), self.timeline.forward());
        if let Some(&last) = self.timeline.output.last() {
            self.out.write_all(&std::mem::take(&mut self.timeline.output))?;
            self.out.flush()?;
            self.mid_line = last != b'\n';
        }
        let machine = self.timeline.machine();
        if machine.outputs() != before {
            self.say(&pins::describe_change(
                machine.milliseconds().unwrap_or(0),
                before,
                machine.outputs(),
            ))?;
        }
        Ok(moved)
    }
}

fn view<'a>(info: &'a DebugInfo<'a>, timeline: &'a Timeline) -> View<'a> {
    View { info, machine: timeline.machine(), location: timeline.location() }
}
