/** What a run left in a repository, in a form that two runs can be compared by. */
import { createHash } from "node:crypto";
import { lstatSync, readFileSync, readlinkSync } from "node:fs";
import { git } from "../process";

function describeFile(root: string, name: string): string {
  const path = Buffer.concat([Buffer.from(`${root}/`), Buffer.from(name, "latin1")]);
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats) return "missing";
  if (stats.isDirectory()) return "folder";
  if (stats.isSymbolicLink()) return `link to ${readlinkSync(path, "latin1")}`;
  return `${stats.mode.toString(8)} ${createHash("sha1").update(readFileSync(path)).digest("hex")}`;
}

/** One line for each index entry and each file, tracked or not. */
export function checkoutState(root: string): string[] {
  const list = (...options: string[]): string[] =>
    git(root, "ls-files", "-z", ...options)
      .split("\0")
      .slice(0, -1);
  return [
    ...list("--stage").map((entry) => `index ${entry}`),
    ...list("--cached", "--others").map((name) => `file ${describeFile(root, name)}\t${name}`),
  ];
}

/** The first few lines that only one of the states has. Empty when they are equal. */
export function stateDifferences(product: string[], peer: string[]): string[] {
  const only = (label: string, lines: string[], others: Set<string>): string[] =>
    lines
      .filter((line) => !others.has(line))
      .slice(0, 5)
      .map((line) => `  ${label} ${line}`);
  return [...only("product:", product, new Set(peer)), ...only("peer:   ", peer, new Set(product))];
}
