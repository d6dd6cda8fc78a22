/* Header lines that a mailer or a terminal has wrapped. Their own grammar says how to join them. */
import { b, type ByteString } from "../../../base/bytes";
import { type PatchText, rewrite } from "../../decode/decode";
import { WRAPPED } from "../wrapped";

const FIELD = "(?:index|(?:old|new|new file|deleted file) mode|(?:dis)?similarity index|rename|copy)[ \\r\\n]|--- ";
const REST = `(?:\\r?\\n(?!${FIELD}|diff |\\+\\+\\+ |@@)[^\\r\\n]+){1,4}`;

/** A line with names, and what stands between it and the line that has to come next. */
const NAMES = new RegExp(
  `^(?:diff --git[^\\r\\n]*${REST}(?=\\r?\\n(?:${FIELD}))|` +
    `---(?: ?| "?a/[^\\r\\n]*)${REST}(?=\\r?\\n\\+\\+\\+[ \\r\\n]+"?b/)|` +
    `(?<=\\n)\\+\\+\\+(?: ?| "?b/[^\\r\\n]*)(?:\\r?\\n[^ +@\\r\\n-][^ \\r\\n]*){1,4}(?=\\r?\\n@@ -))`,
  "gm",
);
const MOVE = /^((?:rename|copy) (?:from|to)) ?\r?\n/gm;
const INDEX =
  /^index[ \r\n]{1,3}([0-9a-f\r\n]{40,68}\.\.(?:(?:(?:\r?\n)?[0-9a-f]){64}|(?:(?:\r?\n)?[0-9a-f]){40}))(?:[ \r\n]{1,3}(1[0-7]{5}))?(?=\r?\n)/gm;

/** A name starts with its prefix, and a space goes before it. Any other break cut a name in two. */
function joinNames(lines: ByteString): ByteString {
  const joined = lines.replace(/ ?\r?\n(?="?[ab]\/)/g, " ").replace(/\r?\n/g, "");
  const isWhole = !joined.startsWith("diff") || /^diff --git "?a\/.* "?b\//.test(joined);
  const wasBroken =
    lines
      .split("\n")
      .slice(0, -1)
      .every((line) => line.length >= 60) || /\n"?[ab]\//.test(lines);
  return isWhole && wasBroken ? joined : lines;
}

export function joinHeaders(bytes: Buffer): PatchText | undefined {
  return rewrite(bytes, WRAPPED, (text) =>
    text
      .replace(
        INDEX,
        (_all, ids, mode?: ByteString) => b`index ${ids.replace(/[\r\n]/g, "")}${mode ? b` ${mode}` : ""}`,
      )
      .replace(MOVE, "$1 ")
      .replace(NAMES, joinNames),
  );
}
