/** Differing cases as folders that can be read, and run again by hand or by the test. */
import fs from "node:fs";
import path from "node:path";
import { inspect } from "node:util";
import type { Sandbox } from "../support/sandbox";
import type { Case } from "./generator/cases";
import { layOut, type Outcome } from "./runs";
import { differingFields } from "./verdict";

const shellWord = (word: string) => (/^[\w./=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
const show = (value: unknown) => inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });

function commandOf({ store, args, patchFiles, cwd }: Case, command: string): string {
  const input = patchFiles.length === 0 ? ` <${cwd === "." ? "" : "../"}../stdin.patch` : "";
  return `${store ? `TSAPPLY_STORE=${store} ` : ""}git ${[command, ...args.map(shellWord)].join(" ")}${input}`;
}

/** The command, and only those parts of the outcomes that differ. */
export function describeDifference(one: Case, git: Outcome, product: Outcome): string {
  const part = (field: keyof Outcome, outcome: Outcome, other: Outcome) =>
    field === "files"
      ? Object.fromEntries(Object.entries(outcome.files).filter(([name, file]) => other.files[name] !== file))
      : outcome[field];
  const fields = differingFields(git, product).map(
    (field) => `${field}\n  git: ${show(part(field, git, product))}\n  product: ${show(part(field, product, git))}\n`,
  );
  return `in ${one.cwd}: ${commandOf(one, "tsapply")}\n${fields.join("")}`;
}

function rerunScript(one: Case): string {
  return `#!/bin/sh
# Usage: rerun.sh apply|tsapply. Works on a copy of before/, in a folder named after the command.
cd "$(dirname "$0")" && rm -rf "./\${1:?apply or tsapply}" && cp -a before "$1" || exit
export GIT_CONFIG_NOSYSTEM=1 GIT_CONFIG_GLOBAL=/dev/null GIT_CEILING_DIRECTORIES="$PWD" LC_ALL=C
cd "$1/work" && git update-index -q --refresh >/dev/null 2>&1
umask ${one.umask.toString(8).padStart(3, "0")}
cd ${one.cwd} && ${commandOf(one, '"$1"')}
echo "exit status $?"
`;
}

/** The folder's name starts with the case's size, so that a listing has the smallest first. */
export function saveCase(box: Sandbox, parent: string, id: string, one: Case, git: Outcome, product: Outcome): void {
  const json = JSON.stringify(one, null, 2);
  const name = [`${json.length}`.padStart(6, "0"), id, ...differingFields(git, product)].join("-");
  const folder = path.resolve(parent, name);
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });

  layOut(box, one);
  if (one.patchFiles.length === 0) box.write({ "../stdin.patch": one.patches[0] });
  box.must("cp", ["-a", box.root, path.join(folder, "before")]);
  const files = {
    "case.json": json,
    "difference.txt": describeDifference(one, git, product),
    "git.txt": show(git),
    "product.txt": show(product),
  };
  for (const [file, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, file), `${text}\n`);
  fs.writeFileSync(path.join(folder, "rerun.sh"), rerunScript(one), { mode: 0o755 });
}

export function loadCases(parent: string): [string, Case][] {
  const read = (name: string) => JSON.parse(fs.readFileSync(path.join(parent, name, "case.json"), "utf8")) as Case;
  return fs
    .readdirSync(parent)
    .sort()
    .map((name) => [name, read(name)]);
}
