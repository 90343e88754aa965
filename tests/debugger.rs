//! `bchdl debug` and `bchdl deps`.

mod support;

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use support::{Done, Folder};

const PROGRAM: &str = "0 0
top:    .bump count
        .out count
        .ifeq count ='C' -1 top
count:  %word '@'
.def bump X
        .inc X
spot:   0 0
.end
.include lib
";

fn debug(commands: &str) -> Done {
    Folder::new()
        .write("p.bbj", PROGRAM)
        .write("script", commands.replace("; ", "\n"))
        .run("debug p.bbj -x script --batch")
}

fn last_line(commands: &str) -> String {
    debug(commands).ok().out.lines().last().unwrap().into()
}

/// The line that says where the last command stopped.
fn position(commands: &str) -> String {
    debug(commands).ok().out.lines().rfind(|line| line.starts_with("step ")).unwrap().into()
}

#[test]
fn breakpoints_stop_at_labels_and_lines_every_time() {
    assert_eq!(last_line("break top; c; c; print count"), "count = 65 (0x41, 'A')");
    assert_eq!(last_line("b 3; c; c; p count"), "count = 66 (0x42, 'B')");
    assert!(position("b p.bbj:8; c").ends_with("p.bbj:2: top: .bump count"));
    assert!(last_line("b top; c; delete 1; c").starts_with("halted at step"));
    assert_eq!(position("b top; c; c; run"), position("step"));
}

#[test]
fn a_watch_stops_on_each_change_in_both_directions() {
    debug("watch count; c").ok().shows("watch count: 64 (0x40, '@') -> 65 (0x41, 'A')");
    debug("c; watch count; reverse-continue").ok().shows("67 (0x43, 'C') -> 66 (0x42, 'B')");
}

#[test]
fn a_watch_waits_for_the_end_of_the_line_unless_it_is_on_bits() {
    let changes = |commands: &str| {
        let out = debug(commands).ok().out;
        let changes = out.lines().filter_map(|line| line.split_once(" -> "));
        changes.map(|(_, new)| new.split(' ').next().unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(changes("watch count; c; c; c; c"), "65 66 67");
    assert_eq!(changes("watch count; step 5000; step 5000"), "65 66");
    assert_eq!(changes("watch/bits count; c; c; c; c"), "65 64 66 67");
    assert_eq!(changes("watch/bit count'1; c; c"), "1");
    assert_eq!(changes("watch count if count > 'A'; c; rc"), "66");
    assert_eq!(position("watch count; c"), position("b 8; c"));
}

#[test]
fn conditions_choose_among_the_passes() {
    assert_eq!(last_line("b 3 if count == 'B'; c; p/c count"), "count = 'B'");
    assert_eq!(last_line("b 3; condition 1 count>=0x43; c; p/x count"), "count = 0x43");
    assert_eq!(last_line("b 3 if count < -1; condition 1; c; print /t count"), "count = 1000001");
    assert!(last_line("b top if count == '#' # never; c").starts_with("halted"));
    debug("b top if count = 3").exits(1).says("`==`");
    debug("b top if cuont").exits(1).says("did you mean `count`?");
}

#[test]
fn a_cell_that_is_set_stays_so_from_that_step_on() {
    debug("b 3; c; set count = '0'; delete; c").ok().shows("0123456789:;<=>?@ABC");
    assert_eq!(last_line("next 2; set var count = -2; rs; p/d count"), "count = 65");
    assert_eq!(last_line("next 2; set count -2; rc; next 2; p/u count"), "count = 4294967294");
    assert_eq!(last_line("set count = &top; start; x/1d count"), "count = 64");
    debug("set count = 0x100000000").exits(1).says("does not fit 32 bits");
}

#[test]
fn list_and_display_follow_the_run() {
    debug("next 2; list").ok().shows("\n      2  top: ").shows("\n=>    3          .out count\n");
    debug("list; list").exits(1).says("p.bbj has 10 lines");
    assert_eq!(last_line("display/x count; b 3; c; c"), "1: count = 0x42");
    assert!(last_line("display count; undisplay 1; step").starts_with("=>"));
}

/// Each walk strays back and forth, across the edge of the undo history and a change to a cell.
#[test]
fn any_path_to_a_step_shows_what_going_straight_there_shows() {
    let folder = Folder::new();
    folder.write("in", "9 8 7 6 5 4 3 2 1 ".repeat(4));
    folder.write(
        "long.bbj",
        "again: .copy a b\n.mul a n b\n.inc n\n.jump again\n%word a:7 b:0 n:0\n.include lib\n",
    );
    let show = |program: &str, cell: &str, commands: &str| {
        let script = format!(
            "step 70000\nset {cell} = 3\n{commands}\nhelp\nstep/m 0\nbt\nprint 0 3000\nreverse-next\nnext\nfinish\nstep 9000\n"
        );
        let out = folder.feed(&format!("debug {program} --input in"), script).out;
        out.rsplit_once("\nA TEST").unwrap().1.to_owned()
    };
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (program, cell) in [("long.bbj", "a"), ("sort.bbj", "list")].repeat(12) {
        let mut path = format!("step {}\n", random.gen_range(0..400_000));
        for _ in 0..6 {
            let far = (1 << random.gen_range(15..18)) + random.gen_range(-300..300);
            path += &match random.gen_range(0..6) {
                0 => format!("step {far}\n"),
                1 | 2 => format!("reverse-step {far}\n"),
                3 => format!("reverse-next {}\n", random.gen_range(1..40)),
                4 => "next 3\nfinish\n".into(),
                _ => format!("reverse-step {}\n", random.gen_range(1..600)),
            };
        }
        let shown = show(program, cell, &path);
        let step: u64 = shown
            .split_once("step ")
            .unwrap()
            .1
            .split([',', '\n'])
            .next()
            .unwrap()
            .parse()
            .unwrap();
        let straight = format!("start\nstep 70000\nset {cell} = 3\n")
            + &match step.checked_sub(70000) {
                Some(more) => format!("step {more}"),
                None => format!("reverse-continue\nstep {step}"),
            };
        assert!(shown == show(program, cell, &straight), "{program}:\n{path}");
    }
}

#[test]
fn the_edge_of_the_history_is_not_seen() {
    let folder = Folder::new();
    folder.write(
        "p.bbj",
        "0 0\nagain: .copy a b\n.copy b a\n.inc n\n0 0 again\n%word a:0 b:0 n:0\n.include lib\n",
    );
    let last = |commands: &str| {
        let out = folder.feed("debug p.bbj", commands.replace("; ", "\n")).ok().out;
        out[out.rfind("step ").unwrap()..].to_owned()
    };
    assert_eq!(last("step 1048586; reverse-step 1048566; reverse-next"), last("step"));
    assert_eq!(
        last("step 1048876; reverse-step 1048576; finish; bt"),
        last("step 300; finish; bt")
    );
    assert_eq!(last("step 9000000; reverse-continue; print n"), last("print n"));
}

#[test]
fn input_can_be_given_line_by_line() {
    let folder = Folder::new();
    folder.feed("debug calculator.bbj", "input 6 * 7\ninput 1 - 2\nc\n").ok().shows("> 42\n> -1\n");
    folder.feed("debug calculator.bbj", "c\ninput 1\n").exits(1).says("has met the end");
}

#[test]
#[ignore = "needs GCC for RISC-V, or `script`"]
fn on_a_terminal_tab_completes_and_a_program_can_ask() {
    let folder = Folder::new();
    folder.write(
        "p.bbj",
        ".in letter\n.inc letter\n.out letter\n.halt\nletter: %word 0\n.include lib\n",
    );
    let line = format!("stty cols 80 rows 24; exec {} debug p.bbj", support::bchdl().display());
    let mut terminal = folder.command("script", ["-qec", &line, "/dev/null"]);
    let mut child =
        terminal.env("TERM", "xterm").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut keys, mut screen) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).bytes());
    let dialogue = [
        (&["(bchdl) "][..], "pri\tlet\t\r"),
        (&["letter = 0", "(bchdl) "], "cont\t\r"),
        (&["(input"], "P\r"),
        (&["Q\r\nhalted", "(bchdl) "], "q\r"),
    ];
    for (awaited, typed) in dialogue {
        for text in awaited {
            let mut seen = Vec::new();
            while !seen.ends_with(text.as_bytes()) {
                seen.push(
                    screen
                        .next()
                        .unwrap_or_else(|| panic!("no {text:?} in {}", seen.escape_ascii()))
                        .unwrap(),
                );
            }
        }
        keys.write_all(typed.as_bytes()).unwrap();
    }
    assert!(child.wait().unwrap().success());
}

const FIBONACCI: &str = "#include <stdio.h>
int calls;
volatile char last;
__attribute__((noinline)) int fib(int n) {
    calls++;
    last = n;
    if (n < 2) return n;
    int a = fib(n - 1);
    return a * 1 + fib(n - 2) + (last & 0);
}
int main(void) {
    putchar('0' + fib(4));
    putchar('!');
    return 0;
}
";

#[test]
#[ignore = "needs GCC for RISC-V, or `script`"]
fn a_c_program_is_debugged_by_function_line_and_instruction() {
    let folder = Folder::new();
    folder.write("f.c", FIBONACCI);
    let debug = |commands: &str| folder.feed("debug f.c", commands.replace("; ", "\n")).ok();
    debug("break fib if $a0 == 2; c; bt; p calls; p/d last")
        .shows("#0  fib at f.c:")
        .shows("#2  fib at f.c:8: int a = fib(n - 1);\n#3  main at f.c:12: ")
        .shows("calls = 2 (0x2)\nlast = 3\n");
    debug("b fib; c; delete; finish; p/d $a0; next; list")
        .shows("$a0 = 3\n")
        .shows("\n=>   13      putchar('!');");
    debug("b fib; c; set $a0 = 6; delete; c").shows("\n8!\nhalted");
    debug("watch calls if calls == 9; c; rc; info registers")
        .shows("8 (0x8) -> 9 (0x9)")
        .shows("$ra = 0 (0x0)");
    let out = debug("b main; c; step; step; reverse-step").out;
    let address = |line: &str| {
        u32::from_str_radix(line.split_whitespace().nth(1)?.strip_prefix("0x")?, 16).ok()
    };
    let pcs: Vec<u32> =
        out.lines().filter(|line| line.starts_with("=>")).filter_map(address).collect();
    assert_eq!(pcs[2..], [pcs[1] + 4, pcs[1] + 8, pcs[1] + 4], "{out}");
}

#[test]
fn next_steps_over_a_call_and_finish_out_of_one() {
    assert!(position("next 2").ends_with("p.bbj:3: .out count"));
    debug("next 3").ok().shows("\nA\n");
    assert!(last_line("step 2; finish").contains("spot:"));
    assert_eq!(position("next 3; reverse-next"), position("next 2"));
    assert_eq!(position("next 2; rn"), position("next"));
}

#[test]
fn stepping_back_restores_memory_and_shows_output_once() {
    assert_eq!(position("step 700; reverse-step 699"), position("step"));
    assert_eq!(last_line("c; rc; p count"), "count = 64 (0x40, '@')");
    assert_eq!(debug("c; rc; c").ok().out.matches("ABC").count(), 1);
}

#[test]
fn stepping_back_reaches_past_what_is_remembered_and_rereads_the_input() {
    let folder = Folder::new();
    folder.write("in", "9 8 7 6 5 4 3 2 1 ".repeat(4));
    let show = |commands: &str| {
        let out = folder
            .write("script", format!("{commands}\nstep 20000\nprint list 9\n"))
            .run("debug sort.bbj --input in -x script --batch")
            .ok()
            .out;
        out[out.rfind("step ").unwrap()..].to_owned()
    };
    assert_eq!(show("step 1200000\nreverse-step 1190000"), show("step 10000"));
}

#[test]
fn backtraces_and_disassembly_use_names() {
    let trace = debug("step 2; bt").ok();
    trace.shows("<lib>/linkage.bbj:").shows("p.bbj:7: .inc X").shows("p.bbj:2: top: .bump count");
    debug("step 100; bt").ok().shows("the routine _engine").shows("p.bbj:7: .inc X");
    debug("disassemble 3 2").ok().shows("count -1 ?\n").shows("count'1 -1 ?\n");
}

#[test]
fn mistakes_are_named() {
    debug("step; braek top").exits(1).says("script:2").says("did you mean `break`?");
    debug("print cuont").exits(1).says("did you mean `count`?");
    debug("break 6").exits(1).says("makes no words");
    debug("print 99999999999").exits(1).says("no whole word");
}

#[test]
fn ctrl_c_returns_to_the_prompt() {
    let folder = Folder::new();
    folder.write("p.bbj", ".out ='\\n'\nspin: 0 0 spin\n.include lib\n");
    let mut child =
        folder.bchdl("debug p.bbj").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"continue\nprint spin\n").unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.is_empty()), "the program is running");
    folder.signal("INT", &child);
    let rest: Vec<String> = lines.collect();
    assert_eq!((rest[0].as_str(), rest[3].as_str()), ("interrupted", "spin = 0 (0x0)"));
    assert!(child.wait().unwrap().success());
}

#[test]
fn deps_leaves_out_implied_edges() {
    let folder = Folder::new();
    folder.write("p.bbj", ".a\n.c\n.def a\n.b\n.c\n.end\n.def b : r\n.c\nr 0\n.end\n.def c\n0 0\n.end\n.def unused\n.end\n:r: .c\n");
    let dot = folder.run("deps p.bbj").ok().out.replace('"', "");
    let edges: Vec<&str> = dot.lines().filter(|line| line.contains("->")).map(str::trim).collect();
    assert_eq!(edges, ["(program) -> .a;", ".a -> .b;", ".b -> r;", "r -> .c;"]);
    assert!(!dot.contains("unused"));
}

#[test]
fn deps_draws_only_what_is_linked() {
    let folder = Folder::new();
    let source = ".a 1\n.def a N\n%if N\n0 0 near\n%else\n0 0 far\n%end\n.end\n:near: 0 0 -1\n:far: 0 0 -1\n";
    let dot = folder
        .write("p.bbj", source.replace(".def a N", ".def a N : near far"))
        .run("deps p.bbj")
        .ok()
        .shows("near")
        .out;
    assert!(!dot.contains("far"), "{dot}");
}

#[test]
fn next_steps_over_a_call_finish_leaves_it_and_bt_names_it() {
    let folder = Folder::new();
    folder.write("p.bbj", ".call outer\n.out ='a'\n.halt\nouter: .call inner\n.return\ninner: .inc n\n.return\nn: %word 0\n.include lib\n");
    let debug = |commands: &str| folder.feed("debug p.bbj", commands.replace("; ", "\n")).ok().out;
    let last_place = |commands| {
        debug(commands)
            .lines()
            .rfind(|line| line.starts_with("step "))
            .unwrap()
            .split(", ")
            .nth(1)
            .unwrap()
            .to_owned()
    };
    assert_eq!(last_place("next"), "p.bbj:2: .out ='a'");
    assert_eq!(last_place("next; rn"), "p.bbj:1: .call outer");
    assert_eq!(last_place("b inner; c; finish"), "p.bbj:5: .return");
    assert_eq!(last_place("b inner; c; finish; finish"), "p.bbj:2: .out ='a'");
    let calls = debug("b inner; c; bt");
    let callers: Vec<&str> = calls.lines().rev().take(2).map(|line| line[4..].trim()).collect();
    assert_eq!(callers, ["p.bbj:1: .call outer", "p.bbj:4: outer: .call inner"]);
}

#[test]
#[ignore = "needs GCC for RISC-V"]
fn c_values_are_shown_set_and_tested_by_their_types() {
    let folder = Folder::new();
    folder.copy("tests/c");
    folder.run("cc -O0 objects.c").ok();
    let debug = |commands: &str| folder.feed("debug a.elf", commands.replace("; ", "\n"));
    for (commands, shown) in [
        ("p small", "small = -2 (0xfffe)"),
        ("p big", "big = 5000000000 "),
        ("p half", "half = 1.5\n"),
        ("p word", "word = \"abc\""),
        ("p large", "large = 4000000000 "),
        ("p grid", "grid = {{1, 2}, {3, -4}}"),
        ("p grid[1][1]", "= -4 "),
        ("p *head.next", "{value = 9, flag = 1, next = 0x0, colour = RED}"),
        ("p head.next->value", "= 9 "),
        ("b 16 if i == 2; c; p half; info locals", "half = 2.0\ntext = 0x"),
        ("b 16 if half > 1.6; c; p i; p text[i]", "i = 1 (0x1)\ntext[i] = 98 (0x62, 'b')"),
        ("b 16 if large < 5; c", "halted"),
        ("watch half; c", "1.5 -> 1.75"),
        (
            "set half = -0.5; set big = -1; set head.flag = 2; p half; p head",
            "{value = -1, flag = 2, next",
        ),
        ("set big = -6000000000; p big", "big = -6000000000 "),
    ] {
        debug(commands).shows(shown);
    }
    debug("p grid[2]").says("the array has 2 elements");
    debug("p tail.next->value").says("the pointer is 0x0");
    debug("set small = 70000").says("does not fit 16 bits");
    folder.write(
        "p.c",
        "int rand(void);\nint main(void) {\nint gone = rand();\nrand();\nreturn rand() < 0;\n}\n",
    );
    folder.feed("debug p.c", "b 5\nc\np gone\n").says("optimised away");
}

#[test]
#[ignore = "needs GCC for RISC-V"]
fn c_values_are_true_at_every_level_and_in_every_version_of_dwarf() {
    let folder = Folder::empty();
    folder.copy("tests/c");
    let debug = |commands: &str| folder.feed("debug a.elf", commands.replace("; ", "\n"));
    for flags in ["-O0", "-O0 -gdwarf-2", "-O0 -gdwarf-4", "-Os", "-O2 -gdwarf-3", "-O1 -flto"] {
        println!("{flags}");
        folder.run(&format!("cc {flags} corners.c corners-other.c")).ok();
        for (commands, shown) in [
            ("b halve if parts == 2; c; p total", "total = 5000000000 "),
            ("b 18; c; p parts", "parts = 2 "),
            ("p packed", "{c = 120, a = -1, b = 2125315823}"),
            ("p nested.p", "nested.p = 2 "),
            ("p colour; p bytes; p large", "GREEN\nbytes = {65, 0, 200, 3}\nlarge = 16777216.0"),
            ("p many", ", 0, ...}"),
            ("p own", "own = 77 "),
            ("b 27; c; p x; p count", "x = -1 (0xffffffff)\ncount = 11 "),
            ("b 27; c; info locals", "x = 20 (0x14)  (another"),
            (
                "b corners-other.c:5; c; p count; p corners.c::count",
                "500 (0x1f4)\ncorners.c::count = 12 ",
            ),
            ("watch many; c", "watch many: {1, 0,"),
        ] {
            debug(commands).ok().shows(shown);
        }
        debug("p count").says("`corners-other.c::count`, `corners.c::count`");
        let watched = debug("b 27; c; watch count; c; c; c").out;
        assert_eq!(watched.matches(" -> ").count(), 1, "{watched}");
        if flags.starts_with("-O0") {
            debug("b 27; c; p grid").shows("grid = {{0, 1, 2}, {10, 11, 12}}");
            debug("b halve; c; rs 3; p total").says("prologue");
        }
    }
}

#[test]
fn pins_and_constants_have_their_names() {
    let folder = Folder::empty();
    let constants = "%const LIMIT = 7\n%const LAMP = LED1\n%const SECOND = row + ??";
    folder.write(
        "p.bbj",
        format!(".pins\n{constants}\n=1 LAMP\n=1 OUT2\n.halt\nrow: %word 4 5\n.include lib\n"),
    );
    let debug = |commands: &str| folder.feed("debug p.bbj", commands.replace("; ", "\n"));
    debug("c; p LIMIT; p LED0; p LAMP; p led1; p/x OUTPUTS; p/d SECOND")
        .ok()
        .shows("LIMIT = 7\nLED0 = 0\nLAMP = 1\nled1 = 1\nOUTPUTS = 0x402\nSECOND = 5\n");
    debug("watch OUT2 if row < LIMIT; c").ok().shows(": 0 (0x0) -> 1 (0x1)");
    debug("set LIMIT = 1").exits(1).says("is a constant");
    folder.run("run p.bbj --trace").ok().says(" LAMP ").says(" OUT2 ");
}
