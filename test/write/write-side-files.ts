/** A program that commits one transaction: "new" in the file `a`, and the side files that its argument lists. */
import { b } from "../../lib/base/bytes";
import { describeError } from "../../lib/base/errors";
import { REGULAR } from "../../lib/base/mode";
import { Overlay } from "../../lib/plan/overlay";
import { discover } from "../../lib/repo/discovery/repository";
import { Workspace } from "../../lib/repo/workspace";
import { Transaction } from "../../lib/write/transaction";

async function main(): Promise<void> {
  const diagnostics = { error: console.error, warning: console.error, relay: console.error };
  const workspace = new Workspace(discover({ cwd: ".", env: process.env }), false, diagnostics);
  const overlay = new Overlay(workspace.disk, workspace);
  overlay.files.set(b`a`, { mode: REGULAR, content: Buffer.from("new\n") });
  const sideFiles = Object.entries(JSON.parse(process.argv[2])).map(([path, text]) => ({
    path,
    content: text === null ? null : Buffer.from(text),
  }));
  const transaction = new Transaction(workspace, diagnostics);
  try {
    transaction.begin(false);
    await transaction.commit(overlay, new Map(), sideFiles);
  } finally {
    await transaction.close();
  }
}

main().catch((error) => {
  console.error(describeError(error));
  process.exitCode = 128;
});
