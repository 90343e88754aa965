// Starts `bchdl lsp`, which must be on the path.
const { LanguageClient } = require("vscode-languageclient/node");

const client = new LanguageClient("bchdl", { command: "bchdl", args: ["lsp"] }, { documentSelector: [{ language: "bbj" }] });

exports.activate = () => client.start();
exports.deactivate = () => client.stop();
