//! Seeded images, rich in self-modification, port use and faults.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Image, Shape, pins};

/// An image in a memory of a size that the seed chooses too.
#[cfg(test)]
pub fn image(width: super::Width, seed: u64) -> (Image, Shape) {
    let words = ChaCha8Rng::seed_from_u64(!seed).gen_range(3..=width.addressable_words().min(130));
    let shape = Shape::new(width, words).unwrap();
    (image_in(shape, seed), shape)
}

pub fn image_in(shape: Shape, seed: u64) -> Image {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let width = shape.width();
    let bits = shape.bits();
    let w = u64::from(width.bits());
    let k = u64::from(width.shift());
    let count = (shape.words() as u64 * 4 / 15).clamp(1, 40);
    let data = (3 * count * w).min(bits - w)..bits;
    // Calm images run for long; wild ones soon halt or fault.
    let wildness = [0.0, 0.01, 0.04, 0.2][rng.gen_range(0..4)];
    let port_share = [0.0, 0.1, 0.4][rng.gen_range(0..3)];
    let mut words: Vec<u64> = Vec::new();
    for n in 0..count {
        let here = 3 * n * w;
        let next = 3 * ((n + 1) % count) * w;
        let mut a = if rng.gen_bool(port_share) { width.ones() } else { rng.gen_range(0..bits) };
        let mut b = match rng.gen_range(0..12) {
            _ if rng.gen_bool(port_share) => width.ones(),
            0 => next + rng.gen_range(0..k + 2),
            1 => next + w + rng.gen_range(0..k),
            2 => here + 2 * w + k + rng.gen_range(0..3),
            3 => (3 * rng.gen_range(0..count) + rng.gen_range(0..2)) * w + rng.gen_range(0..k),
            _ => rng.gen_range(data.clone()),
        };
        // Runs of neighbouring copies, often within one word, as a shift makes them.
        if let [.., last_a, last_b, _] = words[..]
            && last_a.max(last_b) < bits - 1
            && last_a.min(last_b) > 0
            && rng.gen_bool(0.4)
        {
            (a, b) =
                if seed & 8 == 0 { (last_a + 1, last_b + 1) } else { (last_a - 1, last_b - 1) };
        } else if b < bits && rng.gen_bool(0.15) {
            a = b ^ rng.gen_range(0..4);
        }
        let c = if rng.gen_bool(0.1) { 3 * rng.gen_range(0..count) * w } else { next };
        words.extend([a, b, c].map(|calm| match rng.gen_range(0..8) {
            _ if !rng.gen_bool(wildness) => calm,
            0 => width.ones(),
            1 => width.ones() ^ 1 << rng.gen_range(0..w),
            2 => calm ^ 1 << rng.gen_range(0..w),
            3 => bits - w * rng.gen_range(0..4),
            4 => bits - rng.gen_range(0..2),
            5 => here + 2 * w + rng.gen_range(0..w),
            6 => next + rng.gen_range(0..2 * w),
            _ => rng.gen_range(0..bits),
        }));
    }
    let length = rng.gen_range(words.len()..=shape.words());
    words.resize_with(length, || rng.r#gen::<u64>() & width.ones());
    Image {
        width,
        own_words: rng.gen_range(0..=words.len()),
        words,
        pins: false,
        reserved_words: 0,
    }
}

/// `image` behind a start that asks for the pins, and then reads and writes them. Half of these
/// starts are loops. The others are short, and lead on into the image.
pub fn with_pins(mut image: Image, shape: Shape, seed: u64) -> Image {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let w = u64::from(shape.width().bits());
    let loops = rng.r#gen();
    let count = (shape.words() as u64 / 3 - 2).min(if loops { 12 } else { 2 });
    let pin =
        |rng: &mut ChaCha8Rng| rng.gen_range(pins::WORDS) as u64 * w + rng.gen_range(0..w.min(20));
    let mut words = vec![0, 0, if count > 0 { 6 * w } else { shape.width().ones() }, 0, 0, 0];
    for n in 0..count {
        let source = [pin(&mut rng), shape.width().ones()][usize::from(rng.gen_bool(0.2))];
        let target = [pin(&mut rng), shape.width().ones()][usize::from(rng.gen_bool(0.3))];
        let next = if loops { (n + 1) % count } else { n + 1 };
        words.extend([source, target, (6 + 3 * next) * w]);
    }
    image.words.resize(image.words.len().max(words.len()), 0);
    image.words[..words.len()].copy_from_slice(&words);
    Image { pins: true, reserved_words: 0, ..image }
}

pub fn input(seed: u64) -> Vec<u8> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let length = [0, 2, 24][rng.gen_range(0..3)];
    (0..length).map(|_| [0, 0xff, rng.r#gen(), rng.r#gen()][rng.gen_range(0..4)]).collect()
}
