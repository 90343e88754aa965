//! Checks that the RAM blocks of a routed design hold the image.
//!
//! Synthesis cuts the memory into columns, each one bit wide and one block deep, and deals them out
//! to the blocks in any order. So the two sets of columns are compared.

use crate::machine::Image;
use crate::platform::RamBlock;

/// The columns with a 1 in them, of `bits` laid out in rows of `width` and banks of `depth` rows.
fn columns(bits: &[bool], width: usize, depth: usize) -> Vec<Vec<bool>> {
    let column = |bank: &[bool], lane| {
        (0..depth).map(|row| bank.get(row * width + lane) == Some(&true)).collect()
    };
    let all =
        bits.chunks(width * depth).flat_map(|bank| (0..width).map(move |lane| column(bank, lane)));
    all.filter(|column: &Vec<bool>| column.contains(&true)).collect()
}

/// An error says how they differ.
pub fn check(blocks: &[RamBlock], image: &Image) -> Result<(), String> {
    let width = image.width.bits() as usize;
    let bits: Vec<bool> = image
        .words
        .iter()
        .flat_map(|word| (0..width).map(move |bit| word >> bit & 1 == 1))
        .collect();
    let depth = |block: &RamBlock| block.bits.len() / block.width;
    let mut held: Vec<_> =
        blocks.iter().flat_map(|block| columns(&block.bits, block.width, depth(block))).collect();
    held.sort();

    // A block that is wider than the words holds several side by side.
    let matches = (0..3).any(|fold| {
        let mut wanted = columns(&bits, width << fold, blocks.first().map_or(1, depth));
        wanted.sort();
        wanted == held
    });
    let ones = |bits: &[bool]| bits.iter().filter(|&&bit| bit).count();
    match (ones(&held.concat()), ones(&bits)) {
        _ if matches => Ok(()),
        (held, wanted) if held == wanted => Err("its bits are in the wrong places".into()),
        (held, wanted) => Err(format!("they hold {held} ones, and the image has {wanted}")),
    }
}
