import { type AppliedHunk, type HunkResult, isRejected } from "../hunk/result";
import type { WhitespaceError } from "../hunk/whitespace/check";
import { type FilePatch, hunkNumber, pathOf, sourceOf } from "../patch/model";
import type { Parsed } from "../patch/parse";
import { conflictedPaths } from "../plan/mails";
import type { PlanOptions } from "../plan/options";
import { type FileResult, isAlreadyThere, type Plan } from "../plan/result";
import type { Selected } from "../plan/select";
import { b, type ByteString, fromText, plural } from "../base/bytes";
import { quotePath } from "../base/quote";
import { describePlaces } from "../hints/mismatch";
import type { Transcript } from "./transcript";
import { blankAtEofError, WhitespaceTally } from "./whitespace";

type Tally = (error: WhitespaceError) => void;

/** What `--repair` did to place a hunk, if anything. */
export function hunkRepairs(result: HunkResult): string[] {
  const { header } = result.hunk;
  const applied = result.outcome === "applied" ? result : undefined;
  return [
    header === "miscounted" && "recounted its lines",
    header === "unnumbered" && applied && `had no line number, and fits only at line ${applied.line}`,
    header !== "unnumbered" && applied?.relocated && `placed at line ${applied.line}`,
    applied?.adoptedLineEnds && "took the file's line ends",
  ].filter((repair) => typeof repair === "string");
}

function mergedAs(result: HunkResult): "is already there" | "merged" | "merged with conflicts" {
  if (result.verdict?.kind === "present") return "is already there";
  return result.outcome === "merged" && result.conflicts > 0 ? "merged with conflicts" : "merged";
}

/** Tells what happens to a patch, in git's words and git's order. */
export class Narrator {
  readonly whitespace: WhitespaceTally;

  constructor(
    private readonly transcript: Transcript,
    private readonly options: PlanOptions,
    private readonly quoteHighBytes: boolean,
  ) {
    this.whitespace = new WhitespaceTally(transcript, options.whitespace);
  }

  /** What was noticed while reading, in the order of the input's lines. */
  reading(input: ByteString, parsed: Parsed, selected: readonly Selected[]): void {
    const { transcript } = this;
    let warned = 0;
    const warnUpTo = (line: number): void => {
      while (parsed.warnings[warned]?.line <= line) transcript.warning(parsed.warnings[warned++].text);
    };
    selected.forEach(({ file, skipped, whitespace }, index) => {
      for (const error of whitespace.errors) {
        warnUpTo(error.line);
        this.whitespace.add(input, { ...error, line: parsed.ownLine(error.line) });
      }
      warnUpTo(selected[index + 1]?.file.inputLine ?? Infinity);
      if (skipped && !(parsed.unfinished && index === selected.length - 1))
        transcript.detail(b`Skipped patch '${this.name(file)}'.`);
    });
    const { error } = parsed;
    if (error) for (const message of [...error.before, error.message, ...error.after]) transcript.error(message);
  }

  checking(input: ByteString, plan: Plan, { ownLine }: Parsed): void {
    const tally = (error: WhitespaceError): void => this.whitespace.add(input, { ...error, line: ownLine(error.line) });
    for (const result of plan.files) {
      if (this.transcript.isVerbose) this.transcript.detail(b`Checking patch ${this.name(result.declared)}...`);
      for (const remark of result.remarks) {
        if (remark.kind === "hunks") this.hunks(tally, result.file, remark.results);
        else this.transcript[remark.kind](remark.text);
      }
      if (result.isAlreadyThere && !isAlreadyThere(plan))
        this.transcript.progress(b`The change to '${pathOf(result.declared)}' is already there.`);
      if (result.failure || !this.options.repair) continue;
      result.hunks.forEach((hunk, index) => {
        const repairs = hunkRepairs(hunk).join("; ");
        if (repairs)
          this.transcript.note(
            b`repaired hunk #${hunkNumber(hunk.hunk, index)} of ${pathOf(result.file)}: ${fromText(repairs)}`,
          );
      });
    }
  }

  writing(plan: Plan): void {
    for (const result of plan.files) {
      if (!result.failure && !result.isAlreadyThere) this.written(result);
      if (this.options.onFailure !== "merge") continue;
      // Alone, git's error would say that nothing at all has changed.
      if (result.failure && !result.rejectFile && plan.files.some(({ failure }) => !failure))
        this.transcript.progress(b`${pathOf(result.file)} is left as it is; the other files are patched.`, true);
      if (!result.rejectFile) continue;
      const where = b`${result.rejectFile.path}${result.rejectFile.isShared ? ", after what it held" : ""}`;
      this.transcript.progress(b`Its ${result.failure ? "" : "rejected "}hunks are in ${where}.`, true);
    }
    for (const path of conflictedPaths(plan).sort()) this.transcript.progress(b`U ${path}`, true);
  }

  private name({ oldPath, newPath }: FilePatch): ByteString {
    const paths = new Set([oldPath, newPath].filter((path) => path !== undefined));
    return [...paths].map((path) => quotePath(path, this.quoteHighBytes)).join(" => ");
  }

  private hunks(tally: Tally, file: FilePatch, results: HunkResult[]): void {
    const { transcript } = this;
    for (const [index, result] of results.entries()) {
      const number = hunkNumber(result.hunk, index);
      this.whitespace.fixedLines += result.fixedLines;
      if (result.outcome === "applied") this.applied(tally, result, number);
      if (result.outcome === "merged") transcript.detail(b`Hunk #${number} ${mergedAs(result)} at ${result.line}.`);
      if (result.outcome !== "rejected") continue;
      if (transcript.isVerbose)
        transcript.error(b`while searching for:\n${result.preimage.toString("latin1").split("\0", 1)[0]}`);
      transcript.error(b`patch failed: ${sourceOf(file)}:${result.hunk.oldStart}`);
      if (result.places) transcript.error(b`hunk #${number} ${describePlaces(result)}`);
    }
  }

  private applied(tally: Tally, result: AppliedHunk, number: number): void {
    const { hunk, line, leading, trailing } = result;
    const blank = blankAtEofError(result);
    if (blank) tally(blank);
    const offset = hunk.reversed ? -result.offset : result.offset;
    // git says "lines" of -1.
    if (offset !== 0 && this.transcript.isVerbose)
      this.transcript.detail(b`Hunk #${number} succeeded at ${line} (offset ${plural(offset, "line")}).`);
    if (leading === hunk.leading && trailing === hunk.trailing) return;
    this.transcript.progress(b`Context reduced to (${leading}/${trailing}) to apply fragment at ${line}`);
  }

  private written(result: FileResult): void {
    const { transcript } = this;
    if (!result.hasRejects && !transcript.isVerbose) return;
    const name = this.name(result.file);
    if (!result.hasRejects && result.state && result.conflicts > 0) return;
    if (!result.hasRejects) return transcript.detail(b`Applied patch ${name} cleanly.`, true);
    transcript.progress(
      b`Applying patch ${name} with ${plural(result.hunks.filter(isRejected).length, "reject")}...`,
      true,
    );
    if (result.rejectsLost) return transcript.error(result.rejectsLost);
    result.hunks.forEach((each, index) => {
      const { outcome } = each;
      const number = hunkNumber(each.hunk, index);
      const hunk = b`Hunk #${number} ${outcome === "applied" ? (this.options.onFailure === "merge" ? "applied" : "applied cleanly") : mergedAs(each)}.`;
      transcript.progress(outcome === "rejected" ? b`Rejected hunk #${number}.` : hunk, true);
    });
  }
}
