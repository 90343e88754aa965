//! The instruction itself: halts, copies, jumps, self-modification and the port.

use super::draft::{Draft, HALT, PORT, carrying_words, telling_words};
use crate::machine::Shape;

/// Instructions in one program, where many alike are spread over several.
const BATCH: u64 = 4;

fn bits(shape: Shape) -> u64 {
    shape.width().bits().into()
}

fn sign(shape: Shape) -> u64 {
    1 << (bits(shape) - 1)
}

pub fn halts(shape: Shape) -> Vec<Draft> {
    let ones = shape.width().ones();
    let halt = |c: u64| {
        let mut draft = Draft::new(shape, format!("C is {}", shape.width().signed(c)));
        draft.instruction(0, 0, c);
        draft
    };
    [ones, ones - 1, sign(shape), sign(shape) + 1, sign(shape) + 3 * bits(shape)].map(halt).into()
}

pub fn copies(shape: Shape) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for value in [true, false] {
        // Each source bit stands alone among others of the other value, as does each that is written.
        let others = if value { 0 } else { u64::MAX };
        for first in (0..bits(shape)).step_by(BATCH as usize) {
            let mut draft =
                Draft::new(shape, format!("a {} from bit {first} and on", u8::from(value)));
            let target = draft.cell(others);
            for bit in first..first + BATCH {
                let source = draft.cell(others ^ 1 << bit);
                draft.instruction(
                    source + bit,
                    target + (bits(shape) - 1 - bit),
                    if bit + 1 == first + BATCH { HALT } else { draft.ahead(1) },
                );
            }
            drafts.push(draft);
        }
    }
    for word in telling_words(shape) {
        let mut draft = Draft::new(shape, format!("a copy within word {word}"));
        let cell = draft.put(word, sign(shape));
        draft.instruction(cell + bits(shape) - 1, cell, HALT);
        drafts.push(draft);
    }
    let mut draft = Draft::new(shape, "copies that change nothing, and one to the last bit");
    let cell = draft.cell(0b0101);
    draft.copy(cell, cell + 2);
    draft.copy(cell + 1, cell + 3);
    draft.instruction(cell, cell + bits(shape) - 1, HALT);
    drafts.push(draft);
    drafts
}

pub fn jumps(shape: Shape) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for word in telling_words(shape).into_iter().chain([3, shape.words() as u64 - 3]) {
        let mut draft = Draft::new(shape, format!("a jump to word {word}"));
        draft.instruction(0, 0, draft.address(word));
        draft.go_on_at(word);
        // The halt's own sign is the 1 that it copies.
        let one = draft.address(word + 3) - 1;
        draft.instruction(one, 0, HALT);
        drafts.push(draft);
    }
    let mut draft = Draft::new(shape, "a jump forwards, and one back");
    let cell = draft.cell(1);
    draft.instruction(cell, cell + 1, draft.ahead(2));
    draft.instruction(cell, cell + 2, HALT);
    draft.instruction(cell, cell + 3, draft.address(3));
    drafts.push(draft);

    let mut draft = Draft::new(shape, "a jump back to word 0");
    let cell = draft.cell(1);
    draft.copy(cell + 1, cell + 2);
    draft.instruction(cell, cell + 1, 0);
    draft.max_steps = 4;
    drafts.push(draft);

    let mut draft = Draft::new(shape, "an instruction of three zeros, which is a jump to word 0");
    let cell = draft.cell(1);
    draft.copy(cell + 1, cell + 2);
    draft.copy(cell, cell + 1);
    draft.instruction(0, 0, 0);
    draft.max_steps = 5;
    drafts.push(draft);
    drafts.extend(walks(shape).iter().map(|words| walk(shape, words)));
    drafts
}

/// Sorts the words at which an instruction tries an adder into lists, in which none overlap.
fn walks(shape: Shape) -> Vec<Vec<u64>> {
    /// Each sets a bit of one cell, which may have only eight.
    const MOST_INSTRUCTIONS: usize = 7;
    let mut walks: Vec<Vec<u64>> = Vec::new();
    for word in carrying_words(shape) {
        let has_room = |walk: &&mut Vec<u64>| {
            walk.len() < MOST_INSTRUCTIONS && walk.last().is_some_and(|last| last + 3 <= word)
        };
        match walks.iter_mut().find(has_room) {
            Some(walk) => walk.push(word),
            None => walks.push(vec![word]),
        }
    }
    walks
}

/// An instruction at each of `words`, which sets a bit of its own and jumps to the next.
fn walk(shape: Shape, words: &[u64]) -> Draft {
    let mut draft = Draft::new(shape, format!("instructions at word {} and beyond", words[0]));
    let is_free = |cell: &u64| !words.iter().any(|word| (*word..word + 3).contains(cell));
    let cell = (3..).find(is_free).map_or(0, |word| draft.put(word, 1));
    draft.instruction(0, 0, draft.address(words[0]));
    for (index, &word) in words.iter().enumerate() {
        let next = words.get(index + 1).map_or(HALT, |&next| draft.address(next));
        draft.go_on_at(word);
        draft.instruction(cell, cell + 1 + index as u64, next);
    }
    draft
}

pub fn self_modifications(shape: Shape) -> Vec<Draft> {
    let w = bits(shape);
    let with_cell = |name: &str| {
        let mut draft = Draft::new(shape, name);
        let cell = draft.cell(1);
        (draft, cell)
    };
    // Word 3 becomes word 7.
    let (mut own_c, cell) = with_cell("a change to its own C");
    own_c.copy(cell, 2 * w + u64::from(shape.width().shift()) + 2);
    own_c.instruction(cell, cell + 1, HALT);
    own_c.go_on_at(7);
    own_c.instruction(cell, cell + 2, HALT);

    let (mut made_negative, cell) = with_cell("its own C becomes negative");
    made_negative.copy(cell, 3 * w - 1);
    made_negative.instruction(cell, cell + 1, HALT);

    let (mut made_positive, cell) = with_cell("its own C stops being negative");
    made_positive.instruction(cell + 1, 3 * w - 1, sign(shape) | (3 * w));
    made_positive.instruction(cell, cell + 1, HALT);

    let (mut next_a, cell) = with_cell("a change to the next A");
    next_a.copy(cell + 1, 3 * w);
    next_a.instruction(cell + 1, cell + 2, HALT);

    let (mut next_b, cell) = with_cell("a change to the next B");
    next_b.copy(cell, 4 * w);
    next_b.instruction(cell, cell + 2, HALT);

    let (mut own_b, cell) = with_cell("a change to an instruction that has run");
    own_b.copy(cell, cell + 2);
    own_b.instruction(cell, w, 0);
    own_b.max_steps = 4;

    let (mut chain, cell) = with_cell("each copy reads what the last one wrote");
    chain.copy(cell, cell + 1);
    chain.copy(cell + 1, cell + 2);
    chain.instruction(cell + 2, cell + 3, HALT);
    vec![own_c, made_negative, made_positive, next_a, next_b, own_b, chain]
}

pub fn outputs(shape: Shape) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for byte in [0x4b, 0xb4, 0x01, 0x80] {
        let mut draft = Draft::new(shape, format!("the byte {byte:#04x}"));
        let cell = draft.cell(byte);
        draft.print(cell, 8);
        draft.instruction(0, 0, HALT);
        drafts.push(draft);
    }
    let mut short = Draft::new(shape, "bits that make no whole byte are dropped");
    let cell = short.cell(0xff);
    short.print(cell, 7);
    short.instruction(0, 0, HALT);

    let mut endless = Draft::new(shape, "three bits, again and again");
    let cell = endless.cell(0b011);
    endless.print(cell, 2);
    endless.instruction(cell + 2, PORT, 0);
    endless.max_steps = 32;
    drafts.extend([short, endless]);
    drafts
}

pub fn inputs(shape: Shape) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for byte in [0x4b_u8, 0xb4] {
        let mut draft =
            Draft::new(shape, format!("the byte {byte:#04x}, and then the end of input"));
        let cell = draft.cell((!byte).into());
        let other = draft.cell(0b01);
        (0..8).for_each(|bit| draft.copy(PORT, cell + bit));
        draft.copy(PORT, other);
        draft.copy(PORT, other + 1);
        draft.instruction(other, other + 2, HALT);
        draft.input = vec![byte];
        drafts.push(draft);
    }
    let mut stores = Draft::new(shape, "three bytes, a bit at a time");
    let cell = stores.cell(0);
    stores.instruction(PORT, cell, 0);
    stores.input = vec![0x55, 0x00, 0xa7];
    stores.max_steps = 28;

    let mut echo = Draft::new(shape, "from the port to the port, and past the end of input");
    echo.instruction(PORT, PORT, 0);
    echo.input = b"\x00\xffHi".into();
    echo.max_steps = 56;

    let mut short = Draft::new(shape, "a halt in the middle of a byte");
    let cell = short.cell(0);
    short.instruction(PORT, cell, HALT);
    short.input = vec![1, 2, 3];
    drafts.extend([stores, echo, short]);
    drafts
}
