import { b, type ByteString } from "../base/bytes";
import { Lines } from "../base/lines";
import { type HashName, idLength } from "../base/object-id";
import { joinPath } from "../base/paths";
import { readBinary } from "./binary-hunk";
import { Cursor } from "./cursor";
import { GIT_HEADER, readGitHeader } from "./git-header";
import { changesMode, type FilePatch, PatchError, pathOf } from "./model";
import type { Naming } from "./names";
import { parseHunkHeader, readHunk } from "./text-hunk";
import { guessStrip, readTraditionalHeader, seesTraditionalHeader } from "./traditional-header";

export interface ParseOptions {
  /** What messages call the input. */
  name: ByteString;
  /** `-p`. Without it, 1, until a traditional diff suggests otherwise. */
  strip?: number;
  /** `--directory`, with a trailing slash. */
  root?: ByteString;
  /** The current folder within the tree, with a trailing slash. */
  folder?: ByteString;
  /** `--relative`: git diffs start at the current folder too. */
  relative?: boolean;
  recount?: boolean;
  hash?: HashName;
  /** A header that changes nothing can be listed, but is an error in a patch that is to be applied. */
  listOnly?: boolean;
}

export interface Parsed {
  lines: Lines;
  /** After an error, the files as far as they were read. */
  files: FilePatch[];
  error?: PatchError;
  /** Whether the error is in the last of `files`, and not after it. */
  unfinished?: boolean;
  warnings: { line: number; text: ByteString }[];
  /** The `-p` that was given or guessed. A guess holds for later inputs too. */
  strip?: number;
  /** A header is hidden behind a byte-order mark. git skips that too. */
  hasBom: boolean;
}

export const BOM = "\xef\xbb\xbf";

class Parser {
  readonly parsed: Parsed;

  constructor(
    private readonly cursor: Cursor,
    private readonly options: ParseOptions,
  ) {
    this.parsed = { lines: cursor.lines, files: [], warnings: [], strip: options.strip, hasBom: false };
  }

  readAll(): void {
    const { folder = "", relative } = this.options;
    for (let file = this.nextHeader(); file; file = this.nextHeader()) {
      if (file.format === "traditional" || relative) {
        file.oldPath &&= joinPath(folder, file.oldPath);
        file.newPath &&= joinPath(folder, file.newPath);
      }
      this.parsed.files.push(file);
      this.parsed.unfinished = true;
      this.readBody(file);
      this.parsed.unfinished = false;
    }
  }

  private get naming(): Naming {
    return { strip: this.parsed.strip ?? 1, root: this.options.root ?? "" };
  }

  /** Passes over anything that is not a patch, such as mail text. */
  private nextHeader(): FilePatch | undefined {
    const { cursor, options } = this;
    /** The last `diff --git` line that had no header after it. */
    let lone: { line: number; text: ByteString } | undefined;
    while (!cursor.done) {
      if (cursor.sees(GIT_HEADER) && cursor.bytesLeft >= cursor.lines.length(cursor.at) + 6) {
        const first = { line: cursor.lineNumber, text: cursor.peek() };
        const file = readGitHeader(cursor, this.naming, idLength(options.hash ?? "sha1"));
        if (!file) {
          lone = first;
          continue;
        }
        // git would give this header the lone line's names, and so change another file or fail.
        if (lone && lone.text !== first.text && !file.move) {
          const text = b`${options.name}:${lone.line}: this 'diff --git' line has no changes after it, and is left out`;
          this.parsed.warnings.push({ line: lone.line, text });
        }
        return file;
      }
      if (seesTraditionalHeader(cursor)) {
        this.parsed.strip ??= guessStrip(cursor, this.naming.root, options.folder ?? "");
        return readTraditionalHeader(cursor, this.naming);
      }
      if (cursor.sees("@@ -") && parseHunkHeader(cursor.peek())) {
        throw cursor.error(b`patch fragment without header`, cursor.peek().slice(0, -1));
      }
      if (cursor.sees(BOM)) this.parsed.hasBom ||= /^...(diff --git|---) /.test(cursor.peek());
      cursor.at++;
    }
    return undefined;
  }

  private readBody(file: FilePatch): void {
    const { cursor, options } = this;
    const warn = (text: ByteString): void => void this.parsed.warnings.push({ line: cursor.lineNumber, text });
    while (cursor.sees("@@ -") && cursor.bytesLeft > 4)
      readHunk(cursor, file.hunks, options.recount ? warn : undefined);
    this.settleKind(file);
    if (file.hunks.length > 0) return;
    file.binary = readBinary(cursor);
    const changesSomething = file.binary || file.move || file.creates || file.deletes || changesMode(file);
    if (!changesSomething && !options.listOnly) throw cursor.error(b`patch with only garbage`);
  }

  /** Only a lone hunk with an empty side can create or delete a file. */
  private settleKind(file: FilePatch): void {
    const hasOld = file.hunks.some((hunk) => hunk.oldCount > 0);
    const hasNew = file.hunks.some((hunk) => hunk.newCount > 0);
    if (hasOld || file.hunks.length > 1) file.creates ??= false;
    if (hasNew || file.hunks.length > 1) file.deletes ??= false;
    const line = file.inputLine;
    if (file.creates && hasOld) throw new PatchError(b`new file ${pathOf(file)} depends on old contents`, line);
    if (file.deletes && hasNew) throw new PatchError(b`deleted file ${pathOf(file)} still has contents`, line);
  }
}

/** Reads a patch exactly as git does. */
export function parse(bytes: Buffer, options: ParseOptions): Parsed {
  const parser = new Parser(new Cursor(Lines.of(bytes), options.name), options);
  try {
    parser.readAll();
  } catch (error) {
    if (!(error instanceof PatchError)) throw error;
    parser.parsed.error = error;
  }
  return parser.parsed;
}
