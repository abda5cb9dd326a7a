// Starts `synskel lsp`, and shows the reports of its commands.

import { commands, type ExtensionContext, type OutputChannel, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;
/** Restarts take turns, so that no two servers run. */
let restarted = Promise.resolve();

export async function activate(context: ExtensionContext): Promise<void> {
  const output = window.createOutputChannel("synskel");
  const restart = () => (restarted = restarted.then(deactivate).then(() => start(output)));
  context.subscriptions.push(
    output,
    commands.registerCommand("synskel.restart", restart),
    workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("synskel")) await restart();
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  const old = client;
  client = undefined;
  // A server that does not answer is ended all the same.
  await old?.dispose().catch(() => undefined);
}

async function start(output: OutputChannel): Promise<void> {
  const settings = workspace.getConfiguration("synskel");
  const command = settings.get("path", "synskel");
  const args = ["lsp", ...settings.get<string[]>("arguments", [])];
  client = new LanguageClient("synskel", { command, args }, {
    documentSelector: [{ language: "skel" }, { language: "smv" }],
    outputChannel: output,
    middleware: {
      async executeCommand(name, given, next) {
        const report: unknown = await next(name, given);
        if (typeof report === "string") {
          output.appendLine(report);
          output.show(true);
        }
      },
    },
  });
  try {
    await client.start();
  } catch {
    void window.showErrorMessage(`Cannot run "${command} lsp". Install synskel, or set synskel.path.`);
  }
}
