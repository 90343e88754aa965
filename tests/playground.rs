//! The playground, as `web/build` makes it, in Chromium.

mod support;

use support::{Folder, finish, project, tool};

#[test]
#[ignore = "needs Rust for WebAssembly, npm and Chromium"]
fn a_person_can_work_in_it_and_gets_what_the_command_line_gives() {
    let folder = Folder::new();
    folder.copy("tests/released");
    finish(&mut std::process::Command::new(project("web/build")), b"").ok();
    let arguments = [project("tests/tools/play.cjs"), project("target/web/index.html"), ".".into()];
    let played =
        finish(folder.command("node", arguments).env("NODE_PATH", tool("node_modules")), b"").ok();
    played.shows(&folder.run("run hi.elf").ok().out);
    folder.run("gen --program shout.bbj").ok().prints(&folder.read("cpu.v"));
    folder.run("asm shout.bbj --format hex").ok().prints(&folder.read("program.hex"));
    assert!(folder.read("run.vcd").contains("uart_tx"));
}
