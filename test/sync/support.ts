/** A small queue, and the three kinds of tree that `--sync` keeps patched. */
import assert from "node:assert/strict";
import fs from "node:fs";
import { run } from "../support/damage-run";
import { type Files, repository, type RunOptions, type Sandbox, sandbox } from "../support/sandbox";
import { readTree } from "../support/snapshot";
import { lines, numbered } from "../support/text";

export const SERIES = ["--series", "patches/series"];
export const SYNC = [...SERIES, "--sync"];
export const save = (name: string, ...rest: string[]) => [...SERIES, "--save", name, ...rest];

export const F = "pkg/f";
export const G = "pkg/g";
export const text = (edits: Record<number, string | null> = {}) => numbered(30, edits);
export const BASE = { [F]: text(), [G]: text() };

/** A git diff between two texts of as many lines. */
export function diff(name: string, before: string, after: string): string {
  const [old, fresh] = [before, after].map((each) => each.split("\n").slice(0, -1));
  const isShown = (at: number) => old.some((line, other) => Math.abs(other - at) <= 3 && line !== fresh[other]);
  let hunks = "";
  for (let start = 0; start < old.length; start++) {
    if (!isShown(start)) continue;
    let end = start;
    while (end < old.length && isShown(end)) end++;
    const body = old
      .slice(start, end)
      .flatMap((line, at) => (line === fresh[start + at] ? ` ${line}` : [`-${line}`, `+${fresh[start + at]}`]));
    hunks += lines(`@@ -${start + 1},${end - start} +${start + 1},${end - start} @@`, ...body);
    start = end;
  }
  return hunks && lines(`diff --git a/${name} b/${name}`, `--- a/${name}`, `+++ b/${name}`) + hunks;
}

/** The patch that changes lines of a file of `text()`, on top of `earlier` changes. */
export const change = (name: string, edits: Record<number, string>, earlier: Record<number, string> = {}) =>
  diff(name, text(earlier), text({ ...earlier, ...edits }));

/** Replaces the patch folder, as a switch of branches does. */
export function setSeries(box: Sandbox, patches: Record<string, string>): Sandbox {
  const files = Object.entries(patches).map(([name, patch]) => [`patches/${name}`, patch]);
  return box
    .write({ patches: null })
    .write({ "patches/series": lines(...Object.keys(patches)), ...Object.fromEntries(files) });
}

/** `pkg/` is tracked, is ignored, or is in no repository. */
export const TREES = {
  tracked: (files: Files = BASE) => repository(files),
  ignored: (files: Files = BASE) => repository({ ".gitignore": "/pkg\n" }).write(files),
  plain: (files: Files = BASE) => sandbox().write(files),
};

/** The old folder is kept until the new one is made, so that the two can't have one inode. */
export function reinstall(box: Sandbox, files: Files = BASE): void {
  fs.renameSync(box.path("pkg"), box.path("../home/old"));
  box.write({ ...files, "../home/old": null });
}

/** The files of the tree with their modes, but for the patches and the record. */
export function filesOf(box: Sandbox): Record<string, string> {
  const isOwn = (name: string) => /^(\.\.\/|patches\/|\.tsapply-sync$|\.gitignore$)/.test(name);
  return Object.fromEntries(Object.entries(readTree(box).files).filter(([name]) => !isOwn(name)));
}

export const recordOf = (box: Sandbox) => (fs.existsSync(box.path(".git")) ? ".git/.tsapply-sync" : ".tsapply-sync");

/** Runs the command, which must end with this status. Returns its standard error. */
export async function exits(box: Sandbox, status: number, args: string[], where?: RunOptions): Promise<string> {
  const result = await run(box, "", args, where);
  assert.equal(result.status, status, result.stderr);
  return result.stderr;
}

/** Runs the command, which must fail and leave every file as it was, the record too. */
export async function refuses(box: Sandbox, args: string[], says: RegExp, status = 1): Promise<void> {
  const state = () => [readTree(box), fs.existsSync(box.path(recordOf(box))) && box.read(recordOf(box))];
  const before = state();
  assert.match(await exits(box, status, args), says);
  assert.deepEqual(state(), before);
}

/** What `git apply` makes of `base` with the series that the sandbox has. */
export function patchedByGit(box: Sandbox, base: Files = BASE): Record<string, string> {
  const fresh = sandbox().write(base);
  const names = box.read("patches/series").split(/\r?\n/).filter(Boolean);
  for (const name of names) fresh.must("git", ["apply"], { input: box.read(`patches/${name}`) });
  return filesOf(fresh);
}
