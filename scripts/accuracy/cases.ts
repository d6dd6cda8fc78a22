/** Turns changes into cases: a patch without ids, a file to apply it to, the true merge, and what the peers make. */
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Lines } from "../../lib/base/lines";
import { diffLines } from "../../lib/merge/diff";
import { inScratchFolder, run } from "../process";
import type { Change } from "./sources";

/** `reverted` is a newer version with the change taken out again: drift as in a fork that never had it. */
export type Carry = "own base" | "older" | "newer" | "reverted";

export const PEERS = ["patch --merge", "wiggle"] as const;

/** What a tool leaves if it exits 0; undefined if it stops. */
export type Result = Buffer | undefined;

export interface Case {
  name: string;
  carry: Carry;
  patch: Buffer;
  base: Buffer;
  patched: Buffer;
  target: Buffer;
  /** `git merge-file` on the real base. */
  truth: Result;
  /** What `git apply` makes of it. */
  plain: Result;
  /** Each peer's first run, and its second on the result of the first. Filled in when first wanted. */
  peers?: Record<(typeof PEERS)[number], [Result, Result]>;
}

/** A larger difference between two releases is many commits, not one change. */
const MOST_BLOCKS = 12;
const MOST_LINES = 200;
/** So that no package outweighs the rest. */
const CHANGES_PER_SOURCE = 45;

const digest = (content: string | Buffer): string => createHash("sha1").update(content).digest("hex");

/** Runs a script among some files, and reads the files that it leaves. One shell is much cheaper than a spawn a command. */
function inShell<T>(files: Record<string, Buffer>, script: string, collect: (read: (name: string) => Result) => T): T {
  return inScratchFolder((folder) => {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    run(folder, ["sh", "-c", script]);
    return collect((name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name)) : undefined));
  });
}

const TRUTH = `
  git diff --no-index base patched >diff
  { printf -- '--- a/f\\n+++ b/f\\n'; sed '1,/^+++ /d' diff; } >p
  [ -f newest ] && git merge-file newest patched base && mv newest reverted-1
  for target in older-? newer-? reverted-?; do
    [ -f $target ] || continue
    cp $target f && git apply p && mv f $target.plain
    git merge-file -p $target base patched >$target.truth || rm $target.truth
  done`;

function casesOf({ name, base, patched, older, newer }: Change): Case[] {
  const numbered = (kind: string, list: Buffer[]): (readonly [string, Buffer])[] =>
    list.map((each, at) => [`${kind}-${at + 1}`, each] as const);
  const others = [...numbered("older", older), ...numbered("newer", newer)];
  const newest = newer.slice(-1).map((each) => ["newest", each] as const);
  return inShell({ base, patched, ...Object.fromEntries([...others, ...newest]) }, TRUTH, (read) => {
    const common = { patch: read("p") ?? Buffer.alloc(0), base, patched };
    const cases: Case[] = [
      { ...common, name: `${name}, own base`, carry: "own base", target: base, truth: patched, plain: patched },
    ];
    for (const file of [...others.map(([each]) => each), "reverted-1"]) {
      const target = read(file);
      if (!target || cases.some((each) => each.target.equals(target))) continue;
      const [truth, plain] = [read(`${file}.truth`), read(`${file}.plain`)];
      cases.push({ ...common, name: `${name}, ${file}`, carry: file.slice(0, -2) as Carry, target, truth, plain });
    }
    return cases;
  });
}

const PEER_RUNS = `
  for run in 1 2; do
    patch --merge -f -s --no-backup-if-mismatch for-patch p && cp for-patch patch-$run || break
  done
  for run in 1 2; do
    rm -f for-wiggle.porig
    wiggle --replace for-wiggle p && cp for-wiggle wiggle-$run || break
  done`;

export function runPeers({ patch, target }: Case): Case["peers"] {
  return inShell({ p: patch, "for-patch": target, "for-wiggle": target }, PEER_RUNS, (read) => ({
    "patch --merge": [read("patch-1"), read("patch-2")],
    wiggle: [read("wiggle-1"), read("wiggle-2")],
  }));
}

/** Chooses changes by the hash of their names, so that the same are chosen each time. */
export function makeCases(changes: Change[], most = CHANGES_PER_SOURCE): Case[] {
  const shuffled = changes
    .filter(({ base, older, newer }) => [...older, ...newer].some((each) => !each.equals(base)))
    .map((change) => ({ change, key: digest(change.name) }))
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  const taken = new Map<string, Case[]>();
  for (const { change } of shuffled) {
    if (taken.size === most) break;
    const [before, after] = [Lines.of(change.base), Lines.of(change.patched)];
    const blocks = diffLines(before, after);
    const size = blocks.reduce((total, { oldCount, newCount }) => total + oldCount + newCount, 0);
    // The same change may be in two suites' queues, or in two copies of a file.
    const changed = blocks.flatMap(({ oldStart, oldCount, newStart, newCount }) => [
      before.slice(oldStart, oldStart + oldCount),
      after.slice(newStart, newStart + newCount),
    ]);
    const key = digest(Buffer.concat(changed));
    if (blocks.length <= MOST_BLOCKS && size <= MOST_LINES && !taken.has(key)) taken.set(key, casesOf(change));
  }
  return [...taken.values()].flat();
}
