/** Carries a Debian queue to the next suite's upstream, and collects the patches that stop, with what became of each. */
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { apply, type ApplyResult, parsePatch } from "../../lib";
import { debianSource, SUITES } from "../packages";

export interface Stop {
  queue: string;
  name: string;
  result: ApplyResult;
  /** The next suite's queue has no patch of this name, and none with half of its changed lines. */
  wasDropped: boolean;
}

function queueOf(tree: string): Map<string, Buffer> {
  const series = join(tree, "debian/patches/series");
  const names = existsSync(series) ? (readFileSync(series, "utf8").match(/^[^#\s]\S*/gm) ?? []) : [];
  return new Map(names.map((name) => [name, readFileSync(join(tree, "debian/patches", name))]));
}

const changedLines = (patch: Buffer): string[] =>
  patch
    .toString("latin1")
    .match(/^(?!\+\+\+|---)[+-].*\w.*/gm)
    ?.map((line) => line.replace(/\s+/g, "")) ?? [];

const stem = (name: string): string => basename(name).replace(/^[\d_-]+|\.(patch|diff)$/g, "");

function keptIn(later: Map<string, Buffer>): (name: string, patch: Buffer) => boolean {
  const names = new Set([...later.keys()].map(stem));
  const patches = [...later.values()].map((patch) => new Set(changedLines(patch)));
  return (name, patch) => {
    const lines = changedLines(patch);
    return (
      names.has(stem(name)) ||
      patches.some((other) => lines.filter((line) => other.has(line)).length * 2 > lines.length)
    );
  };
}

function pathsOf(patch: Buffer): string[] {
  try {
    return parsePatch(patch, { strip: 1 }).flatMap(({ path, oldPath }) => [path, oldPath ?? path]);
  } catch {
    return [];
  }
}

/** A patch that stops is left out, and the queue goes on without it. Only the files that patches name are copied. */
async function* carry(queue: string, from: string, to: string): AsyncGenerator<Stop> {
  const isKept = keptIn(queueOf(to));
  const current = new Map<string, Buffer | undefined>();
  const read = (path: string): Buffer | undefined =>
    statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path) : undefined;
  for (const [name, patch] of queueOf(from)) {
    const cwd = mkdtempSync(join(tmpdir(), "tsapply-"));
    const paths = pathsOf(patch);
    for (const path of paths) {
      const content = current.has(path) ? current.get(path) : read(join(to, path));
      if (!content) continue;
      mkdirSync(dirname(join(cwd, path)), { recursive: true });
      writeFileSync(join(cwd, path), content);
    }
    const result = await apply(patch, { cwd, strip: 1, merge: true, whitespace: "nowarn" });
    if (result.ok) for (const path of paths) current.set(path, read(join(cwd, path)));
    rmSync(cwd, { recursive: true });
    if (result.exitCode === 1) yield { queue, name, result, wasDropped: !isKept(name, patch) };
  }
}

export async function* stopsOf(source: string, cache: string): AsyncGenerator<Stop> {
  const trees = SUITES.flatMap((suite) => {
    const tree = debianSource(source, suite, cache);
    return tree ? { suite, tree } : [];
  });
  for (const [at, { suite, tree }] of trees.slice(0, -1).entries())
    yield* carry(`${source}/${suite}`, tree, trees[at + 1].tree);
}
