//! `bchdl debug` and `bchdl deps`.

mod support;

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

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
    folder.write("p.bbj", ".a\n.c\n.def a\n.b\n.c\n.end\n.def b : r\n.c\nr 0\n.end\n.def c\n.end\n.def unused\n.end\n:r: .c\n");
    let dot = folder.run("deps p.bbj").ok().out.replace('"', "");
    let edges: Vec<&str> = dot.lines().filter(|line| line.contains("->")).map(str::trim).collect();
    assert_eq!(edges, ["(program) -> .a;", ".a -> .b;", ".b -> r;", "r -> .c;"]);
    assert!(!dot.contains("unused"));
}
