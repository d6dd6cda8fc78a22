import type { ByteString } from "../base/bytes";
import { shellQuote } from "../base/quote";

/** Why something failed, or what helps. Programs test the `code`, so one that has been released stays. */
export interface Hint {
  code: string;
  /** Each of its lines is printed after "hint: ". */
  text: ByteString;
  /** What to add to the command, as typed in a shell. A trial with it has succeeded. */
  option?: ByteString;
}

export function asWord(path: ByteString): ByteString {
  return /^[\w./-]+$/.test(path) ? path : shellQuote(path);
}
