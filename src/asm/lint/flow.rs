//! Follows a program's own lines from address 0, to find where they run into data or off the end.
//!
//! Programs rewrite themselves, so the walk takes only the ways that it can be sure of:
//!
//! - to a C that nothing else points at;
//! - both ways from an instruction that copies a changing bit into its own C;
//! - from a library macro that enters a routine, to the macro's targets and to the line after it;
//! - to the line after a call, if the walk from its target meets a jump that it cannot follow.

use rustc_hash::{FxHashMap, FxHashSet};

use super::linked::Linked;
use crate::asm::diagnostic::Diagnostic;
use crate::asm::limits;
use crate::asm::link::argument_rule::ArgumentRule;
use crate::asm::origin::FrameId;
use crate::asm::syntax::{Slot, Usage};
use crate::asm::value::Sort;
use crate::machine::pins;

/// A place at which the program leaves its code.
pub struct Stray {
    /// The first word of the last instruction that is code.
    pub from: usize,
    /// Completes "the program".
    pub cause: &'static str,
}

const INTO_DATA: &str = "runs into data";
const OFF_THE_END: &str = "runs off its end";

/// A step that the machine may take, from one word to another.
#[derive(Clone, Copy)]
struct Way {
    from: usize,
    to: usize,
    /// No label was named.
    falls: bool,
}

/// Follows a program from its start, to find where it leaves its code.
struct Walk<'a> {
    linked: &'a Linked<'a>,
    /// For each word, how many others point at it, up to 2.
    pointers: Vec<u8>,
    targets: FxHashMap<FrameId, Vec<&'a ArgumentRule>>,
}

/// The `faulty` calls have had their warning.
pub fn check(
    linked: &Linked,
    faulty: &FxHashSet<FrameId>,
    warnings: &mut Vec<Diagnostic>,
) -> Vec<Stray> {
    let walk = Walk::new(linked);
    let end = linked.object.layout.own_words;
    let calls = linked.object.rules.arguments.iter().filter(|rule| rule.usage == Usage::Calls);
    let calls: FxHashMap<usize, &ArgumentRule> = calls.map(|rule| (rule.start, rule)).collect();
    let mut strays = Vec::new();
    let mut seen = vec![false; end + 1];
    let mut returning = FxHashMap::default();
    let mut ways = vec![Way { from: 0, to: 0, falls: true }];
    while let Some(way) = ways.pop().filter(|_| end > 0 && warnings.len() < limits::WARNINGS) {
        let excused =
            |word| linked.frames(linked.origin(word).frame).any(|frame| faulty.contains(&frame));
        if let Some(cause) = walk.stray(way) {
            if is_never_taken(linked, way) {
                continue;
            }
            if !std::mem::replace(&mut seen[way.to], true) && !excused(way.from) {
                warnings.push(stray_warning(linked, way, cause));
            }
            strays.push(Stray { from: way.from, cause });
        } else if !std::mem::replace(&mut seen[way.to], true) && way.to + 3 <= end {
            warnings.extend(constant_written(linked, way.to + 1).filter(|_| !excused(way.to)));
            warnings.extend(pin_from_number(linked, way.to));
            ways.extend(walk.ways_from(way.to).unwrap_or_default());
            if let Some(call) = calls.get(&way.to)
                && let Some(target) = call.number.and_then(|address| walk.word_at(address))
                && *returning.entry(target).or_insert_with(|| walk.may_return(target))
                && let Some(ending) = linked.object.rules.endings.get(&call.frame)
            {
                ways.push(Way { from: way.to, to: ending.next_word, falls: true });
            }
        }
    }
    strays
}

fn stray_warning(linked: &Linked, way: Way, cause: &str) -> Diagnostic {
    let (place, cure) = match cause {
        INTO_DATA => (way.to, "put data after the code, and end the code with `.halt` or a jump"),
        _ => (way.from, "end the code with `.halt`, or with `0 0 -1`"),
    };
    linked.warning(linked.origin(place), format!("the program {cause} here"), cure.into())
}

/// What a conditional jump compares.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Value(Option<u64>),
    Address(Option<i128>),
}

/// The way goes on after jumps on the same cells, which between them take every case.
fn is_never_taken(linked: &Linked, way: Way) -> bool {
    const LESS: u8 = 1;
    const EQUAL: u8 = 2;
    const GREATER: u8 = 4;
    let mut cases = 0;
    let mut compared = None;
    let mut word = way.to;
    while cases != LESS | EQUAL | GREATER {
        let mut calls = word
            .checked_sub(1)
            .into_iter()
            .flat_map(|last| linked.frames(linked.origin(last).frame));
        let Some(call) = calls
            .find_map(|frame| linked.arguments_of(frame).next())
            .filter(|call| call.start < word)
        else {
            return false;
        };
        let arguments =
            |usage| linked.arguments_of(call.frame).filter(move |rule| rule.usage == usage);
        let is_named = arguments(Usage::Target).any(|rule| linked.word_of(rule) == Some(way.to));
        if is_named || word == way.to && !(call.start..word).contains(&way.from) {
            return false;
        }
        let taken = match &linked.names[call.called] {
            "jlt" | "jltu" => LESS,
            "jeq" | "jz" => EQUAL,
            "jgt" => GREATER,
            "jle" => LESS | EQUAL,
            "jge" | "jgeu" => GREATER | EQUAL,
            "jne" | "jnz" => LESS | GREATER,
            _ => return false,
        };
        // A literal is compared by its value, so `.jz x` is `.jeq x =0`.
        let cell = |rule: &ArgumentRule| match rule.value.sort {
            Sort::Literal => Operand::Value(
                linked.word_of(rule).and_then(|word| linked.object.words.get(word).copied()),
            ),
            _ => Operand::Address(rule.number),
        };
        let mut cells = arguments(Usage::Reads).map(cell);
        let [x, y] = [(); 2].map(|()| cells.next().unwrap_or(Operand::Value(Some(0))));
        cases |= match *compared.get_or_insert([x, y]) {
            first if first == [x, y] => taken,
            first if first == [y, x] => (taken & LESS) << 2 | taken & EQUAL | taken >> 2,
            _ => return false,
        };
        word = call.start;
    }
    true
}

/// `1 LED0` copies the bit at address 1.
fn pin_from_number(linked: &Linked, a: usize) -> Option<Diagnostic> {
    let object = linked.object;
    let to_pin =
        object.pins && (object.words[a + 1] >> object.width.shift()) as usize == pins::OUTPUTS;
    (to_pin && object.words[a] == 1 && linked.role(a).1 == Sort::Number && !linked.built_in(a))
        .then(|| {
            let message = "this copies the bit at address 1, not the number 1".into();
            linked.warning(linked.origin(a), message, "`=1` is a cell that holds the number".into())
        })
}

/// A B with a label is a pointer, whose first value means nothing.
fn constant_written(linked: &Linked, b: usize) -> Option<Diagnostic> {
    let constant = matches!(linked.role(b).1, Sort::Literal | Sort::Text | Sort::ReadOnly);
    (constant && !linked.built_in(b) && !linked.labelled(b)).then(|| {
        let message =
            format!("this writes to `{}`, which is a constant", linked.text(linked.origin(b).span));
        let cure =
            "an instruction copies from its first word to its second; write to a cell of your own";
        linked.warning(linked.origin(b), message, cure.into())
    })
}

impl<'a> Walk<'a> {
    fn new(linked: &'a Linked) -> Self {
        let object = linked.object;
        let mut pointers = vec![0u8; object.words.len()];
        let named = object.words.iter().enumerate().filter_map(|(word, &value)| {
            let (slot, sort) = linked.role(word);
            let target = (value >> object.width.shift()) as usize;
            let points = slot == Slot::B || slot != Slot::C && sort != Sort::Number;
            (points && target != word).then_some(target)
        });
        for word in named.chain(linked.written.iter().copied()) {
            if let Some(count) = pointers.get_mut(word) {
                *count = (*count + 1).min(2);
            }
        }
        let mut targets: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for rule in object.rules.arguments.iter().filter(|rule| rule.usage == Usage::Target) {
            targets.entry(rule.frame).or_default().push(rule);
        }
        Self { linked, pointers, targets }
    }

    /// The word that starts at `address`, if it is one of the program's own or the one after them.
    fn word_at(&self, address: i128) -> Option<usize> {
        let object = self.linked.object;
        let word = usize::try_from(address >> object.width.shift()).ok()?;
        (address % i128::from(object.width.bits()) == 0 && word <= object.layout.own_words)
            .then_some(word)
    }

    fn signed(&self, word: usize) -> i128 {
        self.linked.object.width.signed(self.linked.object.words[word]).into()
    }

    /// `None` if the instruction at word `at` jumps to an address that only a run can tell.
    fn ways_from(&self, at: usize) -> Option<Vec<Way>> {
        let linked = self.linked;
        let c = at + 2;
        let shift = linked.object.width.shift();
        let bits = i128::from(linked.object.width.bits());
        let way = |address: i128, falls| Some(Way { from: at, to: self.word_at(address)?, falls });
        if linked.role(c).1 == Sort::Routine
            || linked.role(c).1 == Sort::Unknown && linked.built_in(c)
        {
            let endings = &linked.object.rules.endings;
            let frame =
                linked.frames(linked.origin(c).frame).find(|frame| endings.contains_key(frame))?;
            let targets = self.targets.get(&frame).map_or(&[][..], Vec::as_slice);
            let own = targets.iter().filter(|rule| rule.value.sort != Sort::Routine);
            let ending = endings[&frame];
            let next =
                ending.continues.then_some(Way { from: at, to: ending.next_word, falls: true });
            let ways = own.filter_map(|rule| way(rule.number?, false)).chain(next).collect();
            return (ending.continues || !targets.is_empty()).then_some(ways);
        }
        let a = self.signed(at);
        let b = self.signed(at + 1);
        let target = self.signed(c);
        if a.min(b) < -1 {
            return Some(Vec::new());
        }
        let forks = b >> shift == c as i128;
        if self.pointers[c] > u8::from(forks) {
            return None;
        }
        if !forks {
            return Some(way(target, target >> shift == c as i128 + 1).into_iter().collect());
        }
        let source = usize::try_from(a >> shift).ok().filter(|&word| word < self.pointers.len());
        let changing = |word| self.pointers[word] > 1 || linked.written.contains(&word);
        let fixed =
            source.filter(|&word| !changing(word)).map(|word| self.signed(word) >> (a % bits) & 1);
        let values = (0..2).filter(|&bit| fixed.is_none_or(|fixed| fixed == bit));
        Some(
            values
                .filter_map(|bit| way(target & !(1 << (b % bits)) | bit << (b % bits), false))
                .collect(),
        )
    }

    fn may_return(&self, start: usize) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![start];
        while let Some(at) = pending.pop() {
            if at + 3 <= self.linked.object.layout.own_words && seen.insert(at) {
                let Some(ways) = self.ways_from(at) else { return true };
                pending.extend(ways.iter().map(|way| way.to));
            }
        }
        false
    }

    /// `%word` can make instructions too, so what it placed is data only if it cannot be one.
    fn stray(&self, Way { to, falls, .. }: Way) -> Option<&'static str> {
        let linked = self.linked;
        let end = self.linked.object.layout.own_words;
        if to == end {
            return Some(OFF_THE_END);
        }
        let is_data = |word| matches!(linked.role(word).0, Slot::Data | Slot::Padding);
        if !is_data(to) || linked.built_in(to) {
            return None;
        }
        let c = to + 2;
        if c >= end || !is_data(to + 1) || !is_data(c) || linked.built_in(c) {
            // With nothing but data, this is no program.
            return (to > 0 || !(0..end).all(is_data)).then_some(INTO_DATA);
        }
        let jumps = self.signed(c) < 0 || linked.role(c).1 != Sort::Number;
        let variable = linked.cells.contains(&to) && (falls || self.pointers[c] == 0);
        let blank = falls && linked.role(to).0 == Slot::Padding;
        let astray =
            self.pointers[c] == 0 && self.signed(c) % i128::from(linked.object.width.bits()) != 0;
        (!jumps && (variable || blank || astray && to > 0)).then_some(INTO_DATA)
    }
}
