/*
 * For a patch that stops: whether the tree has most likely taken its change in another form, edited since, spaced
 * differently or without its comments. Lines are compared as runs of three tokens, so an edited line counts in part:
 *
 *     +scrub_filter(k->spout, SOFT_BRUSH);      in the patch
 *      scrub_filter (k->spout, k->brush);       in the file, which has 6 of its 9 runs
 *
 * The constants were tuned on the queues of the `tuning` set in scripts/accuracy.
 */
import { b, type ByteString } from "../base/bytes";
import { countBelow } from "../base/sorted";
import { Lines } from "../base/lines";
import { visible } from "../base/visible";
import type { Verdict } from "../hunk/judge/verdict";
import type { HunkResult } from "../hunk/result";
import { hasConflictMarkers } from "../merge/markers";
import { addedMarker, type Hunk, hunkNumber, pathOf, sourceOf } from "../patch/model";
import { type FileResult, isUnfinished, type Plan } from "../plan/result";
import type { Snapshot } from "../plan/snapshot";
import type { Hint } from "./hint";

/** The share of the patch's new runs that the tree must have, within so many lines of their hunks' places. */
const LEAST_SHARE = 0.55;
const REACH = 10;
/** One run, such as `main ( )`, is easily there by chance. */
const FEWEST_RUNS = 2;
const HUNKS_SHOWN = 3;
const LINES_SHOWN = 6;
/** Only the start of a longer line is compared. */
const LONGEST_LINE = 1000;
const COMMENT = /^[ \t]*(?:#[ \t\r\n]|\/[/*]|\*[ \t\r\n/])/;

/** A line of fewer than three tokens is one run. */
function runsOf(line: string): string[] {
  const tokens = line.slice(0, LONGEST_LINE).match(/[\w\x80-\xff]+|[^ \t\r\n]/g) ?? [];
  if (tokens.length < 3) return /\w/.test(line) ? [tokens.join(" ")] : [];
  return tokens.slice(2).map((token, at) => `${tokens[at]} ${tokens[at + 1]} ${token}`);
}

/** The runs that only a hunk's added lines have. Its comments count only if it adds nothing else. */
function newRuns(hunk: Hunk): string[] {
  const [added, old]: string[][] = [[], []];
  for (let at = 1; at < hunk.lines.count; at++)
    (hunk.lines.first(at) === addedMarker(hunk) ? added : old).push(hunk.lines.string(at).slice(1));
  const code = added.filter((line) => /\w/.test(line) && !COMMENT.test(line));
  const known = new Set(old.flatMap(runsOf));
  return [...new Set((code.length > 0 ? code : added).flatMap(runsOf))].filter((run) => !known.has(run));
}

/** What goes in cleanly is missing, and what has two places may have been found in a twin. */
function mayBeThere(result: HunkResult | undefined): boolean {
  const verdict = result?.verdict;
  if (verdict?.kind === "ambiguous") return verdict.places.length === 1;
  return verdict?.kind !== "absent" || verdict.partly === true;
}

/**
 * Of each run that the file has near the hunk's place, the nearest line. `found` has all the lines of each run. A hunk
 * with no place is looked for around its rarest run.
 */
function linesNearPlace(found: number[][], hunk: Hunk, verdict: Verdict | undefined): number[] {
  if (found.length === 0) return [];
  const half = hunk.lines.count / 2;
  const start = verdict && ("line" in verdict ? verdict.line : "places" in verdict ? verdict.places[0] : undefined);
  const [rarest] = found.reduce((best, lines) => (lines.length < best.length ? lines : best));
  const centre = start === undefined ? rarest : start + half;
  const distance = (line: number): number => Math.abs(line - centre);
  const nearest = found.map((lines) => {
    const next = Math.min(countBelow(lines, centre), lines.length - 1);
    return next > 0 && distance(lines[next - 1]) < distance(lines[next]) ? lines[next - 1] : lines[next];
  });
  return nearest.filter((line) => distance(line) <= half + REACH).sort((one, other) => distance(one) - distance(other));
}

function compare(result: FileResult, tree: Snapshot): { total: number; found: number; shown: ByteString[] } {
  const { declared, hunks } = result;
  const content = tree.read(sourceOf(declared)) ?? tree.read(pathOf(declared));
  // The markers of an earlier run hold the patch's own lines.
  const file = Lines.of(content && !hasConflictMarkers(content) ? content : Buffer.alloc(0));
  const wanted = declared.hunks.map(newRuns);
  const linesWith = new Map(wanted.flat().map((run) => [run, [] as number[]]));
  for (let line = 0; line < file.count; line++)
    for (const run of runsOf(file.string(line))) linesWith.get(run)?.push(line);

  const tally = { total: 0, found: 0, shown: [] as ByteString[] };
  wanted.forEach((runs, index) => {
    const anywhere = runs.map((run) => linesWith.get(run) ?? []).filter((lines) => lines.length > 0);
    const found = linesNearPlace(anywhere, declared.hunks[index], hunks.at(index)?.verdict);
    tally.total += runs.length;
    if (!mayBeThere(hunks.at(index)) && !declared.creates) return;
    tally.found += found.length;
    if (found.length === 0 || !isUnfinished(result) || hunks.at(index)?.verdict?.kind === "present") return;
    if (tally.shown.length === HUNKS_SHOWN) return;
    const title = b`These lines of ${pathOf(declared)} look like hunk #${hunkNumber(declared.hunks[index], index)}:`;
    const shown = [...new Set(found)].slice(0, LINES_SHOWN).sort((one, other) => one - other);
    const lines = shown.map((line) => b`  ${line + 1}: ${visible(file.string(line))}`);
    tally.shown.push([title, ...lines].join("\n"));
  });
  return tally;
}

/** `plan` is that of a merge, and `tree` must not have it laid over it yet. */
export function probablyApplied(plan: Plan | undefined, tree: Snapshot): Hint[] {
  if (!plan?.files.some(isUnfinished)) return [];
  const files = plan.files.map((result) => compare(result, tree));
  const sum = (key: "total" | "found"): number => files.reduce((total, file) => total + file[key], 0);
  if (sum("found") < FEWEST_RUNS || sum("found") < sum("total") * LEAST_SHARE) return [];
  const lines = [
    b`The patch is probably ${plan.files[0].declared.reversed ? "undone" : "applied"} already, in another form.`,
    ...files.flatMap(({ shown }) => shown).slice(0, HUNKS_SHOWN),
    b`If it is, drop the patch. In a queue that has stopped at it, --drop does that.`,
  ];
  return [{ code: "probably-applied", text: lines.join("\n") }];
}
