import { LF } from "../base/lines";
import type { Versions } from "./regions";

const MARK = Buffer.from("\ufeff");
const NEWLINE = Buffer.from("\n");
const NOTHING = Buffer.alloc(0);

/** Texts to merge, and what makes their merge whole again. */
export interface Trimmed extends Versions<Buffer> {
  restore(merged: Buffer): Buffer;
}

/**
 * Sets aside a byte-order mark and the lack of a last newline. They belong to the file and not to its first and last
 * lines, and so must not bring those into conflict.
 */
export function withoutEdges({ base, ours, theirs }: Versions<Buffer>): Trimmed {
  const keeps = (has: (text: Buffer) => boolean): boolean => has(has(base) === has(theirs) ? ours : theirs);
  const isMarked = (text: Buffer): boolean => text.subarray(0, MARK.length).equals(MARK);
  const isOpen = (text: Buffer): boolean => text.length > 0 && text.at(-1) !== LF;
  const newline = ours.includes("\r\n") ? Buffer.from("\r\n") : NEWLINE;
  const trim = (text: Buffer): Buffer => {
    const rest = isMarked(text) ? text.subarray(MARK.length) : text;
    return isOpen(rest) ? Buffer.concat([rest, newline]) : rest;
  };
  return {
    base: trim(base),
    ours: trim(ours),
    theirs: trim(theirs),
    restore(merged) {
      const ending = /(>+ theirs)?\r?\n$/.exec(merged.toString("latin1", Math.max(0, merged.length - 10)));
      const cut = keeps(isOpen) && ending && !ending[1] ? Math.min(ending[0].length, newline.length) : 0;
      return Buffer.concat([keeps(isMarked) ? MARK : NOTHING, merged.subarray(0, merged.length - cut)]);
    },
  };
}
