/* Inputs that no option reads, and that are easily put right once the cause is known. */
import { b, type ByteString, toBuffer } from "../base/bytes";
import { isBlank } from "../base/lines";
import { sourceOf } from "../patch/model";
import { failureCount, isReadable, vary } from "../plan/trial";
import { tryReadings } from "../read/readings";
import type { Adviser } from "./failure";

const SNIFFED = 64 * 1024;
const LARGEST_REREAD = 16 * 1024 * 1024;
const HEADER =
  "(?:diff --git|index|---|\\+\\+\\+|\\*\\*\\*|(?:old|new|new file|deleted file) mode|(?:rename|copy) (?:from|to))";

export const emptyInput: Adviser = ({ trial: { parsed } }) => {
  if (parsed.error || !isBlank(parsed.lines.bytes)) return undefined;
  const text = b`The input is empty. Check the download or the command that made it: 'git diff' leaves out staged and new files.`;
  return [{ code: "empty-input", text }];
};

/** Gerrit and Gitiles serve a patch this way. */
export const bareBase64: Adviser = ({ bytes, trial }) => {
  const start = bytes.toString("latin1", 0, SNIFFED);
  if (isReadable(trial.parsed) || !/^[A-Za-z0-9+/=\r\n]+$/.test(start)) return undefined;
  if (!/^(?:diff |@@ -|From |\+\+\+ )/m.test(Buffer.from(start, "base64").toString("latin1"))) return undefined;
  return [{ code: "base64", text: b`This is a patch in base64. Pipe it through 'base64 -d' first.` }];
};

/** Only a line of a file's content may have one. */
export const nulInHeader: Adviser = ({ trial: { parsed } }) => {
  const line = parsed.error?.line ?? 0;
  if (!/^[a-z@].*\0/.test(parsed.lines.string(line - 1))) return undefined;
  return [
    { code: "damaged", text: b`Line ${parsed.ownLine(line)} of the patch has a NUL byte in it. Fetch it again.` },
  ];
};

const BLANKS: [RegExp, ByteString][] = [
  [
    new RegExp(`^(${HEADER} .*[^ \\t\\r\\n])[ \\t]* (\\r?\\n)`, "gm"),
    b`end in blanks, which git takes for part of a name. Remove them`,
  ],
  [
    new RegExp(`^(${HEADER} .*)(\\r?\\n)(?:[ \\t]*\\r?\\n)+(?=${HEADER} |@@ )`, "gm"),
    b`have blank lines after them. Remove those`,
  ],
];

/** A terminal pads the lines that are copied from it, and some editors put an empty line after each. */
export const blanksAfterHeaders: Adviser = async ({ bytes, trial, setup, failedFiles }) => {
  const missing = failedFiles.filter(({ failure }) => failure?.reason === "missing");
  if ((isReadable(trial.parsed) && missing.length === 0) || bytes.length > LARGEST_REREAD) return undefined;
  const text = bytes.toString("latin1");
  for (const [pattern, cause] of BLANKS) {
    const tidied = text.replace(pattern, "$1$2");
    if (tidied === text) continue;
    const other = await tryReadings(toBuffer(tidied), vary(setup, { repair: false }));
    const findsFiles =
      other.plan?.files.every(({ failure }) => failure?.reason !== "missing") ?? isReadable(other.parsed);
    const outcome = other.plan && failureCount(other) === 0 ? b`, and it applies` : "";
    if (findsFiles) return [{ code: "blanks-after-header", text: b`The patch's header lines ${cause}${outcome}.` }];
  }
  // Other damage may hide the header lines, or keep the tidied patch from being read.
  const isPadded = missing.some(({ declared }) => sourceOf(declared).endsWith(" "));
  return isPadded ? [{ code: "blanks-after-header", text: b`The patch's header lines ${BLANKS[0][1]}.` }] : undefined;
};
