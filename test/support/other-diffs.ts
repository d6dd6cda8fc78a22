/** A git diff as other tools would have written it. */

const FILE = /(?<=^|\n)diff --git [^]*?(?=\ndiff --git |$)\n?/g;
const PLAIN_HEADER =
  /^diff --git .*\n(?:(?:new|deleted) file mode 100644\n)?(?:index .*\n)?--- ([^\t\n]*)\t?\n\+\+\+ ([^\t\n]*)\t?\n/;

type Writer = (before: string, after: string, hunks: string) => string;

/** Rewrites each file's patch that has nothing to say but its hunks. `none` labels a side that has no file. */
function traditional(patch: string, none: string, some: string, write: Writer): string {
  return patch.replace(FILE, (file) => {
    const [header, before, after] = PLAIN_HEADER.exec(file) ?? [];
    if (!header) return file;
    // With one label for both, an empty file could not be told from none.
    if (none === some && !header.includes("/dev/null") && /^@@ .*[-+]0,0 /.test(file.slice(header.length))) return file;
    const side = (name: string, other: string) => (name === "/dev/null" ? `${other}\t${none}` : `${name}\t${some}`);
    return `Index: x\n${write(side(before, after), side(after, before), file.slice(header.length))}`;
  });
}

export const labelled = (patch: string, none: string, some: string) =>
  traditional(patch, none, some, (before, after, hunks) => `--- ${before}\n+++ ${after}\n${hunks}`);

function contextHunk(hunk: string): string {
  const [, ...numbers] = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))?/.exec(hunk)!;
  const [oldStart, oldCount, newStart, newCount] = numbers.map((number) => Number(number ?? 1));
  const range = (start: number, count: number) => (count > 1 ? `${start},${start + count - 1}` : `${start}`);
  const lines = hunk.match(/[^\n]*\n(?:\\ [^\n]*\n)?/g)!.slice(1);
  const side = (marker: string) => {
    const own = lines.filter((line) => line[0] === " " || line[0] === marker);
    return own.some((line) => line[0] === marker) ? own.map((line) => `${line[0]} ${line.slice(1)}`).join("") : "";
  };
  const sides = [
    `*** ${range(oldStart, oldCount)} ****\n${side("-")}`,
    `--- ${range(newStart, newCount)} ----\n${side("+")}`,
  ];
  return `***************\n${sides.join("")}`;
}

export const asContextDiff = (patch: string) =>
  traditional(patch, "Thu Jan  1 00:00:00 1970", "Tue Mar  4 10:00:00 2025", (before, after, hunks) => {
    return `*** ${before}\n--- ${after}\n${hunks
      .split(/(?<=\n)(?=@@ -)/)
      .map(contextHunk)
      .join("")}`;
  });

/** Each file's patch by itself. */
export const filePatches = (patch: string) => patch.split(/(?<=\n)(?=diff --git |Index: )/);
