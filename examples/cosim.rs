//! A cosimulation test in Rust: `cargo run --example cosim`.
//!
//! It runs one program on the emulator and on both CPUs, and checks that all say the same.

use bchdl::{Core, Design, Error, Program};

fn main() -> Result<(), Error> {
    let program = Program::from_source(include_str!("shout.bbj"))?.with_step_limit(100_000);
    let emulated = program.run(b"quiet, please")?;
    assert_eq!(emulated.output, b"QUIET, PLEASE");

    for core in [Core::Fast, Core::Serial] {
        let design = Design::builder().program(&program).core(core).build()?;
        assert_eq!(design.cosim(b"quiet, please")?, emulated);
        println!("{core}: {} steps agree", emulated.steps);
    }
    Ok(())
}
