const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const settings = vscode.workspace.getConfiguration("coda");
  const server = { command: settings.get("path"), args: ["lsp", ...settings.get("arguments")] };
  const documentSelector = ["file", "untitled"].map((scheme) => ({ language: "coda", scheme }));
  client = new LanguageClient("coda", "coda", server, { documentSelector });
  return client.start();
};

exports.deactivate = () => client?.stop();
