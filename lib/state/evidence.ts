import type { HunkResult } from "../hunk/result";
import { changesMode, pathOf } from "../patch/model";
import type { PlanOptions } from "../plan/options";
import { type FileResult, isUnfinished } from "../plan/result";
import type { PatchState } from "./patch-state";
import { isBlank } from "../base/lines";
import { hasId, isAbbreviatedId } from "../base/object-id";
import { type Trial, type TrialSetup, isReadable, resultsByLine, failureCount, vary } from "../plan/trial";
import { tryReadings } from "../read/readings";

/** What one part of a patch says about it. A part that fits both ways can at most lean to one. */
type Verdict = "done" | "to do" | "stuck" | "likely done" | "likely to do";

export type Direction = "forward" | "backward";

/** How a patch stands in a tree. */
export interface Evidence {
  state: PatchState;
  /** Not so if the state rests only on parts that fit both ways. */
  certain: boolean;
  /** The input lines of the files that are not seen to be patched. */
  openFiles: number[];
}

function byFit(forward: boolean, backward: boolean, ifBoth: () => Verdict): Verdict {
  if (forward && backward) return ifBoth();
  return forward ? "to do" : backward ? "done" : "stuck";
}

/** For a hunk that fits both ways. The side that is where it should be wins. */
function weigh(forward: HunkResult, backward: HunkResult): Verdict {
  const [ahead, back] = [forward, backward].map((result) => (result.outcome === "applied" ? result.offset : 0));
  const { oldCount, newCount, leading, trailing } = forward.hunk;
  // An empty side fits anywhere, and so shows nothing.
  if (oldCount === 0) return back === 0 ? "done" : "likely done";
  if (newCount === 0) return ahead === 0 ? "to do" : "likely to do";
  if ((ahead === 0) !== (back === 0)) return back === 0 ? "done" : "to do";
  const overlap = Math.abs(ahead - back) < Math.max(oldCount, newCount);
  if (!overlap) return Math.abs(back) <= Math.abs(ahead) ? "likely done" : "likely to do";
  // Without context at one end, the shorter side is just a part of the longer.
  if (leading === 0 || trailing === 0) return newCount >= oldCount ? "likely done" : "likely to do";
  // In repeated lines it would fit again after each run. Only passing over it can be repeated safely.
  return "likely done";
}

function modeVerdict({ declared, file }: FileResult, { tree, plan, repo }: TrialSetup): Verdict {
  const paths = [pathOf(file), file.oldPath ?? ""];
  const mode = paths.map((path) => (plan.index ? tree.entry(path) : tree.probe(path))?.mode).find(Boolean);
  if (!plan.index && !repo.settings.fileMode) return "likely done";
  return mode === undefined ? "stuck" : mode === declared.newMode ? "done" : "to do";
}

function verdictsOf(forward: FileResult, backward: FileResult, setup: TrialSetup): Verdict[] {
  const { file } = forward;
  const gives = ({ failure, content, file: { newId } }: FileResult): boolean =>
    !failure && hasId(content, newId, setup.repo.settings.hash);
  let exact: Verdict | false | undefined;
  /** The blob ids, where they match, settle what fitting can't. */
  const byId = (): Verdict | false =>
    (exact ??= gives(forward) !== gives(backward) && (gives(forward) ? "to do" : "done"));
  const whole = (): Verdict => byId() || "likely to do";
  if (file.creates || file.deletes || file.binary) return [byFit(!forward.failure, !backward.failure, whole)];

  const verdicts = file.hunks.map((_hunk, index) => {
    const [ahead, back] = [forward.hunks.at(index), backward.hunks.at(index)];
    const ifBoth = (): Verdict => byId() || weigh(forward.hunks[index], backward.hunks[index]);
    return byFit(ahead?.outcome === "applied", back?.outcome === "applied", ifBoth);
  });
  const hasFiles = ({ failure }: FileResult): boolean => !failure || failure.reason === "hunks";
  if (file.move) verdicts.push(byFit(hasFiles(forward), hasFiles(backward), whole));
  if (changesMode(forward.declared)) verdicts.push(modeVerdict(forward, setup));
  return verdicts;
}

function stateOf(verdicts: Verdict[], forward: Trial, backward: Trial): PatchState {
  const count = (wanted: Verdict): number => verdicts.filter((verdict) => verdict === wanted).length;
  const open = count("to do") + count("stuck") > 0;
  if (count("done") > 0 && open) return "partial";
  const leansDone = !open && count("likely done") > 0 && count("likely done") >= count("likely to do");
  if ((count("done") > 0 || leansDone) && failureCount(backward) === 0) return "applied";
  return failureCount(forward) === 0 ? "unapplied" : "conflict";
}

/** A context in which any patch is planned, and nothing is merged or refused for its white space. */
export function plainly(setup: TrialSetup, onFailure: PlanOptions["onFailure"] = "fail"): TrialSetup {
  // A patch that was applied with its whitespace fixed is only found again that way.
  const whitespace = setup.plan.whitespace === "fix" ? "fix" : "nowarn";
  return { ...vary(setup, { onFailure, whitespace }), plans: true };
}

export function tryPatch(
  bytes: Buffer,
  setup: TrialSetup,
  direction: Direction,
  onFailure?: PlanOptions["onFailure"],
): Promise<Trial> {
  const turn = direction === "backward" ? { reverse: !setup.plan.reverse, undoCopies: true } : {};
  return setup.quietly(() => tryReadings(bytes, vary(plainly(setup, onFailure), turn)));
}

/** An empty file is as much applied as not. */
export function isEmpty(bytes: Buffer, { parsed }: Trial): boolean {
  return !isReadable(parsed) && isBlank(bytes);
}

/** Whether a patch that fits does so as in the tree that it was made from, so that the other way need not be tried. */
export function fitsExactly({ plan }: Trial, setup: TrialSetup): boolean {
  const isExact = (result: FileResult): boolean => {
    const { file, declared, content, hunks } = result;
    if (changesMode(declared) && modeVerdict(result, setup) !== "to do") return false;
    if (file.creates || file.deletes) return true;
    if (isAbbreviatedId(file.newId)) return hasId(content, file.newId, setup.repo.settings.hash);
    return hunks.every(
      (each) => each.outcome === "applied" && each.offset === 0 && each.leading > 0 && each.trailing > 0,
    );
  };
  return plan?.files.every(isExact) ?? false;
}

/** Tries a patch both ways, but for any trial that has been `made`. A patch that needs a merge is in conflict. */
export async function gatherEvidence(
  bytes: Buffer,
  setup: TrialSetup,
  made: Partial<Record<Direction, Trial>> = {},
): Promise<Evidence> {
  const backward = made.backward ?? (await tryPatch(bytes, setup, "backward"));
  // A trial that fails costs a search of the file, so it is spared where it can't change the answer.
  if (failureCount(backward) === 0 && fitsExactly(backward, setup))
    return { state: "applied", certain: true, openFiles: [] };
  const forward = made.forward ?? (await tryPatch(bytes, setup, "forward"));
  if (!isReadable(forward.parsed)) return { state: "unapplied", certain: true, openFiles: [] };
  const undone = resultsByLine(backward);
  const files = (forward.plan?.files ?? []).map((result) => {
    const line = result.file.inputLine;
    const reversed = undone.get(line);
    const verdicts = reversed ? verdictsOf(result, reversed, setup) : [byFit(!result.failure, false, () => "to do")];
    return { line, verdicts };
  });
  const verdicts = files.flatMap((file) => file.verdicts);
  return {
    state: stateOf(verdicts, forward, backward),
    certain: verdicts.length === 0 || verdicts.some((verdict) => !verdict.startsWith("likely")),
    openFiles: files.flatMap(({ line, verdicts }) => (verdicts.every((each) => each.endsWith("done")) ? [] : line)),
  };
}

/** A patch that was merged fits neither way. It shows in that merging it again changes nothing. */
export async function isMergedIn(bytes: Buffer, setup: TrialSetup, { openFiles }: Evidence): Promise<boolean> {
  const { tree, repo, plan } = setup;
  if (plan.onFailure !== "three-way" && plan.onFailure !== "merge") return false;
  const merged = resultsByLine(await tryPatch(bytes, setup, "forward", plan.onFailure));
  for (const line of openFiles) {
    const result = merged.get(line);
    if (!result || isUnfinished(result) || result.file.move || result.file.deletes) return false;
    const path = pathOf(result.file);
    const mode = (plan.index ? tree.entry(path) : tree.probe(path))?.mode;
    if (mode === undefined || (changesMode(result.declared) && mode !== result.declared.newMode)) return false;
    const stored = plan.index ? await tree.readEntry(path) : tree.read(path);
    const current = stored && !plan.index ? await repo.toRepository(path, stored, false) : stored;
    if (!current?.equals(result.content)) return false;
  }
  return openFiles.length > 0;
}
