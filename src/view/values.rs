//! The values of a C program's variables through a recording.
//!
//! The page has no formatter. It gets the debugger's text for each variable, at every position at
//! which that changes.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::inspect::c::{Expression, Form, Moment, Object};
use crate::riscv::dwarf::{Type, VariableId, Variables, Viewpoint};

/// The elements and members that can be pointed at, of all variables together.
const MOST_PARTS: usize = 1 << 14;
const DEEPEST_PART: usize = 4;

/// From here only those variables are seen that have one place for the whole run.
pub const OUTSIDE: Viewpoint = Viewpoint { pc: 0, line: None };

/// The history of one variable, or of a part of one.
struct Track {
    name: String,
    expression: Expression,
    /// The bits of memory in which it always lies.
    bits: Option<Range<u64>>,
    /// Each text, with the position from which it holds.
    changes: Vec<(u64, String)>,
}

/// All the tracks of a recording.
#[derive(Default)]
pub struct Values {
    tracks: Vec<Track>,
    names: BTreeSet<String>,
    /// For each word of memory, the tracks whose values have been read from it.
    readers: FxHashMap<usize, BTreeSet<usize>>,
    /// The tracks that may mean something else at each instruction.
    movable: Vec<usize>,
    /// The tracks that have no text yet.
    fresh: Vec<usize>,
    parts: usize,
    has_begun: bool,
    /// What all the texts take.
    pub bytes: usize,
}

/// The name that the page gives a variable with one place: its own, unless others have that too.
pub fn static_name(variables: &Variables, id: VariableId) -> String {
    let name = &variables.get(id).name;
    if variables.find(name, OUTSIDE) == [id] { name.clone() } else { variables.qualified_name(id) }
}

impl Values {
    /// Also follows what the user has named.
    pub fn add_chosen(&mut self, name: &str, expression: Expression) {
        if let Some(index) = self.add(name.into(), expression, None) {
            self.movable.push(index);
        }
    }

    /// Gives its index, unless the name is taken.
    fn add(
        &mut self,
        name: String,
        expression: Expression,
        bits: Option<Range<u64>>,
    ) -> Option<usize> {
        if !self.names.insert(name.clone()) {
            let known = self.tracks.iter_mut().find(|track| track.name == name)?;
            known.bits = known.bits.take().or(bits);
            return None;
        }
        self.fresh.push(self.tracks.len());
        self.tracks.push(Track { name, expression, bits, changes: Vec::new() });
        Some(self.tracks.len() - 1)
    }

    fn add_statics(&mut self, moment: Moment) {
        let variables = moment.variables();
        for id in variables.ids().filter(|&id| variables.get(id).location.is_static()) {
            if let Ok(object) = Object::of(id, moment) {
                let whole = Whole { id, name: static_name(variables, id), variables };
                self.add_part(&whole, "", &object, 0);
            }
        }
    }

    /// Adds `object`, which `selectors` choose from `whole`, and then its own parts.
    fn add_part(&mut self, whole: &Whole, selectors: &str, object: &Object, depth: usize) {
        let start = object.bit_address(0).ok();
        let bits =
            start.zip(object.bits()).map(|(start, bits)| start.0..start.0.saturating_add(bits));
        let expression = Expression::of(whole.id, selectors, whole.variables);
        self.add(format!("{}{selectors}", whole.name), expression, bits);
        let room = if depth < DEEPEST_PART { MOST_PARTS.saturating_sub(self.parts) } else { 0 };
        let parts: Vec<(String, Object)> = match object.kind() {
            Type::Array(..) => (0..object.length().unwrap_or(0) as i64)
                .take(room)
                .map_while(|index| Some((format!("[{index}]"), object.element(index).ok()?)))
                .collect(),
            _ => object
                .members()
                .into_iter()
                .filter(|(name, _)| !name.is_empty())
                .take(room)
                .map(|(name, member)| (format!(".{name}"), member))
                .collect(),
        };
        self.parts += parts.len();
        for (selector, part) in parts {
            self.add_part(whole, &format!("{selectors}{selector}"), &part, depth + 1);
        }
    }

    fn add_locals(&mut self, moment: Moment) {
        for id in moment.variables().locals(moment.location.guest_pc) {
            let name = &moment.variables().get(id).name;
            if let Some(expression) = Expression::new(name).filter(|_| !self.names.contains(name)) {
                self.add_chosen(name, expression);
            }
        }
    }

    /// Brings every track up to `moment`, which is at `position`. Since the last, only the word
    /// `changed` has changed.
    pub fn follow(&mut self, moment: Moment, position: u64, changed: Option<usize>) {
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        if is_first {
            self.add_statics(moment);
        }
        let mut due = Vec::new();
        if is_first || moment.location.starts_instruction {
            self.add_locals(moment);
            due.extend(&self.movable);
        }
        due.append(&mut self.fresh);
        due.extend(changed.and_then(|word| self.readers.get(&word)).into_iter().flatten());
        for index in due {
            let reads = RefCell::new(Vec::new());
            let track = &mut self.tracks[index];
            let text = Form::Natural
                .show(track.expression.object(Moment { reads: Some(&reads), ..moment }));
            if track.changes.last().is_none_or(|(_, last)| *last != text) {
                self.bytes += text.len();
                track.changes.push((position, text));
            }
            for word in reads.into_inner() {
                self.readers.entry(word).or_default().insert(index);
            }
        }
    }

    /// A whole variable comes before its parts.
    pub fn to_json(&self) -> Vec<Value> {
        let track = |track: &Track| {
            let bits = track.bits.clone().unwrap_or(0..0);
            json!({ "name": track.name, "start": bits.start, "end": bits.end, "changes": track.changes })
        };
        self.tracks.iter().map(track).collect()
    }
}

/// The variable whose parts are being added.
struct Whole<'a> {
    id: VariableId,
    name: String,
    variables: &'a Variables,
}
