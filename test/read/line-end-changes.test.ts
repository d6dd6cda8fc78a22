/** A patch may change line ends on purpose. No reading or repair may take that change for damage, and lose it. */
import { cases } from "../support/damage-run";
import { crlf, edit, lines } from "../support/text";

const words = ["one", "two", "three", "four", "five", "six"];
const toCrlf = edit("f", "@@ -1,6 +1,6 @@", ...words.map((word) => `-${word}`), ...words.map((word) => `+${word}\r`));
const plain = lines(...words);

describe("a patch that gives a file CRLF line ends", () => {
  cases(
    {
      "is applied": {
        before: { f: plain },
        args: ["--repair", "--merge"],
        status: 0,
        after: { f: crlf(plain) },
        says: /^/,
      },
      "is not taken for applied in a file that has changed": {
        before: { f: plain.replace("three", "mine") },
        args: ["--merge", "--check"],
        says: /with conflicts/,
      },
      "is not turned into its opposite by --repair": {
        before: { f: plain.replace("three", "three\r") },
        args: ["--repair"],
        says: /patch does not apply/,
      },
    },
    { patch: toCrlf, status: 1 },
  );
});
