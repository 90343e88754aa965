//! Links the command line at a fixed address, on x86-64 Linux with glibc.
//!
//! The loader would otherwise relocate Cranelift's tables at every start, which takes a fifth of the
//! time that a small program takes to assemble. The libraries, the heap and the stacks still lie at
//! random addresses, and a crate that depends on this one is not affected.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let has = |name: &str, word: &str| env::var(name).is_ok_and(|value| value.contains(word));
    let is_static = has("CARGO_CFG_TARGET_FEATURE", "crt-static");
    if has("TARGET", "x86_64-unknown-linux-gnu") && !is_static {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
