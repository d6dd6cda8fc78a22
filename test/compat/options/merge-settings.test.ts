import fs from "node:fs";
import { sameAsGitInEachStore, type Scenario } from "../../support/oracle";
import type { Sandbox } from "../../support/sandbox";
import { crlf, numbered } from "../../support/text";
import { nearby, oneEdit } from "../fixtures";

/** Two conflicts close together, whose sides share their first and last lines, and a third far away. */
const sides = (who: string) => numbered(30, { 6: `both\n${who}\nboth again`, 9: who, 25: `${who} later` });
const conflicts = { files: { f: numbered(30) }, change: { f: sides("theirs") }, drift: { f: sides("ours") } };
const attribute = (text: string) => ({ dirty: { ".gitattributes": `* ${text}\n` } });
const driver = (command: string) => ({ ...attribute("merge=custom"), config: { "merge.custom.driver": command } });
const shellSyntax = "it's $(touch made) %A; x";

function rerereRecords(box: Sandbox): string[] {
  if (!fs.existsSync(box.path(".git/rr-cache"))) return [];
  return fs.readdirSync(box.path(".git/rr-cache"), { recursive: true, encoding: "utf8" }).sort();
}

const rerere: Scenario = { config: { "rerere.enabled": "true" }, inspect: rerereRecords };

function resolveOnce(box: Sandbox, patch: string): void {
  box.run("git", ["apply", "-3"], { input: patch });
  box.write({ f: sides("resolved") }).git("rerere");
  box.git("reset", "--quiet", "--hard");
}

describe("merge settings", () => {
  sameAsGitInEachStore(
    {
      "merge.conflictStyle=merge": { config: { "merge.conflictStyle": "merge" } },
      "merge.conflictStyle=diff3": { config: { "merge.conflictStyle": "diff3" } },
      "merge.conflictStyle=zdiff3": { config: { "merge.conflictStyle": "zdiff3" } },
      "conflict-marker-size": attribute("conflict-marker-size=12"),
      "CRLF files get CRLF markers": {
        files: { f: crlf(numbered(30)) },
        change: { f: crlf(sides("theirs")) },
        drift: { f: crlf(sides("ours")) },
      },
      "merge=binary": { ...oneEdit, drift: nearby, ...attribute("merge=binary") },
      "-merge": attribute("-merge"),
      "merge=union": { ...attribute("merge=union"), status: 0 },
      "merge.default": { config: { "merge.default": "union" }, status: 0 },
      "a driver that is not defined": attribute("merge=unknown"),
      "a driver that succeeds": { ...driver("cat %O %B >> %A; echo %L %% >> %A"), status: 0 },
      "a driver that fails": driver("cat %B > %A; false"),
      "a driver gets the path as text": {
        files: { [shellSyntax]: "base\n" },
        change: { [shellSyntax]: "theirs\n" },
        drift: { [shellSyntax]: "ours\n" },
        ...driver("echo %P > %A"),
        status: 0,
      },
      "rerere records a conflict": rerere,
      "rerere replays a resolution": { ...rerere, setup: resolveOnce },
      "rerere does not run with --cached": { ...rerere, args: ["-3", "--cached"] },
    },
    { ...conflicts, args: ["-3"], status: 1 },
  );
});
