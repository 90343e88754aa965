//! `--compact`: what it saves, and when bchdl takes it unasked.

mod support;

use support::{FACTORIALS, Folder};

#[test]
fn programs_fit_small_memories() {
    let folder = Folder::new();
    folder.copy("tests/programs");
    let done = folder.run("run factorials.bbj --compact --stats").ok().prints(FACTORIALS);
    assert!(
        done.stat::<u64>("words") <= 1024 && done.stat::<u64>("steps") <= 2_000_000,
        "{}",
        done.err
    );
    for (program, input, words) in [
        ("fizzbuzz.bbj", "", 1536),
        ("sort.bbj", "3 -1 2", 2048),
        ("calculator.bbj", "7 * -6 / 4\n", 2048),
    ] {
        let plain = folder.feed(&format!("run {program}"), input).ok().out;
        let done =
            folder.feed(&format!("run {program} --compact --stats"), input).ok().prints(&plain);
        assert!(done.stat::<u64>("words") <= words, "{program}: {}", done.err);
    }
}

#[test]
fn a_call_takes_at_most_24_words() {
    let folder = Folder::new();
    for call in [".add x y z", ".copy x y", ".prn x"] {
        let words = |calls: usize| {
            folder.write(
                "p.bbj",
                format!("%rep {calls}\n{call}\n%end\n.halt\n%word x:0 y:0 z:0\n.include lib\n"),
            );
            folder.run("asm p.bbj --compact").ok().out.split_whitespace().count()
        };
        for calls in [20, 50, 500] {
            assert!(words(calls + 1) - words(1) <= 24 * calls, "{call} {calls} times");
        }
    }
}

#[test]
fn it_is_taken_when_nothing_else_fits() {
    let folder = Folder::new();
    folder.feed("run sort.bbj --words 2048", "2 1").ok().prints("1\n2\n").says("--compact");
    folder.feed("run sort.bbj --width 16", "2 1").ok().prints("1\n2\n").says("--compact");
    folder.run("gen --program sort.bbj --board icestick").ok().says("--compact");
    assert!(
        !folder.run("gen --program sort.bbj --board icebreaker").ok().err.contains("--compact")
    );
    folder.run("run sort.bbj --words 1000").exits(1).says("only 1000");
}

#[test]
fn a_newcomers_program_runs_in_an_icesticks_memory() {
    let folder = Folder::new();
    folder.run("new mine").ok();
    let source = folder.read("mine.bbj").replace(".halt", ".div square =7 n square\n.prn n\n.halt");
    folder.write("mine.bbj", &source).run("new mine.bbj").exits(1).says("exists");
    assert_eq!(folder.read("mine.bbj"), source);
    folder
        .run("cosim mine.bbj --words 2048 --deny-warnings")
        .ok()
        .shows("5 squared is 25\n3")
        .says("--compact");
}
