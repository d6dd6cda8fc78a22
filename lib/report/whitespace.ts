import type { HunkResult } from "../hunk/result";
import type { WhitespaceError } from "../hunk/whitespace/check";
import type { WhitespaceAction } from "../plan/options";
import { b, type ByteString, fromText, plural } from "../base/bytes";
import type { Transcript } from "./transcript";

const SHOWN = 5;

/** The one whitespace error that shows only once a hunk has its place. */
export function blankAtEofError(result: HunkResult): WhitespaceError | undefined {
  if (result.outcome !== "applied" || result.blankAtEof === undefined) return undefined;
  return { line: result.blankAtEof, problems: ["new blank line at EOF"], text: b`+` };
}

/** Shows the first few whitespace errors of a run, and counts them all. */
export class WhitespaceTally {
  fixedLines = 0;
  private errors = 0;

  constructor(
    private readonly transcript: Transcript,
    private readonly action: WhitespaceAction,
  ) {}

  add(input: ByteString, { line, problems, text }: WhitespaceError): void {
    if (++this.errors <= this.limit)
      this.transcript.progress(b`${input}:${line}: ${fromText(problems.join(", "))}.\n${text}`);
  }

  summarise(applied: boolean): void {
    const { transcript, errors, fixedLines } = this;
    if (errors === 0) return;
    if (errors > this.limit) transcript.warning(b`squelched ${plural(errors - this.limit, "whitespace error")}`);
    const added = b`${plural(errors, "line adds", "lines add")} whitespace errors.`;
    if (this.action.startsWith("error")) transcript.error(added);
    else if (fixedLines > 0 && applied)
      transcript.warning(b`${plural(fixedLines, "line")} applied after fixing whitespace errors.`);
    else transcript.warning(added);
  }

  private get limit(): number {
    return this.action === "error-all" ? Infinity : SHOWN;
  }
}
