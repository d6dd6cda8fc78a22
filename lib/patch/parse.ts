/*
 * patch/ is git's grammar of patches, read and written, with no guesswork: that is in read/. The parser looks for a
 * file's header (git-header.ts, traditional-header.ts), reads its hunks (text-hunk.ts, binary-hunk.ts), and passes over
 * any other text. The result is the `FilePatch` of model.ts, whose hunks are views of the input's lines.
 */
import { b, BOM, type ByteString } from "../base/bytes";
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
  /** Accepts a hunk that changes nothing, which git takes for corrupt. */
  idleHunks?: boolean;
  /** For a text that was decoded from the input: the line of the input that each of its lines comes from. */
  ownLine?: (line: number) => number;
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
  /** The number to show for one of `lines`: that of the line in the user's own text. Both count from 1. */
  ownLine: (line: number) => number;
  /** The indexes of the lines that are known to be commit messages, each from `start` up to `end`. */
  messages: { start: number; end: number }[];
  /** What was read in another way than git reads it, with no change to the text. Each completes "the patch ...". */
  notes: ByteString[];
}

/** Where a reader that knows more than git's grammar has its say. */
export interface Dialect {
  /** Called at each line between the files' patches. Returns the line to go on from: `at`, or a later one. */
  passOver(at: number): number;
  /** Called with each file once its hunks are read, before they are checked against its header. */
  amend(file: FilePatch): void;
}

class Parser {
  readonly parsed: Parsed;
  private readonly dialect: Dialect | undefined;

  constructor(
    private readonly cursor: Cursor,
    private readonly options: ParseOptions,
    dialectFor?: (parsed: Parsed) => Dialect,
  ) {
    const { lines, ownLine } = cursor;
    const { strip } = options;
    this.parsed = { lines, files: [], warnings: [], strip, hasBom: false, ownLine, messages: [], notes: [] };
    this.dialect = dialectFor?.(this.parsed);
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
      file.lastLine = this.cursor.at;
      this.parsed.unfinished = false;
    }
  }

  private get naming(): Naming {
    return { strip: this.parsed.strip ?? 1, root: this.options.root ?? "" };
  }

  /** Passes over anything that is not a patch, such as mail text. */
  private nextHeader(): FilePatch | undefined {
    const { cursor, options } = this;
    while (!cursor.done) {
      cursor.at = this.dialect?.passOver(cursor.at) ?? cursor.at;
      if (cursor.sees(GIT_HEADER) && cursor.bytesLeft >= cursor.lines.length(cursor.at) + 6) {
        const file = readGitHeader(cursor, this.naming, idLength(options.hash ?? "sha1"));
        if (file) return file;
        continue;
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
      readHunk(cursor, file.hunks, options.recount ? warn : undefined, options.idleHunks);
    this.dialect?.amend(file);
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

/** Without a dialect, reads a patch exactly as git does. */
export function parse(bytes: Buffer, options: ParseOptions, dialectFor?: (parsed: Parsed) => Dialect): Parsed {
  const parser = new Parser(new Cursor(Lines.of(bytes), options.name, options.ownLine), options, dialectFor);
  try {
    parser.readAll();
  } catch (error) {
    if (!(error instanceof PatchError)) throw error;
    parser.parsed.error = error;
  }
  return parser.parsed;
}
