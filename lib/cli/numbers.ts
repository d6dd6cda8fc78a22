/** The values of `-p` and `-C`. git reads the two by different rules. */
import { b, fromText } from "../base/bytes";
import { Fatal, UsageError } from "../base/errors";

const LARGEST_STRIP = 2 ** 31 - 1;
const LARGEST_COUNT = 2 ** 32 - 1;

/** Decimal only. */
export function parseStrip(text: string): number {
  if (/^\s*(\+?\d+|-0+)$/.test(text) && Number(text) <= LARGEST_STRIP) return Math.abs(Number(text));
  throw new Fatal(b`option -p expects a non-negative integer, got '${fromText(text)}'`, "fatal");
}

/** Decimal, octal or hexadecimal as in C, and then perhaps k, m or g. `flag` is what messages call the option. */
export function parseCount(text: string, flag: string): number {
  if (text === "") throw new UsageError(fromText(`${flag} expects a numerical value`));
  const [, digits, unit] = /^\s*\+?(0x[\da-f]+|0[0-7]*|[1-9]\d*)([kmg]?)$/i.exec(text) ?? [];
  if (digits === undefined) {
    throw new UsageError(fromText(`${flag} expects a non-negative integer value with an optional k/m/g suffix`));
  }
  const count = Number(digits.replace(/^0(?=\d)/, "0o")) * 1024 ** ["", "k", "m", "g"].indexOf(unit.toLowerCase());
  if (count <= LARGEST_COUNT) return count;
  throw new UsageError(fromText(`value ${text} for ${flag} not in range [0,${LARGEST_COUNT}]`));
}
