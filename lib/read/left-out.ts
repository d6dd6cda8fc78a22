/*
 * Accounts for every line that the parser did not take as part of a file's patch. Such a line is prose, or it belongs to
 * a part that is named here. Only the gaps between the files' patches are looked at, and a bare diff has none.
 */
import { b, type ByteString, fromText, trimEnd } from "../base/bytes";
import { type Lines, SPACE } from "../base/lines";
import { baseName } from "../base/paths";
import { visible } from "../base/visible";
import { type FilePatch, pathOf } from "../patch/model";
import type { Parsed } from "../patch/parse";
import { endOfRun, firstChange, isListItem } from "./hunk-end";
import { FENCE, hasMarker, isBoundary, isForeign, isNamePair, kindOf, type LineKind, prefixOfDiff } from "./line-kinds";

/** What is said of each kind of part. `%` stands for its first line. */
const SENTENCES = {
  "past-count": "lines past the hunk's count are left out; see --repair",
  "hunk-header": "a hunk with a malformed header is left out; see --repair",
  indented: "an indented block is left out; see --repair",
  coloured: "a part with colour codes is left out; see --repair",
  prefixed: "a diff with text before each of its lines is left out: %",
  described: "a diff in the description is left out: %",
  fenced: "a fenced block of changes is left out; give it '---', '+++' and '@@' lines",
  headless: "a block of changes is left out; give it '---', '+++' and '@@' lines",
  "git-header": "this 'diff --git' line has no changes after it, and is left out",
  "git-field": "a header line with no 'diff --git' line above it is left out: %",
  preamble: "a header with no hunk after it is left out: %",
  "combined-diff": "a combined diff of a merge is left out: %",
  "context-diff": "a damaged context diff is left out",
  "normal-diff": "a plain diff, which has no context, is left out; make it with 'diff -u'",
  "ed-script": "an editor script is left out; make it with 'diff -u'",
  "begin-patch": "an edit that is no diff is left out: %",
  "search-replace": "an edit that is no diff is left out: %",
  "binary-data": "a binary change with a damaged header is left out; see --repair",
  "binary-notice": "a binary change has no data, and is left out",
  "only-in": "a file that is only named is left out; 'diff -N' includes it: %",
  notice: "a change that is only mentioned is left out: %",
  submodule: "a change to a submodule is left out: %",
  property: "a change of Subversion's properties is left out: %",
  compressed: "compressed data that was joined to the patch is left out; give it as a file of its own",
};

type PartKind = keyof typeof SENTENCES;

/** These are whole in one line. Any other part goes on until another kind, or a line that announces a file. */
const ONE_LINE: string[] = ["binary-notice", "only-in", "notice", "submodule"];
/** These may as well be more lines of a part that has been named. */
const FRAGMENTS: PartKind[] = ["hunk-header", "fenced", "headless", "git-field", "preamble"];
const LONGEST_HEADER = 20;

export interface LeftOut {
  kind: PartKind;
  /** The index of its first line. */
  at: number;
}

/** Whether a diff behind a margin only repeats one that the input also has without, as a reply repeats a patch. */
function isRepeat(lines: Lines, at: number, known: Set<ByteString>): boolean {
  const margin = prefixOfDiff(lines, at) ?? "";
  for (let line = at; line < at + LONGEST_HEADER && lines.startsWith(line, margin); line++) {
    const text = lines.string(line).slice(margin.length);
    if (!/^[+-]/.test(text) || text.startsWith("--- ")) continue;
    if (!known.has(text)) return false;
    if (!text.startsWith("+++ ")) return true;
  }
  return false;
}

/** The lines from `from` up to `to`, with the files' patches on either side of them. */
class Gap {
  private readonly parts: LeftOut[] = [];
  private readonly lines: Lines;
  /** A description comes before the diff that it describes, and may show examples. A message is one with a header. */
  private within: "description" | "message" | "diff" | "version-diff";
  private open: PartKind | undefined;
  private partsBeforeMessage = 0;

  constructor(
    { lines }: Parsed,
    private readonly from: number,
    private readonly to: number,
    private readonly before: FilePatch | undefined,
    private readonly after: FilePatch | undefined,
  ) {
    this.lines = lines;
    this.within = before ? "diff" : "description";
  }

  /** `messageEnds` has the commit messages whose ends are known, by their starts. They are prose, whatever they hold. */
  account(messageEnds: Map<number, number>): LeftOut[] {
    const stray = this.pastCount();
    if (stray !== undefined) this.name("past-count", stray);
    for (let at = this.from; at < this.to; at++) {
      const messageEnd = messageEnds.get(at);
      if (messageEnd === undefined) this.look(at, kindOf(this.lines, at));
      else at = this.endMessage(messageEnd) - 1;
    }
    if (this.within === "message" && this.after) this.endMessage(this.to);
    return this.parts;
  }

  /** A diff behind a margin is an example, if a diffstat or a file's patch comes at the end of its message. */
  private endMessage(end: number): number {
    for (const part of this.parts.splice(this.partsBeforeMessage)) if (part.kind !== "described") this.parts.push(part);
    [this.within, this.open] = ["diff", undefined];
    return end;
  }

  private pastCount(): number | undefined {
    const { lines, from } = this;
    const hunk = this.before?.hunks.at(-1);
    // Without its last context, a hunk is tied to the end of the file.
    if (hunk?.trailing === 0 && hunk.leading > 0 && lines.first(from) === SPACE && !prefixOfDiff(lines, from))
      return from;
    return hunk && firstChange(lines, from, Math.min(this.to, endOfRun(lines, from)));
  }

  private name(kind: PartKind, at: number): void {
    this.parts.push({ kind, at });
    this.open = ONE_LINE.includes(kind) ? undefined : kind;
  }

  private look(at: number, kind: LineKind): void {
    if (kind === "message-start") this.partsBeforeMessage = this.parts.length;
    if (kind === "message-start" || kind === "version-diff")
      [this.within, this.open] = [kind === "message-start" ? "message" : kind, undefined];
    if (this.within === "version-diff") return;
    if (/diff -|^diff |^Index: |^Property|^\*\*\* \w+ File: |^<{7} /.test(this.lines.string(at))) this.open = undefined;
    if (kind === "file-names") this.within = "diff";
    const part = isForeign(kind) ? kind : this.partAt(at, kind);
    if (!part || part === this.open || (this.open && FRAGMENTS.includes(part))) return;
    this.name(part, part === "fenced" || part === "headless" ? this.startOfBlock(at) : at);
  }

  /** The kind of part that begins at a line which is in no foreign format. */
  private partAt(at: number, kind: LineKind): PartKind | undefined {
    const { lines, after } = this;
    const text = lines.string(at);
    const [inDiff, inMessage] = [this.within === "diff", this.within === "message"];
    if (kind === "git-header")
      return after && trimEnd(text, " \r\n").endsWith(`/${baseName(pathOf(after))}`) ? undefined : kind;
    if (kind === "git-field") return this.isLostField(at) ? kind : undefined;
    if (kind === "hunk-header") return inDiff || (!inMessage && hasMarker(lines, at + 1)) ? kind : undefined;
    if (kind === "preamble") return !inMessage && this.lacksHunks(at) ? kind : undefined;
    const prefix = prefixOfDiff(lines, at);
    // Maintainers comment out the parts of an upstream patch that they don't want.
    if (prefix === "#") return undefined;
    if (prefix?.includes("\x1b")) return "coloured";
    if (prefix) return !inDiff ? "described" : /^[ \t]*$/.test(prefix) ? "indented" : "prefixed";
    if (kind === "prose") return this.isRemarkOfDiff(at) ? "notice" : undefined;
    if (kind === "removed" && isNamePair(lines, at)) return hasMarker(lines, at + 2) ? "headless" : "preamble";
    if (inMessage || (kind !== "added" && kind !== "removed") || isListItem(text) || text.startsWith("+++ "))
      return undefined;
    // A description's pluses and dashes may be prose, and so may one such line anywhere, unless it is fenced as a diff.
    const start = this.startOfBlock(at);
    const fence = FENCE.test(lines.string(start - 1)) ? lines.string(start - 1) : "";
    const isAlone = start === at && (!hasMarker(lines, at + 1) || isBoundary(lines, at + 1));
    return (isAlone || !inDiff) && !/diff|patch/.test(fence) ? undefined : fence ? "fenced" : "headless";
  }

  private startOfBlock(at: number): number {
    while (at > this.from && this.lines.first(at - 1) === SPACE && !FENCE.test(this.lines.string(at - 1))) at--;
    return at;
  }

  /** Subversion and Mercurial print just this much for a file that is moved or empty. The next file's header follows. */
  private lacksHunks(at: number): boolean {
    const { lines } = this;
    const start = /^(?:Index: |diff -r [0-9a-f]{12} )/.exec(lines.string(at))?.[0];
    if (start && lines.startsWith(lines.startsWith(at + 1, "===") ? at + 2 : at + 1, start)) return true;
    return this.within === "diff" && !this.after && this.endsWith(at, ["preamble"]) && !lines.startsWith(at, "Common");
  }

  /** Above a traditional diff, `/dev/null` says as much as a line that creates or deletes an ordinary file. */
  private isLostField(at: number): boolean {
    const text = this.lines.string(at);
    if (/^(?:new file mode 100644|deleted file)/.test(text))
      return !this.after || !this.endsWith(at, ["git-field", "empty"]);
    return /^(?:old|new)/.test(text) || (/^\w+ from /.test(text) && kindOf(this.lines, at + 1) === "git-field");
  }

  /**
   * Whether a line is what `diff -r` says of another file, in whatever language. Between its files there is nothing else.
   * Above the first and below the last, such a line names both of the folders that were compared, or one before a colon:
   *
   *     Nur in tea-1.1/docs: READ ME
   *     diff -ru tea-1.0/pot.c tea-1.1/pot.c
   */
  private isRemarkOfDiff(at: number): boolean {
    const { lines, from, before, after } = this;
    const names = (after ?? before)?.inputLine ?? 0;
    const [command, text] = [lines.string(names - 2), lines.string(at)];
    if (!command.startsWith("diff ") || text.startsWith("#") || this.within === "message") return false;
    const isBetween = before && after && at === from && /^diff (?:\S+ ){0,9}-\w*r/.test(command);
    if (isBetween && this.endsWith(at, ["prose", "preamble", "only-in"])) return true;
    const folders = [names - 1, names].flatMap((line) => /^... "?([^/\t]+)\//.exec(lines.string(line))?.[1] ?? []);
    const named = (part = ""): number => folders.filter((folder) => part.includes(` ${folder}/`)).length;
    return (
      (named(text) === 2 && folders[0] !== folders[1]) ||
      named(/^[^ :]+ [^ :]+ [^:]+: /.exec(text)?.[0].replace(/ ?: $/, "/")) > 0
    );
  }

  /** Whether the gap has only a few more lines from here on, all of these kinds. */
  private endsWith(from: number, kinds: LineKind[]): boolean {
    const end = Math.min(this.to, from + LONGEST_HEADER);
    for (let at = from; at < end; at++) if (!kinds.includes(kindOf(this.lines, at))) return false;
    return end === this.to;
  }
}

/** The parts of an input that look like changes, and that are no part of any of its files' patches. */
export function leftOutOf(parsed: Parsed): LeftOut[] {
  const { files, lines, messages } = parsed;
  const messageEnds = new Map(messages.map(({ start, end }) => [start, end]));
  const parts: LeftOut[] = [];
  for (let index = 0; index <= files.length; index++) {
    const [before, after] = [index > 0 ? files[index - 1] : undefined, files.at(index)];
    const [from, to] = [before?.lastLine ?? 0, after ? after.inputLine - 1 : lines.count];
    // `diff -r` puts one line above each file.
    if (from === to || (after && from + 1 === to && kindOf(lines, from) === "preamble")) continue;
    for (const part of new Gap(parsed, from, to, before, after).account(messageEnds)) parts.push(part);
  }
  if (!parts.some(({ kind }) => kind === "described")) return parts;
  const known = new Set(Array.from({ length: lines.count }, (_each, at) => lines.string(at)));
  return parts.filter(({ kind, at }) => kind !== "described" || !isRepeat(lines, at, known));
}

/** A warning for each part that is left out of the input called `name`. */
export function leftOutWarnings(parsed: Parsed, name: ByteString): ByteString[] {
  return leftOutOf(parsed).map(({ kind, at }) => {
    const shown = (): ByteString => visible(b`${trimEnd(parsed.lines.string(at), "\r\n")}\n`);
    return b`${name}:${parsed.ownLine(at + 1)}: ${fromText(SENTENCES[kind]).replace("%", shown)}`;
  });
}
