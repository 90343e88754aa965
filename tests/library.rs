//! Every macro of the library, against Rust's arithmetic.

mod support;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use support::Folder;

/// Each width with each way of linking.
const MODES: [(u32, &str); 6] =
    [(16, ""), (32, ""), (64, ""), (16, "--compact"), (32, "--compact"), (64, "--compact")];
const CELLS: [&str; 4] = ["a", "b", "c", "d"];

/// A number of some width, by its signed value.
#[derive(Clone, Copy)]
struct Word {
    signed: i128,
    width: u32,
}

impl Word {
    fn new(value: i128, width: u32) -> Self {
        Self { signed: value << (128 - width) >> (128 - width), width }
    }

    fn unsigned(self) -> i128 {
        self.signed & ((1 << self.width) - 1)
    }

    fn bytes(self) -> Vec<u8> {
        self.signed.to_le_bytes()[..self.width as usize / 8].to_vec()
    }
}

enum Effect {
    /// The last arguments get these values, in order.
    Sets(Vec<i128>),
    Prints(String),
}
use Effect::{Prints, Sets};

fn branch(yes: bool) -> Effect {
    Prints(if yes { "Y" } else { "N" }.into())
}

fn values(width: u32, rng: &mut ChaCha8Rng) -> Vec<[Word; 4]> {
    let top = 1i128 << (width - 1);
    let edges = [0, 1, -1, 2, 9, 10, -10, 255, 256, top - 1, -top, 1 - top, top / 2];
    let mut random = || i128::from(rng.r#gen::<i64>()) >> rng.gen_range(0..64);
    let mut rows: Vec<[i128; 4]> =
        edges.iter().flat_map(|&x| edges.map(|y| [x, y, 0, 0])).collect();
    rows.extend((0..100).map(|_| [random(), random(), 0, 0]));
    rows.extend(
        (0..width)
            .map(|bit| [random(); 4].map(|x| x & !(1 << bit)))
            .zip(0..)
            .map(|([x, ..], bit)| [x, x | 1 << bit, 0, 0]),
    );
    rows.into_iter()
        .map(|[x, y, ..]| [x, y, random(), random()].map(|value| Word::new(value, width)))
        .collect()
}

/// Every way in which `count` arguments can share cells.
fn aliasings(count: usize) -> Vec<Vec<usize>> {
    (0..count).fold(vec![vec![]], |patterns, _| {
        let extend = |pattern: Vec<usize>| {
            let fresh = pattern.iter().max().map_or(0, |most| most + 1);
            (0..=fresh).map(move |cell| [&pattern[..], &[cell]].concat())
        };
        patterns.into_iter().flat_map(extend).collect()
    })
}

/// Runs `body` again and again. It reads the four cells before, and writes them after.
fn harness(body: &str) -> String {
    format!(
        "Z0:0 Z1:0\nagain: =0 more\n-1 more\n%rep 7\n-1 TEMP\n%end\n.testL more -1 go\n\
         go: %rep i: 4 * ??\n-1 a'i\n%end\n{body}\n0 0 show\n\
         yes: .out ='Y'\n0 0 show\nno: .out ='N'\n\
         show: %rep i: 4 * ??\na'i -1\n%end\n0 0 again\n\
         %word more:0 a:0 b:0 c:0 d:0\n.include lib\n"
    )
}

fn run_rows(
    folder: &Folder,
    body: &str,
    (width, mode): (u32, &str),
    rows: &[([Word; 4], String, [Word; 4])],
) {
    let bytes = |cells: &[Word; 4]| cells.iter().flat_map(|cell| cell.bytes()).collect::<Vec<u8>>();
    let input: Vec<u8> =
        rows.iter().flat_map(|(before, ..)| [vec![1], bytes(before)].concat()).collect();
    let output = folder
        .write("p.bbj", harness(body))
        .feed(
            &format!("run p.bbj --width {width} {mode} --max-steps 9000000000 --deny-warnings"),
            input,
        )
        .ok()
        .bytes;
    let mut rest = &output[..];
    for (before, text, after) in rows {
        let expected = [text.as_bytes(), &bytes(after)].concat();
        let got = rest.split_off(..expected.len().min(rest.len())).unwrap();
        assert_eq!(
            got,
            expected,
            "`{body}` at width {width} {mode} on {:?}",
            before.map(|cell| cell.signed)
        );
    }
    assert!(rest.is_empty());
}

/// `call` has `@` for each cell.
fn check(call: &str, model: impl Fn(&[Word]) -> Effect) {
    let folder = Folder::new();
    for (width, mode) in MODES {
        let rows = values(width, &mut ChaCha8Rng::seed_from_u64(width.into()));
        for (turn, pattern) in aliasings(call.matches('@').count()).into_iter().enumerate() {
            // Compact code is slow, so there the patterns share the rows among them.
            let stride = if mode.is_empty() { 1 } else { 1 + call.matches('@').count().pow(2) };
            let body = pattern
                .iter()
                .fold(call.to_owned(), |body, &cell| body.replacen('@', CELLS[cell], 1));
            let outcome = |&before: &[Word; 4]| {
                let mut after = before;
                match model(&pattern.iter().map(|&cell| before[cell]).collect::<Vec<_>>()) {
                    Prints(text) => return (before, text, after),
                    Sets(values) => {
                        let cells = &pattern[pattern.len() - values.len()..];
                        cells
                            .iter()
                            .zip(values)
                            .for_each(|(&cell, value)| after[cell] = Word::new(value, width));
                    }
                }
                (before, String::new(), after)
            };
            run_rows(
                &folder,
                &body,
                (width, mode),
                &rows.iter().skip(turn % stride).step_by(stride).map(outcome).collect::<Vec<_>>(),
            );
        }
    }
}

#[test]
fn moves() {
    check(".copy @ @", |x| Sets(vec![x[0].signed]));
    check(".clear @", |_| Sets(vec![0]));
    check(".shiftL @", |x| Sets(vec![x[0].signed << 1]));
    check(".shiftR @", |x| Sets(vec![x[0].unsigned() >> 1]));
    check(".rollL @", |x| Sets(vec![x[0].signed << 1 | i128::from(x[0].signed < 0)]));
    check(".rollR @", |x| Sets(vec![x[0].unsigned() >> 1 | x[0].signed << (x[0].width - 1)]));
}

#[test]
fn arithmetic() {
    check(".add @ @ @", |x| Sets(vec![x[0].signed + x[1].signed]));
    check(".sub @ @ @", |x| Sets(vec![x[0].signed - x[1].signed]));
    check(".inc @", |x| Sets(vec![x[0].signed + 1]));
    check(".dec @", |x| Sets(vec![x[0].signed - 1]));
    check(".neg @", |x| Sets(vec![-x[0].signed]));
    check(".next @", |x| Sets(vec![x[0].signed + i128::from(x[0].width)]));
    check(".prev @", |x| Sets(vec![x[0].signed - i128::from(x[0].width)]));
}

#[test]
fn multiplication() {
    check(".mul @ @ @", |x| Sets(vec![x[0].signed * x[1].signed]));
}

#[test]
fn division() {
    check(".div @ @ @ @", |x| match (x[0].signed, x[1].signed) {
        (dividend, 0) => Sets(vec![0, dividend]),
        (dividend, divisor) => Sets(vec![dividend / divisor, dividend % divisor]),
    });
}

#[test]
fn unsigned_division() {
    check(".divu @ @ @ @", |x| match (x[0].unsigned(), x[1].unsigned()) {
        (dividend, 0) => Sets(vec![0, dividend]),
        (dividend, divisor) => Sets(vec![dividend / divisor, dividend % divisor]),
    });
}

#[test]
fn shifts_by_a_count() {
    let count = |x: &[Word]| x[1].unsigned().min(x[1].width.into());
    check(".shl @ @ @", |x| Sets(vec![x[0].signed << count(x)]));
    check(".shr @ @ @", |x| Sets(vec![x[0].unsigned() >> count(x)]));
    check(".sar @ @ @", |x| Sets(vec![x[0].signed >> count(x)]));
}

#[test]
fn branches_that_fall_through() {
    check(".jz @ yes\n.jump no", |x| branch(x[0].signed == 0));
    check(".jnz @ yes\n.jump no", |x| branch(x[0].signed != 0));
    let signed = [
        ("jeq", i128::eq as fn(&i128, &i128) -> bool),
        ("jne", i128::ne),
        ("jlt", i128::lt),
        ("jle", i128::le),
        ("jgt", i128::gt),
        ("jge", i128::ge),
    ];
    for (name, holds) in signed {
        check(&format!(".{name} @ @ yes\n.jump no"), |x| branch(holds(&x[0].signed, &x[1].signed)));
    }
    check(".jltu @ @ yes\n.jump no", |x| branch(x[0].unsigned() < x[1].unsigned()));
    check(".jgeu @ @ yes\n.jump no", |x| branch(x[0].unsigned() >= x[1].unsigned()));
}

#[test]
fn arrays() {
    let folder = program(
        "fill: .add i i x\n.put x row i\n.inc i\n.jlt i =40 fill\n.get row =39 i\n.prx i\n.get row =3 i\n\
         .get row i i\n.prx i\n.get row'(2 * ??) NEGONE i\n.prx i\n.halt\n%word i:0 x:0\nrow: %space 40",
    );
    for (width, mode) in MODES.into_iter().skip(1) {
        let digits = width as usize / 4;
        let expected: String = [78, 12, 2].map(|value| format!("{value:0digits$x}")).concat();
        folder.run(&format!("run p.bbj --width {width} {mode}")).ok().prints(&expected);
    }
}

#[test]
fn random_words_are_the_same_in_both_modes_and_spread_evenly() {
    let folder = program(
        ".copy ZERO SEED\nmore: .rand x\n.out x\n.inc n\n.jlt n =400 more\n.halt\n%word x:0 n:0",
    );
    let runs = MODES
        .map(|(width, mode)| folder.run(&format!("run p.bbj --width {width} {mode}")).ok().bytes);
    assert_eq!(runs[..3], runs[3..]);
    for bytes in runs {
        let ones: u32 = bytes.iter().map(|byte| byte.count_ones()).sum();
        let values: std::collections::BTreeSet<u8> = bytes.into_iter().collect();
        assert!((1450..1750).contains(&ones) && values.len() > 180, "{ones}, {}", values.len());
    }
}

#[test]
fn unrolled_macros_take_any_bit_address_in_both_modes() {
    let folder = program(
        ".copy x'8 y\n.out y\n.copy x odd\n.out y'1\n.clear x'8\n.shiftL x'1\n.shiftR x'1\n.out x\n\
         .ifbyte y'1 'a' 'a' -1 0\n%word x:0x6261 0 y:0 0\n%const odd = -2?'1",
    );
    for (width, mode) in MODES {
        folder
            .run(&format!("run p.bbj --width {width} {mode} --max-steps 90000"))
            .ok()
            .prints("baa");
    }
}

#[test]
fn logic() {
    check(".inv @", |x| Sets(vec![!x[0].signed]));
    check(".and @ @ @", |x| Sets(vec![x[0].signed & x[1].signed]));
    check(".or @ @ @", |x| Sets(vec![x[0].signed | x[1].signed]));
    check(".xor @ @ @", |x| Sets(vec![x[0].signed ^ x[1].signed]));
}

#[test]
fn branches() {
    check(".test @ 3 no yes", |x| branch(x[0].signed & 8 != 0));
    check(".testL @ no yes", |x| branch(x[0].signed & 1 != 0));
    check(".testH @ no yes", |x| branch(x[0].signed < 0));
    check(".copy =no Z0\n.copy =yes Z1\n.jump01 @ 1", |x| branch(x[0].signed & 2 != 0));
    check(".ifzero @ yes no", |x| branch(x[0].signed == 0));
    check(".ifeq @ @ yes no", |x| branch(x[0].signed == x[1].signed));
    check(".iflt @ @ yes no", |x| branch(x[0].signed < x[1].signed));
    check(".ifltu @ @ yes no", |x| branch(x[0].unsigned() < x[1].unsigned()));
    for (low, high) in [(0, 0), (2, 9), (10, 200), (64, 127), (255, 255), (0, 255), (9, 8)] {
        check(&format!(".ifbyte @ {low} {high} yes no"), |x| {
            branch((low..=high).contains(&(x[0].signed & 255)))
        });
    }
}

#[test]
fn printing() {
    check(".prn @", |x| Prints(x[0].signed.to_string()));
    check(".prx @", |x| Prints(format!("{:01$x}", x[0].unsigned(), x[0].width as usize / 4)));
}

#[test]
fn the_stack_gives_back_in_reverse() {
    check("%const STACK_WORDS = 2\n.push =5\n.push @\n.pop @\n.pop TEMP", |x| {
        Sets(vec![x[0].signed])
    });
    check("%const STACK_WORDS = 2\n.push @\n.push =5\n.pop TEMP\n.pop @", |x| {
        Sets(vec![x[0].signed])
    });
    check(".call sub\n0 0 show\nsub: .inc @\n.return", |x| Sets(vec![x[0].signed + 1]));
}

fn program(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("p.bbj", format!("Z0:0 Z1:0\n{body}\n.include lib\n"));
    folder
}

#[test]
fn the_stack_holds_all_its_words_and_faults_past_either_end() {
    for (setting, words) in
        [("", 128), ("%const STACK_WORDS = 1", 1), ("%const STACK_WORDS = 512", 512)]
    {
        let folder = program(&format!("{setting}\nmore: .push ONE\n.out ='.'\n0 0 more"));
        folder.run("run p.bbj").exits(3).prints(&".".repeat(words)).says("the stack is full");
    }
    program(".push ONE\n.pop TEMP\n.return").run("run p.bbj").exits(3).says("the stack is empty");
    program("%const STACK_WORDS = 100\n.push ONE").run("asm p.bbj").exits(1).says("power of two");
}

#[test]
fn any_jump_target_may_halt() {
    let calls = [
        ".test ONE 0 0 -1",
        ".test ZERO 0 -1 0",
        ".testL ONE 0 -1",
        ".testH NEGONE 0 -1",
        ".ifzero ZERO -1 0",
        ".ifzero ONE 0 -1",
        ".ifeq ONE ONE -1 0",
        ".ifeq ONE ZERO 0 -1",
        ".iflt NEGONE ONE -1 0",
        ".iflt ONE ONE 0 -1",
        ".ifltu ONE NEGONE -1 0",
        ".ifbyte ONE 1 1 -1 0",
        ".ifbyte ONE 2 2 0 -1",
        ".call -1",
        ".rdn TEMP TEMP -1",
        ".copy NEGONE Z1\n.jump01 ONE 0",
    ];
    for call in calls {
        for (width, mode) in MODES {
            program(&format!("{call}\n-2 0"))
                .run(&format!("run p.bbj --width {width} {mode} --max-steps 1000000"))
                .ok();
        }
    }
}

/// The four cells as one row of bits, with the word at bit `offset` read, and replaced by `new`.
fn exchange(cells: [Word; 4], offset: u32, new: Word) -> (Word, [Word; 4]) {
    let width = new.width;
    let mut bits: Vec<i128> =
        cells.iter().flat_map(|cell| (0..width).map(|bit| cell.signed >> bit & 1)).collect();
    let word =
        |bits: &[i128]| Word::new(bits.iter().rev().fold(0, |word, bit| word << 1 | bit), width);
    let old: Vec<i128> = bits
        .splice(
            offset as usize..(offset + width) as usize,
            (0..width).map(|bit| new.signed >> bit & 1),
        )
        .collect();
    (word(&old), std::array::from_fn(|cell| word(&bits[cell * width as usize..][..width as usize])))
}

#[test]
fn pointers_reach_any_bit_even_where_the_words_overlap() {
    let folder = Folder::new();
    for (width, mode) in MODES {
        let mut rng = ChaCha8Rng::seed_from_u64(width.into());
        // `d` holds the offset from `a`, and the word that moves is `b`.
        let starts = (0..=3 * width).map(|offset| {
            (
                offset,
                [rng.r#gen(), rng.r#gen(), rng.r#gen(), i64::from(offset)]
                    .map(|value| Word::new(value.into(), width)),
            )
        });
        let starts: Vec<_> = starts.collect();
        let rows = |after: &dyn Fn([Word; 4], u32) -> [Word; 4]| -> Vec<_> {
            starts
                .iter()
                .map(|&(offset, cells)| (cells, String::new(), after(cells, offset)))
                .collect()
        };
        let read = rows(&|cells, offset| {
            [cells[0], exchange(cells, offset, cells[1]).0, cells[2], cells[3]]
        });
        run_rows(&folder, ".add d =a TEMP\n.deref TEMP b", (width, mode), &read);
        run_rows(&folder, ".add d =a TEMP\n.deref TEMP TEMP\n.copy TEMP b", (width, mode), &read);
        run_rows(
            &folder,
            ".add d =a TEMP\n.toref b TEMP",
            (width, mode),
            &rows(&|cells, offset| exchange(cells, offset, cells[1]).1),
        );
    }
}

#[test]
fn pointers_reach_past_the_image_to_the_last_word_of_memory() {
    // 1,048,573 is three bits short of a carry through twenty address bits.
    for address in [1_048_573, 32 * 39_999] {
        let folder =
            program(&format!(".toref p p\n.deref p x\n.prn x\n0 0 -1\n%word x:0 p:{address}"));
        folder.run("run p.bbj --words 40000").ok().prints(&address.to_string());
    }
    program(".deref =(32 * 39999 + 1) TEMP").run("run p.bbj --words 40000").exits(3);
}

#[test]
fn strings() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (width, mode) in MODES {
        let text: Vec<u8> = (0..300).map(|_| rng.gen_range(1..=255)).collect();
        let escaped: String = text.iter().map(|byte| format!("\\x{byte:02x}")).collect();
        let folder = program(&format!(
            ".prs \"\"\n.prs \"{escaped}\"\n.prs tail\n0 0 -1\ntail: %word 0x141 0x100"
        ));
        assert_eq!(
            folder.run(&format!("run p.bbj --width {width} {mode}")).ok().bytes,
            [&text[..], b"A"].concat()
        );
    }
}

#[test]
fn input_fills_the_low_byte_and_leaves_it_at_the_end() {
    let all: Vec<u8> = (0..=255).collect();
    for (width, mode) in MODES {
        let folder = program(
            "more: .in x\n.out x\n.out x'8\n.inc n\n.ifeq n =257 -1 more\n%word x:0x4100 n:0",
        );
        let expected: Vec<u8> = all.iter().chain(&[255]).flat_map(|&byte| [byte, b'A']).collect();
        assert_eq!(
            folder.feed(&format!("run p.bbj --width {width} {mode}"), &all).ok().bytes,
            expected
        );
    }
}

#[test]
fn reading_numbers() {
    let folder = program(
        "more: .rdn x c none\nshow: %rep i: ??\nx'i -1\n%end\n.out c\n.ifbyte c 0 0 -1 more\nnone: .out ='?'\n0 0 show\n%word x:0 c:0",
    );
    for (width, mode) in MODES {
        let (mut input, mut expected) = (String::new(), Vec::new());
        let rows = values(width, &mut ChaCha8Rng::seed_from_u64(2));
        for (index, [_, x, ..]) in rows.into_iter().enumerate() {
            let (before, after) =
                (["", " ", "\r\n\t"][index % 3], [' ', ',', '-', '/', ':'][index % 5]);
            input += &format!("{before}{}{after}", x.signed);
            expected.extend([x.bytes(), vec![after as u8]].concat());
        }
        let zero = Word::new(0, width).bytes();
        input += "x - 007";
        expected.extend(
            [b"?", &zero[..], b"x?", &zero, b" ", &Word::new(7, width).bytes(), b"\0"].concat(),
        );
        assert_eq!(
            folder.feed(&format!("run p.bbj --width {width} {mode}"), input).ok().bytes,
            expected,
            "width {width}"
        );
    }
}
