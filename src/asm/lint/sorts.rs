//! Finds a cell of the wrong sort: a pin for a word, an address for a value, code for data, or
//! text for a number. Only the built-in macros are judged, for only their use of a cell is known.

use super::linked::Linked;
use crate::asm::link::argument_rule::ArgumentRule;
use crate::asm::syntax::{Slot, Usage};
use crate::asm::value::Sort;
use crate::machine::pins;

/// What is wrong, to follow the name of the argument, and the cure.
pub type Complaint = (String, String);

fn complaint(what: &str, cure: String) -> Option<Complaint> {
    Some((what.to_owned(), cure))
}

/// What the address alone shows, so that it can be said of a program that does not link.
pub fn of_address(linked: &Linked, rule: &ArgumentRule, text: &str) -> Option<Complaint> {
    let object = linked.object;
    let width = linked.object.width;
    let word = linked.word_of(rule)?;
    let askew = rule.number? % i128::from(width.bits()) != 0;
    let is_pin = ["LED", "OUT", "BUTTON", "IN"]
        .iter()
        .any(|kind| text.strip_prefix(kind).is_some_and(|number| number.parse::<u8>().is_ok()));
    match rule.value.sort {
        _ if !matches!(rule.usage, Usage::Reads | Usage::Writes) => None,
        _ if object.pins && pins::WORDS.contains(&word) && (askew || is_pin) => complaint(
            &format!("is a whole word, and `{text}` is one pin"),
            match rule.usage {
                Usage::Writes => format!("copy one bit: `=1 {text}` or `=0 {text}`"),
                _ => format!("test one bit: `.testL {text} low high`"),
            },
        ),
        Sort::Mangled => complaint(
            "is a cell, and this calculates with addresses, not with their values",
            "calculate when the program runs, as with `.add x y z`".into(),
        ),
        Sort::Label if askew && !text.contains(['\'', '*', '?']) && text.contains(['+', '-']) => {
            complaint(
                "starts within a word, for addresses count bits",
                "the next word is `(a+??)`, `.get` takes an index, and `.add` adds to a value"
                    .into(),
            )
        }
        _ => None,
    }
}

pub fn check(linked: &Linked, rule: &ArgumentRule, text: &str) -> Option<Complaint> {
    let object = linked.object;
    let by_library = rule.start < object.words.len() && linked.built_in(rule.start);
    if !matches!(rule.usage, Usage::Reads | Usage::Writes) || !by_library {
        return None;
    } else if let found @ Some(_) = of_address(linked, rule, text) {
        return found;
    }
    let word = linked.word_of(rule)?;
    match rule.value.sort {
        Sort::Label if rule.number? % i128::from(object.width.bits()) != 0 => None,
        Sort::Label => of_label(linked, rule, word, text),
        Sort::Text if word < object.words.len() && !linked.is_array(rule) => {
            let is_one_character = object.words.get(word + 1) == Some(&0);
            (!is_one_character || wants_number(linked, rule)).then(text_as_number)?
        }
        Sort::Literal => of_literal(linked, rule, word, text),
        _ => None,
    }
}

/// No program does these with a character.
fn wants_number(linked: &Linked, rule: &ArgumentRule) -> bool {
    matches!(&linked.names[rule.called], "prn" | "prx" | "mul" | "div")
}

fn text_as_number() -> Option<Complaint> {
    complaint(
        "is a number, and gets the code of this text's first character",
        "a number is written as `=42`, and `.prs` prints a text".into(),
    )
}

/// The argument `text` is a label on `word`.
fn of_label(linked: &Linked, rule: &ArgumentRule, word: usize, text: &str) -> Option<Complaint> {
    let object = linked.object;
    let holds_only_text = || {
        !linked.written.contains(&word)
            && !linked.follows_pointers
            && linked.text(linked.origin(word).span).starts_with('"')
    };
    if word == object.layout.own_words && word < object.words.len() {
        complaint(
            &format!(
                "has no word of its own: `{text}` is the end of the program, where the library lies"
            ),
            format!("write `{text}: %word 0`, or `{text}: %space N`"),
        )
    } else if word >= object.layout.own_words {
        None
    } else if linked.built_in(word) && linked.role(word).0 == Slot::A && !text.contains(['\'', '('])
    {
        complaint(
            &format!("is a cell, and `{text}` is a line of code"),
            "give the cell a name of its own, as in `x: %word 0` after the code".into(),
        )
    } else if linked.is_array(rule) && has_padded_line(linked, word) {
        complaint(
            "is an array, and a line of two words in it gets a third, as an instruction does",
            format!("start its lines with `%word`: `{text}: %word ...`"),
        )
    } else {
        (wants_number(linked, rule) && holds_only_text()).then(text_as_number)?
    }
}

/// The argument `text` is a literal, which lies at `word`.
fn of_literal(linked: &Linked, rule: &ArgumentRule, word: usize, text: &str) -> Option<Complaint> {
    let Some(length) = text_behind(linked, word) else {
        let name = text.trim_start_matches('=');
        return is_stray_address(linked, rule).then(|| {
            complaint(
                &format!("gets the address of `{name}`, not its value, and the program follows no pointer"),
                "leave out the `=`".into(),
            )
        })?;
    };
    // With pointers, the address of a text is a value like any other. But nobody prints it as a
    // byte, or compares it with that of a single character.
    let called = &linked.names[rule.called];
    let compares = called.starts_with("if") || called.starts_with('j');
    let is_mistake = !linked.follows_pointers || called == "out" || compares && length == 1;
    let cure = match length {
        1 => format!("a character has single quotes: `{}`", text.replace('"', "'")),
        _ => "a character has single quotes, as in `='k'`; `.prs` prints a text".into(),
    };
    complaint("gets the address of this text, and none of its characters", cure)
        .filter(|_| is_mistake)
}

/// The length, up to 2, of the text whose address the literal at `word` holds.
fn text_behind(linked: &Linked, word: usize) -> Option<usize> {
    let words = &linked.object.words;
    let address = words.get(word).filter(|_| linked.role(word).1 == Sort::Text)?;
    let text = words.get((address >> linked.object.width.shift()) as usize..)?;
    Some(text.iter().take(2).take_while(|&&character| character != 0).count())
}

/// Two lines of numbers follow `first`, and the assembler has given the upper one a C.
fn has_padded_line(linked: &Linked, first: usize) -> bool {
    const MOST_SEARCHED_WORDS: usize = 1024;
    let is_part =
        |&word: &usize| !linked.built_in(word) && (word == first || !linked.labelled(word));
    let roles: Vec<_> = (first..linked.object.layout.own_words)
        .take_while(is_part)
        .take(MOST_SEARCHED_WORDS)
        .map(|word| linked.role(word))
        .collect();
    let padded = [
        (Slot::A, Sort::Number),
        (Slot::B, Sort::Number),
        (Slot::C, Sort::Label),
        (Slot::A, Sort::Number),
    ];
    roles.windows(4).any(|words| words == padded)
}

/// The literal is the address of a variable, and nothing could use it as one.
fn is_stray_address(linked: &Linked, rule: &ArgumentRule) -> bool {
    let object = linked.object;
    // What was written after the `=` is a label that lies at this address.
    let label_in = |rule: &ArgumentRule| {
        let target = (object.words.get(linked.word_of(rule)?)? >> object.width.shift()) as usize;
        let name = linked.text(rule.argument.span).strip_prefix('=')?;
        linked.labels_at(target).any(|label| &linked.names[label.name] == name).then_some(target)
    };
    let Some(target) = label_in(rule).filter(|_| !linked.follows_pointers) else { return false };
    let is_variable = target < object.layout.own_words
        && linked.role(target).0 == Slot::Data
        && !linked.built_in(target);
    // The distance between two addresses is a number.
    is_variable && linked.arguments_of(rule.frame).filter_map(label_in).count() == 1
}
