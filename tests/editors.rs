//! The language server under a real editor, and the extension for VS Code.

mod support;

use support::{Folder, finish, project};

#[test]
#[ignore = "needs Neovim"]
fn neovim_gets_diagnostics_hover_definitions_and_completions_for_unsaved_text() {
    let folder = Folder::new();
    folder.write("part.bbj", "\n.def twice X\n.add X X X\n.end\n");
    let script = format!("luafile {}", project("tests/tools/lsp_client.lua"));
    let mut neovim =
        folder.command("nvim", ["--headless", "--clean", "-n", "-c", &script, "-c", "cquit"]);
    neovim.env("BCHDL", support::bchdl()).env("XDG_CACHE_HOME", folder.path("cache"));
    finish(&mut neovim, b"")
        .ok()
        .shows("diagnostic 0 11 ")
        .shows("nowhere")
        .shows("hover .add X Y Z\nZ = X + Y")
        .shows("words a call")
        .shows("definition new one.bbj 0 1\ndefinition part.bbj 1 1\ndefinition arithmetic.bbj 1 ")
        .shows("completion .jump 0")
        .shows("completion again 0")
        .shows("mended true");
}

#[test]
#[ignore = "needs packages from npm"]
fn the_extension_packages() {
    let folder = Folder::empty();
    folder.copy("editors/vscode");
    folder.tool("npm install --no-audit --no-fund --ignore-scripts").ok();
    folder.tool("npm run package").ok().shows("bbj.tmLanguage.json").shows("bundle.js");
    assert_eq!(folder.json("bbj.tmLanguage.json")["scopeName"], "source.bbj");
    assert!(folder.bytes("bchdl.vsix").starts_with(b"PK"));
}
