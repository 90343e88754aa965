//! What earlier releases wrote, or read, still opens. The loader's tests replay the `.exchange` files.

mod support;

use std::collections::BTreeSet;

use support::Folder;

fn released() -> Folder {
    let folder = Folder::empty();
    folder.copy("tests/released");
    folder
}

#[test]
fn a_source_and_its_images_run_and_give_the_same_boot_image() {
    let folder = released();
    for name in ["hi.bbj", "hi.dec", "hi.hex"] {
        folder.run(&format!("run {name} --deny-warnings")).ok().prints("Hi");
    }
    assert_eq!(folder.run("asm hi.dec --format flash").ok().bytes, folder.bytes("hi.flash"));
}

#[test]
fn an_image_with_the_pins_mark_runs_with_its_pin_inputs() {
    let folder = released();
    for image in ["lamp.dec", "lamp.hex"] {
        let done =
            folder.run(&format!("run {image} --pin-inputs lamp.inputs --max-steps 20000")).exits(4);
        done.says("2 ms: led0=1").says("5 ms: led0=0");
    }
}

#[test]
fn a_bits_image_is_written_the_same_and_fills_a_serial_system() {
    let folder = released();
    folder.run("asm hi.dec --format bits").ok().prints(&folder.read("hi.bits"));
    folder.run("gen --core serial --init hi.bits").ok().shows("hi.bits");
}

#[test]
fn an_elf_file_runs_in_every_form_of_the_interpreter() {
    for flags in ["", "--words 2048", "--compact"] {
        released().run(&format!("run hi.elf {flags}")).ok().prints("Hi");
    }
}

/// It multiplies 6 by 7, and divides for the digits.
#[test]
fn an_rv32im_elf_file_runs_in_every_form_of_the_interpreter() {
    for flags in ["", "--words 3072", "--compact"] {
        released().run(&format!("run product.elf {flags}")).ok().prints("42");
    }
}

#[test]
fn every_name_in_a_cst_or_lpf_file_is_a_port() {
    let folder = released();
    for (board, file) in [("tang-nano-9k", "tang-nano-9k.cst"), ("ulx3s-12f", "ulx3s.lpf")] {
        let constraints = folder.read(file);
        let names: BTreeSet<_> =
            constraints.lines().filter_map(|line| line.split('"').nth(1)).collect();
        let done = folder.run(&format!("gen --board {board} --constraints {file}")).ok();
        let (_, top) = done.out.split_once("module bchdl_board (\n").unwrap();
        let ports = top.lines().take_while(|line| *line != ");");
        let ports = ports.filter_map(|line| line.trim_end_matches(',').rsplit(' ').next());
        assert_eq!(ports.collect::<BTreeSet<_>>(), names);
        assert_eq!(done.err, "");
    }
}
