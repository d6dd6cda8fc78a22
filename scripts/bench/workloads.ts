/** The benchmark's generated inputs, each with the result that applying it must give. */
import { type Edit, edited, filePatch, spreadEdits, text } from "./edits";
import { Source } from "./source";

/** Contents have one character for each byte. */
export interface Workload {
  /** The work tree and index before the run. */
  files: Map<string, string>;
  executables?: Set<string>;
  /** Lines to add to the repository's configuration. */
  config?: string;
  /** A command that is run before each timed one. */
  before?: string;
  /** The patches and series file, by name. They lie one folder above the work tree. */
  inputs: Map<string, string>;
  /** Every path that the patch touches, with its content afterwards (`null` for none) or a pattern it must match. */
  expected: Map<string, string | RegExp | null>;
  /** Contents that are in the object store, for a three-way merge to find. */
  blobs: string[];
  status: number;
}

export const PATCH = "change.patch";
const BIG_FILE = "src/big.ts";

export function emptyWorkload(): Workload {
  return { files: new Map(), inputs: new Map(), expected: new Map(), blobs: [], status: 0 };
}

/** Adds one file's change to the tree and to the expected result, and returns its patch. */
function change(workload: Workload, from: string | null, to: string | null, lines: string[], edits: Edit[]): string {
  if (from && !workload.files.has(from)) workload.files.set(from, text(lines));
  if (from) workload.expected.set(from, null);
  if (to) workload.expected.set(to, text(edited(lines, edits)));
  return filePatch(from, to, lines, edits);
}

/** One file with many hunks, and what has become of the file since the patch was made. */
export interface BigFile {
  lines: number;
  hunks: number;
  /** Lines added at the top. */
  shift?: number;
  /** A line of each hunk was changed: one of its context, or one that it removes. */
  drift?: "context" | "removed";
  /** All lines are the same, but for the last of each hunk: the worst case for a search. */
  uniform?: boolean;
}

export function bigFile({ lines: lineCount, hunks, shift = 0, drift, uniform }: BigFile): Workload {
  const source = new Source(1);
  const generate = (count: number): string[] =>
    uniform ? Array<string>(count).fill("  0x00, 0x00, 0x00, 0x00, 0x00, 0x00,") : source.lines(count);
  const lines = generate(lineCount);
  const edits = spreadEdits(source, lineCount, hunks);
  if (uniform) edits.forEach(({ at, remove }, number) => (lines[at + remove + 2] = `  // Row ${number}`));

  const drifted = [...lines];
  if (drift) for (const { at } of edits) drifted[drift === "context" ? at - 3 : at] = `  drifted(${at});`;
  const top = text(generate(shift));
  return {
    files: new Map([[BIG_FILE, top + text(drifted)]]),
    inputs: new Map([[PATCH, filePatch(BIG_FILE, BIG_FILE, lines, edits)]]),
    expected: new Map([[BIG_FILE, top + text(edited(drifted, edits))]]),
    blobs: [],
    status: 0,
  };
}

/** With the patch's preimage in the object store. */
export function withBase(file: BigFile): Workload {
  return { ...bigFile(file), blobs: [...bigFile({ ...file, shift: 0, drift: undefined }).files.values()] };
}

export function refused(workload: Workload): Workload {
  return { ...workload, expected: new Map(workload.files), status: 1 };
}

export function rejected(workload: Workload): Workload {
  const result = refused(workload);
  result.expected.set(`${BIG_FILE}.rej`, /^@@ /m);
  return result;
}

export function conflicted(workload: Workload): Workload {
  return { ...workload, expected: new Map([[BIG_FILE, /^<<<<<<< /m]]), status: 1 };
}

function withHunks(hunks: string[], file: string[]): Workload {
  const inputs = new Map([[PATCH, text([`--- a/${BIG_FILE}`, `+++ b/${BIG_FILE}`, ...hunks])]]);
  return { ...emptyWorkload(), files: new Map([[BIG_FILE, text(file)]]), inputs };
}

/** A lock file of six lines for each package. One hunk updates them all, and every tenth has a third version by now. */
export function lockFile(packages: number): Workload {
  const entry = (number: number, minor: number): string[] => [
    `    "node_modules/package-${number}": {`,
    `      "version": "1.${minor}.0",`,
    `      "resolved": "package-${number}-1.${minor}.0.tgz",`,
    `      "integrity": "sha512-${(number * 7919 + minor).toString(36)}==",`,
    `      "license": "MIT"`,
    `    },`,
  ];
  const numbers = Array.from({ length: packages }, (_, number) => number);
  const body = numbers.flatMap((number) => {
    const [old, updated] = [entry(number, 0), entry(number, 1)];
    const changes = [...old.slice(1, 4).map((line) => `-${line}`), ...updated.slice(1, 4).map((line) => `+${line}`)];
    return [` ${old[0]}`, ...changes, ` ${old[4]}`, ` ${old[5]}`];
  });
  const now = numbers.flatMap((number) => entry(number, number % 10 === 5 ? 2 : 0));
  return conflicted(withHunks([`@@ -1,${now.length} +1,${now.length} @@`, ...body], now));
}

/** A hunk for each function of a C file, named in its heading and its context. By now every function has another name. */
export function renamedFunctions(count: number): Workload {
  const definition = (name: string, number: number): string[] => [
    `int ${name}_${number}(struct state *s)`,
    ...["{", "\tint result = 0;", `\tcheck(s, ${number});`, "\tlock(s);", "\tresult = s->value;"],
    ...["\tunlock(s);", `\ttrace("${name}_${number}");`, "\treturn result;", "}"],
  ];
  const numbers = Array.from({ length: count }, (_, number) => number);
  const hunks = numbers.flatMap((number) => {
    const old = definition("old", number);
    const context = (from: number): string[] => old.slice(from, from + 3).map((line) => ` ${line}`);
    const header = `@@ -${number * 10 + 3},7 +${number * 10 + 3},7 @@ ${old[0]}`;
    return [header, ...context(2), `-${old[5]}`, "+\tresult = s->value + 1;", ...context(6)];
  });
  const now = ["/* Renamed. */", ...numbers.flatMap((number) => definition("new", number))];
  const merged = text(now).replaceAll("s->value;", "s->value + 1;");
  return { ...withHunks(hunks, now), expected: new Map([[BIG_FILE, merged]]) };
}

export function withBareHeaders(workload: Workload): Workload {
  const inputs = [...workload.inputs].map(([name, patch]) => [name, patch.replace(/^@@ .*/gm, "@@")] as const);
  return { ...workload, inputs: new Map(inputs) };
}

/** Adds small files that no patch touches, until the tree has `count`. */
export function amongFiles(workload: Workload, count: number): Workload {
  const source = new Source(2);
  const files = new Map(workload.files);
  while (files.size < count) files.set(source.path(files.size), text(source.lines(4)));
  return { ...workload, files };
}

/** Of each 200 files, one is large and rewritten, 14 are renamed, 20 deleted, 35 created and 130 edited. */
export function release(fileCount: number): Workload {
  const source = new Source(3);
  const workload = emptyWorkload();
  const patches = Array.from({ length: fileCount }, (_, number) => {
    const path = source.path(number);
    const kind = (number * 37) % 200;
    const lines = source.lines(kind === 0 ? 28_200 : source.between(40, 545));
    const someEdits = (): Edit[] => spreadEdits(source, lines.length, source.between(1, lines.length / 25), 6);
    if (kind === 0) return change(workload, path, path, lines, spreadEdits(source, lines.length, 28, 995));
    if (kind < 15) return change(workload, path, path.replace("/src/", "/lib/"), lines, kind < 8 ? [] : someEdits());
    if (kind < 35) return change(workload, path, null, lines, [{ at: 0, remove: lines.length, insert: [] }]);
    if (kind < 70) return change(workload, null, path, [], [{ at: 0, remove: 0, insert: lines }]);
    return change(workload, path, path, lines, someEdits());
  });
  workload.inputs.set(PATCH, patches.join(""));
  return workload;
}

export function newFiles(fileCount: number): Workload {
  const source = new Source(5);
  const workload = amongFiles(emptyWorkload(), 1);
  const patches = Array.from({ length: fileCount }, (_, number) => {
    const insert = source.lines(source.between(5, 60));
    return change(workload, null, `new/${source.path(number)}`, [], [{ at: 0, remove: 0, insert }]);
  });
  workload.inputs.set(PATCH, patches.join(""));
  return workload;
}

/** For a command that only describes the patch. */
export function unchanged(workload: Workload): Workload {
  return { ...workload, files: amongFiles(emptyWorkload(), 1).files, expected: new Map() };
}

/** A quilt series whose patches each make one edit in the same file. With `applied`, the file has them all. */
export function queueOnOneFile(patchCount: number, lineCount: number, applied: boolean): Workload {
  const source = new Source(6);
  const workload = emptyWorkload();
  let lines = source.lines(lineCount);
  for (let number = 1; number <= patchCount; number++) {
    const edits = [{ at: source.between(3, lines.length - 6), remove: 1, insert: source.lines(2) }];
    workload.inputs.set(`patches/${number}.patch`, change(workload, BIG_FILE, BIG_FILE, lines, edits));
    lines = edited(lines, edits);
  }
  workload.inputs.set("series", text([...workload.inputs.keys()]));
  if (applied) workload.files.set(BIG_FILE, text(lines));
  return workload;
}

/** A quilt series whose patches each edit one to three files, often ones that an earlier patch has edited. */
export function queue(patchCount: number): Workload {
  const source = new Source(4);
  const workload = emptyWorkload();
  const files = Array.from({ length: patchCount + 2 }, (_, number) => ({
    path: `core/${source.path(number)}`,
    lines: source.lines(source.between(100, 400)),
  }));
  for (let number = 1; number <= patchCount; number++) {
    const first = source.between(0, patchCount - 1);
    const patches = files.slice(first, first + source.between(1, 3)).map((file) => {
      const { path, lines } = file;
      const edits = spreadEdits(source, lines.length, source.between(1, 3));
      file.lines = edited(lines, edits);
      return change(workload, path, path, lines, edits);
    });
    workload.inputs.set(`patches/${number}.patch`, patches.join(""));
  }
  workload.inputs.set("series", text([...workload.inputs.keys()]));
  return workload;
}
