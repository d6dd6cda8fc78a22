import type { ByteString } from "../../base/bytes";
import type { TrialSetup } from "../../plan/trial";
import type { PatchText } from "../decode/decode";

export interface RepairedText extends PatchText {
  /** Set by a repair that is too daring to go against the patch's `index` lines. */
  needsIds?: boolean;
  /** Why the text has another reading as well. Only ids can then confirm this one. */
  doubt?: ByteString;
  /** Little speaks for this text. Unless the files or ids confirm it, it is dropped and casts no doubt on others. */
  isLongShot?: boolean;
}

/** Undoes one kind of damage. Returns undefined if the text shows no sign of it. */
export type Step = (bytes: Buffer, setup: TrialSetup) => RepairedText | undefined;

export function followedBy(previous: RepairedText, next: RepairedText | undefined): RepairedText {
  if (!next) return previous;
  return {
    bytes: next.bytes,
    repairs: [...new Set([...previous.repairs, ...next.repairs])],
    needsIds: previous.needsIds ?? next.needsIds,
    doubt: previous.doubt ?? next.doubt,
    isLongShot: previous.isLongShot ?? next.isLongShot,
  };
}
