/** Small git diffs with true ids, made without starting git. */
import { blobId } from "../../../lib/base/object-id";

const idOf = (content?: string) =>
  content === undefined ? "0000000" : blobId(Buffer.from(content, "latin1"), "sha1").slice(0, 7);

/** One hunk, from the first line that differs to the last. With no `before`, the file is new. */
export function diffOf(before: string | undefined, after: string, context = 3, name = "f"): string {
  const [old, fresh] = [before, after].map((text) => text?.match(/[^\n]*\n|[^\n]+/g) ?? []);
  let [head, tail] = [0, 0];
  while (head < old.length && old[head] === fresh[head]) head++;
  while (head + tail < Math.min(old.length, fresh.length) && old.at(-1 - tail) === fresh.at(-1 - tail)) tail++;
  const [start, trailing] = [Math.max(0, head - context), Math.min(tail, context)];
  const marked = (marker: string, some: string[]) =>
    some.map((line) => marker + line + (line.endsWith("\n") ? "" : "\n\\ No newline at end of file\n")).join("");
  const range = (side: string[]) => {
    const count = side.length - tail + trailing - start;
    return `${start + Math.min(count, 1)},${count}`;
  };
  return [
    `diff --git a/${name} b/${name}\n${before === undefined ? "new file mode 100644\n" : ""}index ${idOf(before)}..${idOf(after)}\n`,
    `--- ${before === undefined ? "/dev/null" : `a/${name}`}\n+++ b/${name}\n@@ -${range(old)} +${range(fresh)} @@\n`,
    marked(" ", old.slice(start, head)),
    marked("-", old.slice(head, old.length - tail)),
    marked("+", fresh.slice(head, fresh.length - tail)),
    marked(" ", old.slice(old.length - tail).slice(0, trailing)),
  ].join("");
}

export const withoutIds = (patch: string) => patch.replace(/^index .*\n/gm, "");
