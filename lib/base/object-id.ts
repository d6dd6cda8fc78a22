import { createHash } from "node:crypto";

export const HASHES = ["sha1", "sha256"] as const;
export type HashName = (typeof HASHES)[number];

export function idLength(hash: HashName): number {
  return hash === "sha1" ? 40 : 64;
}

export function blobId(content: Buffer, hash: HashName): string {
  return createHash(hash).update(`blob ${content.length}\0`).update(content).digest("hex");
}

export function isFullId(text: string, hash: HashName): boolean {
  return text.length === idLength(hash) && isAbbreviatedId(text);
}

/** Only text that passes this test is ever handed to a store: anything else could be revision syntax. */
export function isAbbreviatedId(text: string): boolean {
  return /^[0-9a-f]{4,64}$/i.test(text);
}

export function isNullId(text: string): boolean {
  return /^0+$/.test(text);
}

export function hasId(content: Buffer, prefix: string, hash: HashName): boolean {
  return isAbbreviatedId(prefix) && blobId(content, hash).startsWith(prefix.toLowerCase());
}
