//! Lays out a program with the interpreter, the map of its memory, its stack and its heap.

use std::fmt::Write;
use std::ops::Range;

use super::elf::{self, Executable, FIRST_ADDRESS, LAST_ADDRESS, PAGE};
use super::encode::{self, Constant, Encoder, KINDS, REGISTERS};
use super::guest::{Guest, STACK_MARK};
use super::isa::{self, Register};
use crate::asm::{self, Assembly, Root, SourceMap};
use crate::machine::{Image, Width};

const MOST_WORDS: u64 = 1 << 22;
/// In bytes. A program that has a heap needs as much again for that.
const LEAST_STACK: u32 = 128;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Elf(#[from] elf::Error),
    #[error(transparent)]
    Interpreter(#[from] asm::Error),
    #[error(
        "it needs {} words, and the memory has {memory}\n  interpreter {interpreter}, code {code}, data {data}, {} at least {rest}\n\
         Choose a larger memory or board. printf is large, and much larger with %f or %lld; puts is small.",
        interpreter + code + data + rest, if *heap { "stack and heap" } else { "stack" }
    )]
    TooBig { memory: u64, interpreter: u64, code: u64, data: u64, rest: u64, heap: bool },
    #[error("a RISC-V program has at most {MOST_WORDS} words of memory, not {0}")]
    TooMuchMemory(u64),
}

/// How much memory a program gets.
#[derive(Clone, Copy)]
pub enum Room<'a> {
    /// The last of these sizes.
    OneOf(&'a [u64]),
    /// The first power of two that leaves about so many words for the stack and the heap.
    Spare(u64),
}

pub struct Linked {
    pub image: Image,
    pub map: SourceMap,
    pub guest: Guest,
    /// Rendered: what was chosen to make it fit.
    pub note: Option<String>,
}

/// `stack` is in bytes. Without it, the stack has all that is left, or a quarter if there is a heap.
pub fn link(file: &[u8], room: Room, stack: Option<u32>, compact: bool) -> Result<Linked, Error> {
    let note = "note: the program fits only when compact, so it is linked with --compact, and takes more steps";
    lay_out(file, room, stack, compact)
        .or_else(|_| Ok(Linked { note: Some(note.into()), ..lay_out(file, room, stack, true)? }))
}

fn lay_out(file: &[u8], room: Room, stack: Option<u32>, compact: bool) -> Result<Linked, Error> {
    let program = elf::read(file)?;
    let memory = match room {
        Room::OneOf(sizes) => sizes[sizes.len() - 1],
        Room::Spare(spare) => {
            // No interpreter is larger than this.
            const INTERPRETER: u64 = 2048;
            (program.words.len() as u64 + INTERPRETER + spare + u64::from(stack.unwrap_or(0) / 4))
                .next_power_of_two()
        }
    };
    if memory > MOST_WORDS {
        return Err(Error::TooMuchMemory(memory));
    }
    let Executable { code, data, .. } = &program;
    let (code_words, pool_start) = (
        code.start as usize / 4..code.end as usize / 4,
        data.end.next_multiple_of(PAGE) as usize / 4,
    );
    let (mut encoder, mut contents) =
        (Encoder::new(code.clone(), pool_start, compact), program.words.clone());
    contents[..data.start as usize / 4].fill(encode::trap());
    for index in code_words.clone() {
        contents[index] = encoder.encode(isa::decode(program.words[index], 4 * index as u32));
    }
    let pool_end = pool_start + encoder.pool.len();
    if pool_end > LAST_ADDRESS as usize / 4 {
        return Err(elf::Error::TooLarge(4 * pool_end as u64).into());
    }

    let memory_bits = (4 * memory.max(pool_end as u64 + 1024)).next_power_of_two().ilog2();
    let Assembly { mut image, map, .. } = interpreter(&program, &encoder, pool_end, memory_bits)?;
    let page_map_words = 4 << (memory_bits - PAGE.ilog2()) >> 5;
    let page_map = image.words.len().next_multiple_of(page_map_words);
    let first = FIRST_ADDRESS as usize / 4;
    let interpreter_words = first + image.words.len() - pool_end + page_map_words;

    let free = (4 * (page_map + page_map_words) as u32).next_multiple_of(PAGE)
        ..4 * memory as u32 / PAGE * PAGE;
    let has_heap = encoder.pool.contains(&Constant::HeapStart);
    let (least_heap, free_bytes) = (if has_heap { LEAST_STACK } else { 0 }, free.len() as u32);
    let usual = (if has_heap { free_bytes / 4 } else { free_bytes })
        .max(LEAST_STACK)
        .max(free_bytes.min(2048) / 2);
    let stack_bytes = stack.unwrap_or(usual).next_multiple_of(PAGE);
    if stack_bytes + least_heap > free_bytes {
        let (code, data) = (
            (data.start as usize / 4 - first + encoder.pool.len()) as u64,
            (pool_start - data.start as usize / 4) as u64,
        );
        let (interpreter, rest) =
            (u64::from(free.start / 4) - code - data, u64::from(stack_bytes + least_heap) / 4);
        return Err(Error::TooBig { memory, interpreter, code, data, rest, heap: has_heap });
    }
    let stack = free.start..free.start + stack_bytes;
    let heap = stack.end..if has_heap { free.end } else { stack.end };

    contents.resize(pool_start, 0);
    contents.extend(encoder.pool.iter().map(|constant| match constant {
        Constant::Number(value) => value,
        Constant::HeapStart => &heap.start,
        Constant::HeapEnd => &heap.end,
    }));
    image.words.splice(first..pool_end, contents[first..].iter().map(|&word| word.into()));
    let label = |name| map.find(name, 0).expect("the interpreter has this label");
    image.words[Width::W32.word_of(label("permit"))] = Width::W32.address_of(page_map).0;
    image.words[REGISTERS + Register::SP.0 as usize] = (STACK_MARK | stack.end).into();
    image.words.resize(page_map, 0);
    for allowed in [&[code][..], &[], &[data, &heap], &[&stack]] {
        image.words.extend(forbidden(allowed, page_map_words / 4));
    }
    (image.reserved_words, image.pins) = (memory as usize - image.words.len(), encoder.pins);
    let (counter, fetched, constants) =
        (Width::W32.word_of(label("fetch")), label("fetched"), encoder.pool.len());
    Ok(Linked {
        image,
        map,
        guest: Guest { program, stack, heap, counter, fetched, interpreter_words, constants },
        note: None,
    })
}

/// A part of the map: a 1 for each page that none of `allowed` touches.
fn forbidden(allowed: &[&Range<u32>], words: usize) -> Vec<u64> {
    let mut map = vec![Width::W32.ones(); words];
    for page in allowed.iter().flat_map(|range| range.start / PAGE..range.end.div_ceil(PAGE)) {
        map[page as usize / 32] &= !(1 << (page % 32));
    }
    map
}

/// The interpreter, with room for the program and its pool.
fn interpreter(
    program: &Executable,
    encoder: &Encoder,
    pool_end: usize,
    memory_bits: u32,
) -> Result<Assembly, Error> {
    let bits_for = |last: usize| u64::from(last.ilog2() + 1);
    let sizes = [
        ("START", program.start.into()),
        ("PROGRAM_WORDS", pool_end as u64 - u64::from(FIRST_ADDRESS / 4)),
        // The counter passes the trap that follows the code.
        ("CODE_BITS", bits_for(program.data.start as usize / 4).min(16)),
        ("Y_BITS", bits_for(pool_end - 1)),
        ("MEMORY_BITS", memory_bits.into()),
    ];
    let kinds = KINDS.map(|kind| (format!("HAS_{kind}"), u64::from(encoder.kinds.contains(kind))));
    let mut text = String::from("%library\n");
    for (name, value) in
        sizes.map(|(name, value)| (name.to_owned(), value)).into_iter().chain(kinds)
    {
        let _ = writeln!(text, "%const {name} = {value}");
    }
    text += ".include riscv/interpreter.bbj\n";
    Ok(asm::assemble(&Root::built_in("<riscv>", text), &asm::Options::new(Width::W32))?)
}
