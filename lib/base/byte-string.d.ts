/*
 * Cutting, joining and matching byte strings yields byte strings. `trim` and the case conversions are left out on
 * purpose: they take 0xa0 for a space and 0xc0 for a letter, so their result is no `ByteString`.
 * The signatures are generic only because TypeScript would otherwise merge them with the standard ones.
 */
import type { ByteString } from "./bytes";

type ByteMatch = ByteString[] & { 0: ByteString; index: number };
type Replacer = (match: ByteString, ...groups: ByteString[]) => ByteString;

declare global {
  interface String {
    slice<T extends ByteString>(this: T, start?: number, end?: number): ByteString;
    repeat<T extends ByteString>(this: T, count: number): ByteString;
    padEnd<T extends ByteString>(this: T, length: number, fill?: string): ByteString;
    split<T extends ByteString>(this: T, separator: string | RegExp, limit?: number): ByteString[];
    match<T extends ByteString>(this: T, pattern: RegExp): ByteMatch | null;
    replace<T extends ByteString>(this: T, pattern: string | RegExp, replacement: string | Replacer): ByteString;
    replaceAll<T extends ByteString>(this: T, pattern: string | RegExp, replacement: string | Replacer): ByteString;
  }
  interface RegExp {
    exec(text: ByteString): ByteMatch | null;
  }
  interface Array<T> {
    join(this: readonly (T & ByteString)[], separator?: string): ByteString;
  }
  interface Buffer {
    toString(encoding: "latin1", start?: number, end?: number): ByteString;
  }
}
