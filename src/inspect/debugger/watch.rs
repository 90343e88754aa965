//! Notices that a cell or a C object has changed.

use super::view::View;
use crate::inspect::Error;
use crate::inspect::c::{Expression, Form, Object};
use crate::inspect::scope::Cell;

/// What is watched, with the value that it had when it was last looked at.
pub enum Watch {
    Cell {
        cell: Cell,
        seen: u64,
        /// It is looked at after every step, and so also when half of its bits have changed.
        is_eager: bool,
    },
    Object {
        expression: Expression,
        /// `None` until it has a value.
        seen: Option<Snapshot>,
        /// For a local: the depth of its call.
        depth: Option<u32>,
    },
}

/// A C object's value. The text alone would miss a change past the place where that is cut.
pub struct Snapshot {
    contents: Vec<u64>,
    text: String,
}

impl Snapshot {
    fn of(object: &Object) -> Self {
        Self { contents: object.contents(), text: object.show(Form::Natural) }
    }
}

impl Watch {
    pub fn on_cell(cell: Cell, is_eager: bool, view: View) -> Self {
        Self::Cell { cell, seen: cell.read(view.machine), is_eager }
    }

    pub fn on_object(expression: Expression, view: View) -> Result<Self, Error> {
        let moment = view.moment().ok_or(Error::NoLocals)?;
        let expression = expression.bind(moment.variables(), moment.viewpoint())?;
        let variable =
            moment.variables().get(expression.variable(moment.variables(), moment.viewpoint())?);
        let is_automatic = variable.is_local() && !variable.location.is_static();
        let seen = match view.object(&expression) {
            Ok(object) => Some(Snapshot::of(&object)),
            // A local may get its value later.
            Err(_) if is_automatic => None,
            Err(cause) => return Err(cause),
        };
        Ok(Self::Object { expression, seen, depth: is_automatic.then_some(view.location.depth) })
    }

    /// Takes the value as it is, after a change that the program did not make.
    pub fn reset(&mut self, view: View) {
        match self {
            Self::Cell { cell, seen, .. } => *seen = cell.read(view.machine),
            Self::Object { expression, seen, depth } => {
                *seen = current(expression, *depth, view).as_ref().map(Snapshot::of);
            }
        }
    }

    /// `OLD -> NEW`, if it has changed and the change is whole.
    pub fn change(&mut self, view: View) -> Option<String> {
        let has_stopped = view.machine.end().is_some();
        let is_between_statements = view.location.starts_statement || has_stopped;
        match self {
            Self::Cell { cell, seen, is_eager } if *is_eager || is_between_statements => {
                let old = std::mem::replace(seen, cell.read(view.machine));
                (old != *seen).then(|| format!("{} -> {}", view.value(old), view.value(*seen)))
            }
            Self::Object { expression, seen, depth } if is_between_statements => {
                let object = current(expression, *depth, view)?;
                // One of several words may be half written within a line.
                let is_whole = has_stopped || view.location.starts_line || object.bits()? <= 32;
                if !is_whole || seen.as_ref().is_some_and(|seen| seen.contents == object.contents())
                {
                    return None;
                }
                let old = seen.replace(Snapshot::of(&object))?;
                Some(format!("{} -> {}", old.text, seen.as_ref()?.text))
            }
            _ => None,
        }
    }
}

/// The object, unless it has no value now, or is the same local of another call.
fn current<'a>(expression: &Expression, depth: Option<u32>, view: View<'a>) -> Option<Object<'a>> {
    depth.is_none_or(|depth| depth == view.location.depth).then(|| view.object(expression).ok())?
}
