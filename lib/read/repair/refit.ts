/* Repairs that need the files. Each looks at what came of a reading, and edits the patch's text for another try. */
import type { ByteString } from "../../base/bytes";
import type { Parsed } from "../../patch/parse";
import { failureCount, isReadable, type Trial, type TrialSetup } from "../../plan/trial";
import type { Search } from "../search";

/** Replaces `count` lines of the patch, from `line` on. Lines count from 1. */
export interface Edit {
  line: number;
  count: number;
  text: Buffer;
  /** Set for a hunk whose line number is as doubtful as it was. */
  isNumberStillUnsure?: boolean;
}

interface Rewrite {
  edits: Edit[];
  repairs: ByteString[];
  /** Gives a reason to reject what comes of the edits. */
  check?(trial: Trial): ByteString | undefined;
  refusal?: undefined;
}

/** Returns no edits if the trial shows no sign of its kind of damage, and a refusal if that can't be undone. */
export type Refit = (trial: Trial, setup: TrialSetup) => Rewrite | { refusal: ByteString } | undefined;

/** A change that builds on an earlier one to the same file can only be restored once that one fits. */
const MOST_ROUNDS = 40;

/** The patch with the edits made. The other hunks keep the line ends that were chosen for them. */
function edited({ lines, files }: Parsed, edits: Edit[]): Buffer {
  const all = new Map<number, Edit>();
  for (const { hunks } of files) {
    for (const { inputLine, lines: own } of hunks)
      all.set(inputLine, { line: inputLine, count: own.count, text: own.slice(0, own.count) });
  }
  for (const edit of edits) all.set(edit.line, edit);
  const parts: Buffer[] = [];
  let at = 0;
  for (const { line, count, text } of [...all.values()].sort((one, other) => one.line - other.line)) {
    parts.push(lines.slice(at, line - 1), text);
    at = line - 1 + count;
  }
  return Buffer.concat([...parts, lines.slice(at, lines.count)]);
}

/** A hunk keeps its number, and the mark of a repaired header, unless it has been rewritten for its exact place. */
function copyHunkNumbers(before: Parsed, after: Parsed, edits: Edit[]): void {
  const rewritten = new Set(edits.flatMap(({ line, isNumberStillUnsure }) => (isNumberStillUnsure ? [] : line)));
  for (const [file, { hunks }] of after.files.entries()) {
    for (const [index, hunk] of hunks.entries()) {
      const old = before.files.at(file)?.hunks.at(index);
      if (old)
        Object.assign(hunk, { number: old.number, header: rewritten.has(old.inputLine) ? undefined : old.header });
    }
  }
}

/** Takes each refit for as long as it helps. A `refusal` on the result means that it is in doubt. */
export function* refit(first: Trial, refits: Refit[], setup: TrialSetup, read: (bytes: Buffer) => Parsed): Search {
  let trial = first;
  for (let round = 0, last = undefined; round < MOST_ROUNDS && trial !== last; round++) {
    last = trial;
    for (const each of refits) {
      const rewrite = isReadable(trial.parsed) ? each(trial, setup) : undefined;
      if (rewrite?.refusal !== undefined) return { ...trial, refusal: rewrite.refusal };
      if (!rewrite?.edits.length) continue;
      const parsed = read(edited(trial.parsed, rewrite.edits));
      copyHunkNumbers(trial.parsed, parsed, rewrite.edits);
      const next: Trial = yield { parsed, repairs: [...new Set([...trial.repairs, ...rewrite.repairs])] };
      const refusal = rewrite.check?.(next);
      if (refusal) return { ...trial, refusal };
      if (failureCount(next) <= failureCount(trial)) trial = next;
    }
    if (failureCount(trial) === 0) break;
  }
  return trial;
}
