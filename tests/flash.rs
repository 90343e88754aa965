//! `bchdl flash` and `bchdl console`, with scripts for programmers and a pseudo-terminal for a board.

mod support;

#[cfg(unix)]
use {
    serialport::{SerialPort, TTYPort},
    std::io::{Read, Write},
    std::time::Duration,
};

use support::{Folder, finish};

#[test]
fn a_dry_run_prints_the_commands_and_runs_none() {
    let folder = Folder::new();
    let out = folder.path("out").display().to_string();
    let cases = [
        ("icestick", format!("iceprog {out}/bchdl.bin")),
        ("icebreaker", format!("iceprog {out}/warmboot/bchdl.bin")),
        ("icebreaker --spram", format!("iceprog {out}/bchdl.bin")),
        ("icesugar", format!("icesprog -w {out}/bchdl.bin")),
        (
            "hx8k-breakout --programmer openFPGALoader",
            format!("openFPGALoader -b ice40_generic -f --verify {out}/bchdl.bin"),
        ),
    ];
    for (board, last) in cases {
        let done = folder
            .run(&format!("flash hello.bbj --dry-run -o out --board {board}"))
            .ok()
            .shows("; synth_ice40")
            .shows("\nnextpnr-ice40 --");
        assert!(done.out.lines().rev().take(2).any(|line| line == last), "{}", done.out);
    }
    assert!(!folder.path("out").exists());
}

#[test]
#[ignore = "needs the FPGA tools"]
fn a_dry_runs_commands_make_what_flash_would_and_never_a_stale_program() {
    let folder = Folder::new();
    folder.script("iceprog", &format!("cp \"$1\" '{}'", folder.path("flashed.bin").display()));
    let path = support::path_with(&[folder.path("").to_str().unwrap()]);
    for board in ["go-board", "icebreaker --spram --clock-hz 12000000"] {
        let line = format!("flash p.bbj --words 64 --core serial --seed 1 --board {board}");
        folder.write("p.bbj", "-1 -1 0\n");
        let script = folder.run(&format!("{line} -o pasted --dry-run")).ok().out;
        let paste = || finish(folder.command("sh", [""; 0]).env("PATH", &path), script.as_bytes());
        paste().ok();
        let pasted = folder.bytes("flashed.bin");
        finish(folder.bchdl(&line).env("PATH", &path), b"").ok();
        // A script pads the gap before a boot image with 0s.
        let flashed = folder.bytes("flashed.bin");
        assert!(
            pasted.len() == flashed.len()
                && pasted
                    .iter()
                    .zip(flashed)
                    .all(|(&ours, theirs)| ours == theirs || (ours, theirs) == (0, 0xff))
        );
        std::fs::remove_file(folder.path("flashed.bin")).unwrap();
        folder.write("p.bbj", "nonsense");
        assert!(paste().code != Some(0) && !folder.path("flashed.bin").exists());
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn the_programmers_document_those_arguments() {
    let folder = Folder::new();
    folder
        .tool("iceprog --help")
        .says("<input file>")
        .says("write file contents to flash, then verify");
    folder
        .tool("openFPGALoader --help")
        .ok()
        .shows("-b, --board")
        .shows("-f, --write-flash")
        .shows("--verify");
    folder.tool("openFPGALoader --list-boards").ok().shows("ice40_generic");
}

#[test]
#[ignore = "needs the FPGA tools"]
fn flash_builds_when_it_must_and_calls_the_programmer() {
    let folder = Folder::new();
    let flash = |program: &str, programmer: &std::path::Path| {
        finish(
            folder
                .bchdl(&format!("flash {program} --board icestick --words 512 --clock-hz 12000000"))
                .env("ICEPROG", programmer),
            b"",
        )
    };
    let copier = folder.script("copier", "test $# = 1 && cp \"$1\" flashed.bin");
    flash("hello.bbj", &copier).ok().says("synthesis").prints("");
    let first = folder.bytes("flashed.bin");
    assert_eq!(first, folder.bytes("build/icestick/bchdl.bin"));
    flash("hello.bbj", &folder.script("refuser", "echo no device; exit 2"))
        .exits(1)
        .says("up to date")
        .says("no device")
        .says("udev");
    flash("hello.bbj", &folder.path("absent")).exits(1).says("apt install fpga-icestorm");
    flash("shout.bbj", &copier).ok().says("synthesis");
    assert_ne!(folder.bytes("flashed.bin"), first);

    // Both of these exit with 0 after a bad write.
    let with = |name: &str, body: &str| {
        let mut command = folder.bchdl(&format!(
            "flash shout.bbj --board icestick --words 512 --clock-hz 12000000 --programmer {name}"
        ));
        finish(command.env(name.to_uppercase(), folder.script("programmer", body)), b"")
    };
    with("openFPGALoader", "echo Verifying write; echo Done").ok();
    with("openFPGALoader", "echo Verification failed at 0").exits(1).says("did not write");
    with("icesprog", "test $1 = -w || cp flashed.bin $4").ok();
    with("icesprog", "test $1 = -w || tr 0 1 < flashed.bin > $4").exits(1).says("did not write");
}

#[test]
#[cfg(unix)]
fn the_console_carries_every_byte_both_ways_in_a_pipe() {
    let (mut board, port) = TTYPort::pair().unwrap();
    board.set_timeout(Duration::from_secs(60)).unwrap();
    let all: Vec<u8> = (0..=255).collect();
    let done = std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut heard = [0; 256];
            board.read_exact(&mut heard).unwrap();
            heard.reverse();
            board.write_all(&heard).unwrap();
        });
        Folder::new()
            .feed(&format!("console --port {} --linger-ms 3000", port.name().unwrap()), &all)
    });
    assert!(done.ok().bytes.into_iter().rev().eq(all));
}

#[test]
#[cfg(unix)]
fn the_console_gives_up_on_a_board_that_takes_nothing_and_load_on_a_silent_one() {
    let (folder, (_board, port)) = (Folder::new(), TTYPort::pair().unwrap());
    let port = port.name().unwrap();
    folder
        .run(&format!("load hello.bbj --board icestick --port {port}"))
        .exits(1)
        .says("silent")
        .says("bchdl flash");
    folder
        .feed(&format!("console --port {port} --linger-ms 10"), vec![b'x'; 1 << 20])
        .exits(1)
        .says("taken no input");
}

#[test]
fn a_missing_port_says_what_to_do() {
    let folder = Folder::new();
    folder
        .run("console --port no-such-port")
        .exits(1)
        .says("no-such-port")
        .says("Plug the board in");
    folder.run("console --port hello.bbj").exits(1).says("Check that it is a serial port");
}
