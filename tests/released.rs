//! What earlier releases wrote, or read, still opens.

mod support;

use support::Folder;

fn released() -> Folder {
    let folder = Folder::empty();
    folder.copy("tests/released");
    folder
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
