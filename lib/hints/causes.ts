import { isRejected } from "../hunk/apply-hunks";
import { sourceOf } from "../patch/model";
import type { FileResult } from "../plan/result";
import { describeMismatch, type Difference, differenceOf } from "./mismatch";
import { b, type ByteString, fromText } from "../base/bytes";
import type { Trial, TrialSetup } from "../plan/trial";

/** Why one file doesn't fit. */
export interface Cause {
  hints: ByteString[];
  /** How the first line that differs does so; "none" if the hunk's lines are all there, but it may not use them. */
  difference?: Difference | "none";
}

const SUMMARIES: Record<Difference, ByteString[]> = {
  "line ends": [b`Only the line ends differ there.`],
  whitespace: [b`Only whitespace differs there.`],
  mark: [b`Only a byte-order mark differs there.`],
  encoding: [b`The patch is in another encoding than the file. Convert one of them, with iconv for example.`],
  text: [],
};

async function indexMismatch(path: ByteString, setup: TrialSetup): Promise<ByteString> {
  const { tree, repo } = setup;
  const [staged, found] = [await tree.readEntry(path), setup.tree.read(path)];
  const sameMode = tree.entry(path)?.mode === tree.probe(path).mode;
  if (staged && found && sameMode && staged.equals(await repo.toRepository(path, found, false))) {
    return b`${path} was only touched since it was staged. 'git update-index --refresh' lets git see that.`;
  }
  return b`${path} has changes that are not staged. Stage or stash them first.`;
}

export async function causeOf({ file, hunks, failure }: FileResult, setup: TrialSetup): Promise<Cause> {
  const path = sourceOf(file);
  if (failure?.reason === "index-mismatch") return { hints: [await indexMismatch(path, setup)] };
  const hunk = hunks.find(isRejected);
  if (!hunk) return { hints: [] };
  const label = b`Hunk #${hunks.indexOf(hunk) + 1} of ${path}`;
  if (hunk.places) {
    const places = fromText(hunk.places.join(" and at line "));
    return { hints: [b`${label} fits both at line ${places}. Give it more context, or the right line number.`] };
  }
  if (/^(\xff\xfe|\xfe\xff)/.test(setup.tree.read(path)?.toString("latin1", 0, 2) ?? "")) {
    return { hints: [b`${path} is in UTF-16, and the patch is in another encoding.`], difference: "encoding" };
  }
  const mismatch = hunk.nearest();
  const hints = describeMismatch(label, hunk, mismatch);
  if (!mismatch) return { hints };
  if (!mismatch.expected && !mismatch.found) return { hints, difference: "none" };
  const difference = differenceOf(mismatch);
  return { hints: [...hints, ...SUMMARIES[difference]], difference };
}

/** What a reading under `--repair` had to mend, to complete "the patch ...". */
export function damageOf({ repairs, parsed, plan }: Trial): ByteString[] {
  const headers = new Set(parsed.files.flatMap((file) => file.hunks.map((hunk) => hunk.header)));
  const applied = (plan?.files ?? []).flatMap(({ hunks }) => hunks.filter((hunk) => hunk.outcome === "applied"));
  const damage = [...repairs];
  if (headers.has("miscounted")) damage.push(b`has wrong line counts in a hunk header`);
  if (headers.has("unnumbered")) damage.push(b`has hunk headers without line numbers`);
  if (applied.some(({ adoptedLineEnds }) => adoptedLineEnds)) damage.push(b`has other line ends than the file`);
  if (damage.length === 0 && applied.some(({ relocated }) => relocated))
    damage.push(b`has a hunk with a wrong line number or too little context`);
  return damage;
}
