import { b, type ByteString } from "../base/bytes";
import { canonicalMode, REGULAR } from "../base/mode";
import type { Cursor } from "./cursor";
import { emptyFilePatch, type FilePatch, PatchError } from "./model";
import { commonName, isDevNull, movePath, type Naming, sidePath, upTo } from "./names";

export const GIT_HEADER = "diff --git ";

const KEYWORDS = [
  "---|\\+\\+\\+",
  "(?:old|new|deleted file|new file) mode",
  "copy (?:from|to)",
  "rename (?:from|to|old|new)",
  "(?:dis)?similarity index",
  "index",
];
const FIELD = new RegExp(`^(${KEYWORDS.join("|")}) `);
/** git reads a mode as C reads a number, so blanks and a sign may come first. */
const MODE = /^[ \t\v\f\r]*([-+]?)([0-7]+)[ \t\r\n]/;

/** Reads the lines between `diff --git` and the first hunk. */
class HeaderReader {
  readonly file: FilePatch;
  /** Creation, deletion, rename and copy exclude one another. */
  private kind: { name: string; line: number } | undefined;

  constructor(
    private readonly cursor: Cursor,
    private readonly naming: Naming,
    private readonly idLength: number,
  ) {
    this.file = emptyFilePatch("git", cursor.lineNumber);
  }

  /** The path that the `diff --git` line names. Most headers have `---` and `+++` lines, and never ask. */
  private get defaultPath(): ByteString | undefined {
    const { cursor, file, naming } = this;
    const name = commonName(cursor.lines.string(file.inputLine - 1).slice(GIT_HEADER.length), naming.strip);
    return name === undefined ? undefined : b`${naming.root}${upTo(name, /\0/)}`;
  }

  read(): void {
    const { cursor } = this;
    for (cursor.at++; cursor.at < cursor.complete; cursor.at++) {
      if (cursor.sees("@@")) break;
      const line = cursor.peek();
      const keyword = FIELD.exec(line)?.[1];
      if (keyword === undefined) break;
      this.readField(keyword, line.slice(keyword.length + 1));
    }
    this.settlePaths();
  }

  private readField(keyword: string, field: ByteString): void {
    const { file } = this;
    switch (keyword) {
      case "---":
        file.oldPath = this.side("old", field, file.oldPath, file.creates);
        break;
      case "+++":
        file.newPath = this.side("new", field, file.newPath, file.deletes);
        break;
      case "old mode":
        file.oldMode = this.mode(field);
        break;
      case "new mode":
        file.newMode = this.mode(field);
        break;
      case "deleted file mode":
        file.oldMode = this.mode(field);
        file.oldPath = this.defaultPath;
        file.deletes = true;
        this.declare("delete");
        break;
      case "new file mode":
        file.newMode = this.mode(field);
        file.newPath = this.defaultPath;
        file.creates = true;
        this.declare("create");
        break;
      case "similarity index":
      case "dissimilarity index": {
        const score = parseInt(field, 10);
        if (score >= 0 && score <= 100) file.score = score;
        break;
      }
      case "index":
        this.readIds(field);
        break;
      default:
        file.move = keyword.startsWith("copy") ? "copy" : "rename";
        file[/from|old/.test(keyword) ? "oldPath" : "newPath"] = movePath(field, this.naming);
        this.declare(file.move);
    }
  }

  private declare(name: string): void {
    const { lineNumber: line, ownLine } = this.cursor;
    this.kind ??= { name, line };
    if (this.kind.name !== name)
      throw new PatchError(b`inconsistent header lines ${ownLine(this.kind.line)} and ${ownLine(line)}`, line);
  }

  /** A `---` or `+++` line names its side, or must agree with what the header has said of it. */
  private side(which: "old" | "new", field: ByteString, known?: ByteString, absent?: boolean): ByteString | undefined {
    const disagree = (how: ByteString): PatchError => this.cursor.error(b`git apply: bad git-diff - ${how}`);
    if (absent) {
      if (known !== undefined) throw disagree(b`expected /dev/null, got ${known}`);
      // `svn diff --git` has a label of its own where git has /dev/null.
      this.file.isLabelled = /\t\(nonexistent\)\r?\n/.test(field) && !isDevNull(field);
      if (!isDevNull(field) && !this.file.isLabelled) throw disagree(b`expected /dev/null`);
      return undefined;
    }
    const path = sidePath(field, this.naming);
    if (known !== undefined && path !== known) throw disagree(b`inconsistent ${which} filename`);
    return path;
  }

  private mode(field: ByteString): number {
    if (field === "100644\n") return REGULAR;
    const [, sign, digits] = MODE.exec(field) ?? [];
    if (digits === undefined) throw this.cursor.error(b`invalid mode`, field);
    const lowBits = parseInt(digits.slice(-7), 8);
    return canonicalMode(sign === "-" ? -lowBits : lowBits);
  }

  private readIds(field: ByteString): void {
    const match = /^([^.]*)\.\.([^ \n]*)(?: (.*))?/s.exec(field);
    if (!match) return;
    const { 1: oldId, 2: newId, 3: mode } = match;
    if (oldId.length > this.idLength) return;
    this.file.oldId = oldId;
    if (newId.length > this.idLength) return;
    this.file.newId = newId;
    if (mode !== undefined) this.file.oldMode = this.mode(mode);
  }

  private settlePaths(): void {
    const { file, cursor } = this;
    const lacking = b`git diff header lacks filename information`;
    if (file.oldPath === undefined && file.newPath === undefined) {
      file.oldPath = file.newPath = this.defaultPath;
      if (file.oldPath === undefined) {
        const { strip } = this.naming;
        throw cursor.error(b`${lacking} when removing ${strip} leading pathname component${strip === 1 ? "" : "s"}`);
      }
    }
    if ((file.newPath === undefined && !file.deletes) || (file.oldPath === undefined && !file.creates)) {
      throw cursor.error(lacking);
    }
  }
}

/** Reads a git diff's header. A `diff --git` line that stands alone is only text, and returns undefined. */
export function readGitHeader(cursor: Cursor, naming: Naming, idLength: number): FilePatch | undefined {
  const reader = new HeaderReader(cursor, naming, idLength);
  reader.read();
  return cursor.at > reader.file.inputLine ? reader.file : undefined;
}
