import { b, BOM } from "../../base/bytes";
import { MENDABLE_SIZE, type PatchText, rewrite } from "./decode";

/** Joined patches each bring their own BOM. No line of a hunk can start with one. */
export function dropBoms(bytes: Buffer): PatchText | undefined {
  if (bytes.length > MENDABLE_SIZE) return undefined;
  const marks = new RegExp(`(^|\n)${BOM}`, "g");
  return rewrite(bytes, b`has a UTF-8 byte-order mark`, (text) => text.replace(marks, "$1"));
}
