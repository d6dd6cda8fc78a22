import { b } from "../../base/bytes";
import { MENDABLE_SIZE, type PatchText } from "./decode";

/** A patch starts in ASCII, so even without a BOM every other byte of UTF-16 is zero. */
export function utf16Order(bytes: Buffer): "le" | "be" | undefined {
  const start = bytes.toString("latin1", 0, 8);
  if (/^(\xff\xfe|([^\0]\0){4})/.test(start)) return "le";
  return /^(\xfe\xff|(\0[^\0]){4})/.test(start) ? "be" : undefined;
}

export function decodeUtf16(bytes: Buffer): PatchText | undefined {
  const order = utf16Order(bytes);
  if (!order || bytes.length > MENDABLE_SIZE) return undefined;
  const whole = bytes.subarray(0, bytes.length & ~1);
  const text = (order === "le" ? whole : Buffer.from(whole).swap16()).toString("utf16le");
  return { bytes: Buffer.from(text.replace(/^\ufeff/, "")), repairs: [b`is in UTF-16`] };
}
