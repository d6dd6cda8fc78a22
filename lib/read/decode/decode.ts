/*
 * decode/ gets at a patch's text with no option, where no sound patch could look like that and there is one way back.
 *
 *   decodings.ts   takes it out of a format that declares itself: mail/, and in formats/ compression and context diffs
 *   restore.ts     undoes damage, once git's reading has failed. Each kind is a `Mend`, as defined here, in its own file
 *   read-text.ts   parses the result
 */
import { type ByteString, toBuffer } from "../../base/bytes";
import type { PatchError } from "../../patch/model";

/** A patch's bytes after some damage has been undone, and what the damage was. */
export interface PatchText {
  bytes: Buffer;
  /** Each completes "the patch ...". */
  repairs: ByteString[];
  /** The formats that it was taken out of. They are no damage, and cast no doubt on the result. */
  notes?: ByteString[];
  /** The line of the user's text that each line comes from, where the two are numbered differently. */
  ownLine?: (line: number) => number;
  /** Why the input could not be decoded. There are no bytes then. */
  error?: PatchError;
  /** Why the text has another reading as well. Only ids can then confirm this one. */
  doubt?: ByteString;
  /** Little speaks for this text. Unless the files or ids confirm it, it is dropped and casts no doubt on others. */
  isLongShot?: boolean;
}

/** Undoes one kind of damage. Returns undefined if the text shows no sign of it. */
export type Mend = (bytes: Buffer) => PatchText | undefined;

export function mend(previous: PatchText, step: Mend): PatchText {
  const next = step(previous.bytes);
  if (!next) return previous;
  return { ...previous, ...next, repairs: [...previous.repairs, ...next.repairs], doubt: previous.doubt ?? next.doubt };
}

/** V8 can't hold a longer string. A larger patch is only ever read as git reads it. */
export const MENDABLE_SIZE = 256 * 1024 * 1024;

/** Runs a mend that works on text, and returns undefined if it changes nothing. */
export function rewrite(
  bytes: Buffer,
  repairs: ByteString,
  edit: (text: ByteString) => ByteString,
): PatchText | undefined {
  const text = bytes.toString("latin1");
  const edited = edit(text);
  return edited === text ? undefined : { bytes: toBuffer(edited), repairs: [repairs] };
}
