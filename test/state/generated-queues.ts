/** Queues whose later patches rewrite, revert, rename and delete what earlier ones made. */
import fc from "fast-check";
import { blobId } from "../../lib/base/object-id";
import type { Sandbox } from "../support/sandbox";
import { lines } from "../support/text";

/** Each file's lines. */
export type Tree = Record<string, string[]>;

const editArbitrary = fc.record({
  kind: fc.constantFrom("insert", "insert", "repeat", "rewrite", "rewrite", "remove", "create", "rename", "delete"),
  file: fc.nat(5),
  // Few places, so that patches meet.
  place: fc.nat(7),
});
type Edit = typeof editArbitrary extends fc.Arbitrary<infer T> ? T : never;

export const queueArbitrary = fc.record({
  repetitive: fc.boolean(),
  steps: fc.array(
    fc.record({
      edits: fc.array(editArbitrary, { minLength: 1, maxLength: 3 }),
      reverts: fc.constantFrom(0, 0, 0, 0, 1, 2),
      format: fc.constantFrom("git", "traditional"),
    }),
    { minLength: 1, maxLength: 7 },
  ),
  applied: fc.nat(7),
  drift: fc.constantFrom("none", "below", "above"),
});
export type QueueCase = typeof queueArbitrary extends fc.Arbitrary<infer T> ? T : never;

/** No edit comes this near to either end of a file, so that drift there is unrelated. */
const MARGIN = 4;

function freshFile(name: string, repetitive: boolean): string[] {
  const margin = (end: string) => Array.from({ length: MARGIN }, (_, index) => `${name} ${end} ${index}`);
  const body = Array.from({ length: 24 }, (_, index) =>
    repetitive ? ["x", "x", "x", "x", "}", ""][index % 6] : `${name} ${index}`,
  );
  return [...margin("top"), ...body, ...margin("end")];
}

function edited(tree: Tree, { kind, file, place }: Edit, label: string, repetitive: boolean): Tree {
  const names = Object.keys(tree).sort();
  const name = names[file % names.length];
  const { [name]: text, ...others } = tree;
  if (kind === "create" || !text) return { ...tree, [`made/${label}`]: freshFile(label, repetitive) };
  if (kind === "delete") return others;
  if (kind === "rename") return { ...others, [`moved-${label}`]: text };
  const at = Math.min(MARGIN + place * 3, text.length - MARGIN - 1);
  const replacement = { insert: [label, text[at]], repeat: [text[at], text[at]], rewrite: [label], remove: [] }[kind];
  return { ...tree, [name]: text.toSpliced(at, 1, ...replacement) };
}

function diffOf(box: Sandbox, before: Tree, after: Tree, format: string): string {
  const names = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  const origin = (name: string) =>
    format === "git" && !before[name] && name.startsWith("moved-")
      ? names.find((old) => !after[old] && before[old] === after[name])
      : undefined;
  const id = (text?: string[]) => (text ? blobId(Buffer.from(lines(...text)), "sha1").slice(0, 7) : "0000000");
  const section = (name: string): string => {
    const [old, text, from] = [before[name], after[name], origin(name)];
    if (from) return lines(`diff --git a/${from} b/${name}`, `rename from ${from}`, `rename to ${name}`);
    if (id(old) === id(text) || names.some((other) => origin(other) === name)) return "";
    box.write({ "../old": lines(...(old ?? [])), "../new": lines(...(text ?? [])) });
    const labels = ["--label", old ? `a/${name}` : "/dev/null", "--label", text ? `b/${name}` : "/dev/null"];
    const body = box.run("diff", ["-u", ...labels, "../old", "../new"]).stdout;
    const mode = old && text ? [] : [`${old ? "deleted" : "new"} file mode 100644`];
    return format === "git"
      ? lines(`diff --git a/${name} b/${name}`, ...mode, `index ${id(old)}..${id(text)}`) + body
      : body;
  };
  return names.map(section).join("");
}

/** The patches, and the tree before the first and after each. */
export function buildQueue(box: Sandbox, { repetitive, steps }: QueueCase): { trees: Tree[]; patches: string[] } {
  const trees: Tree[] = [{ a: freshFile("a", repetitive), b: freshFile("b", repetitive) }];
  const patches: string[] = [];
  for (const [number, { edits, reverts, format }] of steps.entries()) {
    const before = trees[trees.length - 1];
    const after =
      (reverts > 0 && trees[trees.length - 1 - reverts]) ||
      edits.reduce((tree, edit, index) => edited(tree, edit, `p${number}e${index}`, repetitive), before);
    const patch = diffOf(box, before, after, format);
    if (patch === "") continue;
    patches.push(patch);
    trees.push(after);
  }
  return { trees, patches };
}
