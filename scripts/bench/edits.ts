/** Edits to a list of lines, and the patch that says the same. No diff is run, so the hunks are exactly those asked. */
import { createHash } from "node:crypto";
import type { Source } from "./source";

/** Replaces `remove` lines, from the zero-based line `at`. Edits come in order, more than six lines apart. */
export interface Edit {
  at: number;
  remove: number;
  insert: string[];
}

const CONTEXT = 3;

export function text(lines: string[], prefix = ""): string {
  return lines.length === 0 ? "" : `${prefix}${lines.join(`\n${prefix}`)}\n`;
}

/** Evenly spaced edits that each replace up to `size` lines. */
export function spreadEdits(source: Source, lineCount: number, count: number, size = 3): Edit[] {
  const spacing = Math.floor(lineCount / count);
  return Array.from({ length: count }, (_, number) => ({
    at: number * spacing + Math.floor((spacing - size) / 2),
    remove: source.between(Math.ceil(size / 3), size),
    insert: source.lines(source.between(Math.ceil(size / 3), size)),
  }));
}

export function edited(lines: string[], edits: Edit[]): string[] {
  const pieces: string[][] = [];
  let next = 0;
  for (const { at, remove, insert } of edits) {
    pieces.push(lines.slice(next, at), insert);
    next = at + remove;
  }
  return [...pieces, lines.slice(next)].flat();
}

function hunks(lines: string[], edits: Edit[]): string {
  const range = (start: number, count: number): string => `${count === 0 ? start : start + 1},${count}`;
  let growth = 0;
  return edits
    .map(({ at, remove, insert }) => {
      const start = Math.max(0, at - CONTEXT);
      const leading = lines.slice(start, at);
      const trailing = lines.slice(at + remove, at + remove + CONTEXT);
      const context = leading.length + trailing.length;
      const header = `@@ -${range(start, context + remove)} +${range(start + growth, context + insert.length)} @@\n`;
      growth += insert.length - remove;
      return (
        header + text(leading, " ") + text(lines.slice(at, at + remove), "-") + text(insert, "+") + text(trailing, " ")
      );
    })
    .join("");
}

function blobId(lines: string[]): string {
  const content = text(lines);
  return createHash("sha1").update(`blob ${content.length}\0`).update(content).digest("hex").slice(0, 12);
}

/** A git diff of one file. With no `from` it is a creation, and with no `to` a deletion. */
export function filePatch(from: string | null, to: string | null, lines: string[], edits: Edit[]): string {
  const none = "0".repeat(12);
  const ids = `index ${from ? blobId(lines) : none}..${to ? blobId(edited(lines, edits)) : none}`;
  const header = [`diff --git a/${from ?? to} b/${to ?? from}`];
  if (!from || !to) header.push(`${to ? "new" : "deleted"} file mode 100644`);
  if (from && to && from !== to) {
    header.push(`similarity index ${edits.length > 0 ? 90 : 100}%`, `rename from ${from}`, `rename to ${to}`);
  }
  if (edits.length > 0) {
    header.push(from && to ? `${ids} 100644` : ids);
    header.push(`--- ${from ? `a/${from}` : "/dev/null"}`, `+++ ${to ? `b/${to}` : "/dev/null"}`);
  }
  return text(header) + hunks(lines, edits);
}
