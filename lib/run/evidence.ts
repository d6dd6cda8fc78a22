import type { HunkResult } from "../hunk/apply-hunks";
import { changesMode, pathOf } from "../patch/model";
import type { FileResult } from "../plan/result";
import type { PatchState } from "../report/document";
import { hasId } from "../text/object-id";
import { type Attempt, type Context, isReadable, resultsByLine, trouble, vary } from "./attempt";
import { readPatch } from "./reading";

/** What one part of a patch says about it. A part that fits both ways can at most lean to one. */
type Verdict = "done" | "to do" | "stuck" | "likely done" | "likely to do";

/** How a patch stands in a tree, and the two trials that show it. */
export interface Evidence {
  state: PatchState;
  forward: Attempt;
  backward: Attempt;
}

function byFit(forward: boolean, backward: boolean, ifBoth: () => Verdict): Verdict {
  if (forward && backward) return ifBoth();
  return forward ? "to do" : backward ? "done" : "stuck";
}

/** The side that is where it should be wins; failing that the nearer, and then the longer, as the less likely accident. */
function weigh(forward: HunkResult, backward: HunkResult): Verdict {
  const [ahead, back] = [forward, backward].map((result) =>
    result.outcome === "applied" ? Math.abs(result.offset) : 0,
  );
  const { oldCount, newCount } = forward.hunk;
  // An empty side fits anywhere, and so shows nothing.
  if (oldCount === 0) return back === 0 ? "done" : "likely done";
  if (newCount === 0) return ahead === 0 ? "to do" : "likely to do";
  if (ahead !== back && Math.min(ahead, back) === 0) return back === 0 ? "done" : "to do";
  return (ahead - back || newCount - oldCount) > 0 ? "likely done" : "likely to do";
}

function modeVerdict({ written, file }: FileResult, { tree, plan, outside }: Context): Verdict {
  const paths = [pathOf(file), file.oldPath ?? ""];
  const mode = paths.map((path) => (plan.index ? tree.entry(path) : tree.probe(path))?.mode).find(Boolean);
  if (!plan.index && !outside.settings.fileMode) return "likely done";
  return mode === undefined ? "stuck" : mode === written.newMode ? "done" : "to do";
}

function verdictsOf(forward: FileResult, backward: FileResult, context: Context): Verdict[] {
  const { file } = forward;
  const gives = ({ failure, content, file: { newId } }: FileResult): boolean =>
    !failure && hasId(content, newId, context.outside.settings.hash);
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
  if (changesMode(forward.written)) verdicts.push(modeVerdict(forward, context));
  return verdicts;
}

function stateOf(verdicts: Verdict[], forward: Attempt, backward: Attempt): PatchState {
  const count = (wanted: Verdict): number => verdicts.filter((verdict) => verdict === wanted).length;
  const open = count("to do") + count("stuck") > 0;
  if (count("done") > 0 && open) return "partial";
  const leansDone = !open && count("likely done") > 0 && count("likely done") >= count("likely to do");
  if ((count("done") > 0 || leansDone) && trouble(backward) === 0) return "applied";
  return trouble(forward) === 0 ? "unapplied" : "conflict";
}

/** Tries a patch both ways. Nothing is merged: a patch that needs a merge is in conflict. */
export function gatherEvidence(bytes: Buffer, context: Context): Promise<Evidence> {
  return context.quietly(async () => {
    // A patch that was applied with its whitespace fixed is only found again that way.
    const whitespace = context.plan.whitespace === "fix" ? "fix" : "nowarn";
    const plain = { ...vary(context, { misfit: "fail", whitespace }), mayPlan: () => true };
    const forward = await readPatch(bytes, plain);
    const backward = await readPatch(bytes, vary(plain, { reverse: !plain.plan.reverse, undoCopies: true }));
    if (!isReadable(forward.parsed)) return { state: "unapplied", forward, backward };
    const undone = resultsByLine(backward);
    const verdicts = (forward.plan?.files ?? []).flatMap((result) => {
      const reversed = undone.get(result.file.inputLine);
      return reversed ? verdictsOf(result, reversed, plain) : byFit(!result.failure, false, () => "to do");
    });
    return { state: stateOf(verdicts, forward, backward), forward, backward };
  });
}
