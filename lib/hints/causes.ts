import { isRejected } from "../hunk/result";
import { hunkNumber, sourceOf } from "../patch/model";
import type { FileResult } from "../plan/result";
import { describeMismatch, describePlaces, type Difference, differenceOf } from "./mismatch";
import { b, type ByteString } from "../base/bytes";
import { isAbsent } from "../plan/snapshot";
import type { TrialSetup } from "../plan/trial";
import type { Hint } from "./hint";

/** Why one file doesn't fit. */
export interface Cause {
  hints: Hint[];
  /** How the first line that differs does so; "none" if the hunk's lines are all there, but it may not use them. */
  difference?: Difference | "none";
}

const HUNKS_LOOKED_AT = 100;

const SUMMARIES: Record<Exclude<Difference, "text">, ByteString> = {
  "line-ends": b`Only the line ends differ there.`,
  whitespace: b`Only whitespace differs there.`,
  bom: b`Only a byte-order mark differs there.`,
  encoding: b`The patch is in another encoding than the file. Convert one of them, with iconv for example.`,
};

async function indexMismatch(path: ByteString, setup: TrialSetup): Promise<Hint> {
  const { tree, repo } = setup;
  const [staged, found] = [await tree.readEntry(path), setup.tree.read(path)];
  const sameMode = tree.entry(path)?.mode === tree.probe(path).mode;
  if (staged && found && sameMode && staged.equals(await repo.toRepository(path, found, false))) {
    const text = b`${path} was only touched since it was staged. 'git update-index --refresh' lets git see that.`;
    return { code: "stale-index", text };
  }
  return { code: "unstaged-changes", text: b`${path} has changes that are not staged. Stage or stash them first.` };
}

function isDeletedFromDisk(path: ByteString, { tree }: TrialSetup): boolean {
  return isAbsent(tree.probe(path)) && tree.entry(path)?.intentToAdd === false;
}

export async function causeOf(result: FileResult, setup: TrialSetup): Promise<Cause> {
  const path = sourceOf(result.file);
  if (result.failure?.reason === "index-mismatch") return { hints: [await indexMismatch(path, setup)] };
  const isUnmoved = !result.declared.deletes && !result.declared.move;
  if (result.failure?.reason === "missing" && isUnmoved && !setup.plan.index && isDeletedFromDisk(path, setup)) {
    const text = b`${path} is in the index, but not in the work tree. 'git restore' brings it back.`;
    return { hints: [{ code: "deleted-file", text }] };
  }
  if (result.failure?.reason === "exists" && result.file.reversed && result.file.move === "copy") {
    const text = b`The patch made ${path} as a copy, and -R can't undo that. Remove it by hand.`;
    return { hints: [{ code: "reversed-copy", text }] };
  }
  const start = result.hunks.some(isRejected) ? setup.tree.read(path)?.toString("latin1", 0, 2) : "";
  if (!/^(\xff\xfe|\xfe\xff)/.test(start ?? "")) return describeHunk(result);
  const text = b`${path} is in UTF-16, and the patch is in another encoding.`;
  return { hints: [{ code: "encoding", text }], difference: "encoding" };
}

/** Why the file's first failed hunk doesn't fit. */
export function describeHunk({ file, hunks }: FileResult): Cause {
  const path = sourceOf(file);
  const rejected = hunks.filter(isRejected);
  if (rejected.length === 0) return { hints: [] };
  // One that is there already needs no explaining, if another does.
  const hunk = rejected.slice(0, HUNKS_LOOKED_AT).find((each) => each.judge().kind !== "present") ?? rejected[0];
  const label = b`Hunk #${hunkNumber(hunk.hunk, hunks.indexOf(hunk))} of ${path}`;
  if (hunk.places) {
    const cure = hunk.verdict ? "Make the change by hand." : "Give it more context, or the right line number.";
    return { hints: [{ code: "ambiguous", text: b`${label} ${describePlaces(hunk)}. ${cure}` }] };
  }
  const verdict = hunk.judge();
  if (verdict.kind === "present")
    return { hints: [{ code: "hunk-already-there", text: b`${label} is already there, at line ${verdict.line}.` }] };
  const mismatch = hunk.nearest();
  if (file.deletes && mismatch && !mismatch.expected && !mismatch.found)
    return { hints: [{ code: "near-miss", text: b`${path} has more lines than the patch deletes.` }] };
  const hints = [describeMismatch(label, hunk, mismatch)];
  if (!mismatch) return { hints };
  if (!mismatch.expected && !mismatch.found) return { hints, difference: "none" };
  const difference = differenceOf(mismatch);
  if (difference !== "text") hints.push({ code: difference, text: SUMMARIES[difference] });
  return { hints, difference };
}
