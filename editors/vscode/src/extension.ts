import { type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { locate } from "./locate";

let client: LanguageClient | undefined;
/** Starts and stops take turns, so that two quick changes of a setting leave one server. */
let turn: Promise<void> = Promise.resolve();

async function start(): Promise<void> {
  const settings = workspace.getConfiguration("excert");
  const name = settings.get<string>("path", "excert");
  const command = locate(name);
  if (command === undefined) {
    void window.showErrorMessage("excert is not on the PATH. Install it, or set excert.path.");
    return;
  }
  const args = ["lsp", ...settings.get<string[]>("flags", [])];
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "excert" }));
  const starting = new LanguageClient("excert", "excert", { command, args }, { documentSelector });
  try {
    await starting.start();
    client = starting;
  } catch {
    void window.showErrorMessage(
      "excert did not start. Install it, or check the settings excert.path and excert.flags.",
    );
  }
}

async function stop(): Promise<void> {
  const running = client;
  client = undefined;
  await running?.dispose();
}

function enqueue(work: () => Promise<void>): Promise<void> {
  turn = turn.then(work, work);
  return turn;
}

export function activate(context: ExtensionContext): Promise<void> {
  const restart = workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration("excert")) {
      void enqueue(stop);
      void enqueue(start);
    }
  });
  context.subscriptions.push(restart);
  return enqueue(start);
}

export function deactivate(): Promise<void> {
  return enqueue(stop);
}
