/* Paths as Windows and some scripts write them: with backslashes, or with `./` in them. */
import { b, type ByteString } from "../../../base/bytes";
import type { Lines } from "../../../base/lines";
import { FOLDER } from "../../../base/mode";
import { type FilePatch, pathOf } from "../../../patch/model";
import type { Trial, TrialSetup } from "../../../plan/trial";
import { type PatchText, rewrite } from "../../decode/decode";

/** The lines that name files. Those of a `---` and `+++` pair are only known by the hunk that follows. */
const NAMING = /^(?:diff --git |(?:rename|copy) (?:from|to) ).*|^--- .*\r?\n\+\+\+ .*(?=\r?\n@@)/gm;
const KEYWORD = /^(diff --git |(?:rename|copy) (?:from|to) |--- |\+\+\+ )([^\t\r\n]*)/gm;
/** systemd writes a dash in a unit's name as \x2d. */
const ESCAPE = /\\x[0-9a-f]{2}/;

/** `prefixes` is how many leading components the name has that the patch's other names don't. */
function editNames(text: ByteString, edit: (name: ByteString, prefixes: number) => ByteString): ByteString {
  return text.replace(NAMING, (lines) =>
    lines.replace(KEYWORD, (_all, keyword, field) => {
      const names = keyword.startsWith("diff") ? field.split(/ (?="?(?:b[/\\]|\.[/\\]))/) : [field];
      return b`${keyword}${names.map((name) => edit(name, /^[rc]/.test(keyword) ? 0 : 1)).join(" ")}`;
    }),
  );
}

/**
 * git quotes a name that really has a backslash, so one without quotes was written on Windows. git does quote those that
 * it was given there, as in "b/src\\tea.txt"; they are known by their folder.
 */
export function turnBackslashes(bytes: Buffer, { tree, parse }: TrialSetup): PatchText | undefined {
  const modeOf = (name: ByteString): number[] =>
    [name, name.slice(name.indexOf("/") + 1)].flatMap((path) =>
      ["" as const, parse.folder ?? ""].flatMap(
        (folder) => tree.probe(b`${folder}${parse.root ?? ""}${path}`).mode ?? [],
      ),
    );
  const turn = (name: ByteString): ByteString => {
    const isQuoted = name.startsWith('"');
    const plain = isQuoted ? name.slice(1, -1).replaceAll("\\\\", "\\") : name;
    if (!name.includes(isQuoted ? "\\\\" : "\\") || modeOf(plain).length > 0) return name;
    const first = plain.slice(0, plain.indexOf("\\"));
    const isPath = /^[ab.]$/.test(first) || modeOf(first).includes(FOLDER) || (!isQuoted && !ESCAPE.test(name));
    if (!isPath) return name;
    return isQuoted
      ? name.replace(/\\[^]/g, (escape) => (escape === "\\\\" ? b`/` : escape))
      : name.replaceAll("\\", "/");
  };
  return bytes.includes("\\")
    ? rewrite(bytes, b`has backslashes in its paths`, (text) => editNames(text, turn))
    : undefined;
}

/** Whether a new file gets a backslash in its name, where git would have quoted one that was meant. */
export function getsBackslashes(file: FilePatch, lines: Lines): boolean {
  const path = pathOf(file);
  if (!(file.creates || file.move) || !path.includes("\\") || ESCAPE.test(path)) return false;
  const end = file.hunks.length > 0 ? file.hunks[0].inputLine - 1 : file.inputLine;
  return !lines.slice(file.inputLine - 1, end).includes('"');
}

/** git refuses a path with a `.` in it. Those that `-p` takes off stay, so that it goes on counting alike. */
export function dropDots(bytes: Buffer, { parse: { strip = 1 } }: TrialSetup): PatchText | undefined {
  const drop = (name: ByteString, prefixes: number): ByteString => {
    const quote = name.startsWith('"') ? b`"` : "";
    const parts = name.slice(quote.length).split("/");
    const isDropped = (part: ByteString, at: number): boolean =>
      part === "." && at >= strip - 1 + prefixes && at < parts.length - 1;
    return b`${quote}${parts.filter((part, at) => !isDropped(part, at)).join("/")}`;
  };
  return bytes.includes("./") ? rewrite(bytes, b`has './' in its paths`, (text) => editNames(text, drop)) : undefined;
}

/** Whether the plan stopped at a path that may be unsafe only for having a `.` in it. */
export function stoppedAtDot({ plan }: Trial): boolean {
  return plan?.aborted === true && /['/]\.\//.test(plan.files.at(-1)?.failure?.message ?? "");
}
