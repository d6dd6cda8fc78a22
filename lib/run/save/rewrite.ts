/* The new bytes of the target patch, and of each later one that no longer applies as it is. */
import { b, type ByteString } from "../../base/bytes";
import { isRegular, REGULAR } from "../../base/mode";
import type { Input } from "../../queue/inputs";
import { rewritePatch } from "../../queue/refresh/rewrite";
import { versionsAfter } from "../../sync/history";
import { isSame, type Version } from "../../sync/version";
import type { Run } from "../run";
import { type Replay, replay, treeWith } from "../sync/replay";
import type { Edits, Saving } from "./edits";
import { listOf, ownedBy, Refusal } from "./refusal";

/** The paths that a replay leaves other than wanted. Under core.fileMode=false, the execute bit is nobody's edit. */
function wrongPaths({ workspace }: Run, { histories }: Replay, wanted: Map<ByteString, Version>): ByteString[] {
  const asCompared = (version: Version): Version =>
    version && isRegular(version.mode) && !workspace.settings.fileMode ? { ...version, mode: REGULAR } : version;
  return [...versionsAfter(histories)].flatMap(([path, version]) =>
    isSame(asCompared(version), asCompared(wanted.get(path) ?? null)) ? [] : path,
  );
}

async function rewriteOne({ run, inputs, target, byPatch }: Saving, edits: Edits, index: number): Promise<Input> {
  const input = inputs[index];
  const shared = index > target ? byPatch[index].find((path) => edits.paths.includes(path)) : undefined;
  if (index === target ? edits.paths.length === 0 : shared === undefined) return input;
  const [before, after] = [index, index + 1].map((count) => versionsAfter(edits.histories, count));
  const asItIs = shared === undefined ? undefined : await replay(run, [input], before);
  if (asItIs?.status === 0 && wrongPaths(run, asItIs, after).length === 0) return input;

  const setup = run.setupFor(input, treeWith(run, before));
  const change = { setup, after: treeWith(run, after), paths: index === target ? edits.paths : [] };
  const result = await rewritePatch(input.file?.load() ?? input.load(), change, run.workspace.repository);
  if (result.kind === "refused") throw new Refusal(b`${input.name} can't be rewritten: ${result.reason}`);
  if (result.kind === "exact") return input;
  if (shared !== undefined && result.leftOut.length > 0) throw ownedBy(shared, input.name);
  if (result.kind === "empty") throw new Refusal(b`nothing would be left of ${input.name}; take it out of the series`);
  for (const warning of result.warnings) run.warn(warning);
  const load = (): Buffer => result.bytes;
  return { ...input, load, file: input.file && { ...input.file, load } };
}

/** Returns the replay of the new series, which must give the edited files. */
export async function rewriteSeries(saving: Saving, edits: Edits): Promise<Replay> {
  const rewritten: Input[] = [];
  for (const index of saving.inputs.keys()) rewritten.push(await rewriteOne(saving, edits, index));
  const replayed = await replay(saving.run, rewritten, versionsAfter(edits.histories, 0));
  if (replayed.status !== 0) throw new Refusal(b`the series would no longer apply`, undefined, replayed);
  const wrong = wrongPaths(saving.run, replayed, versionsAfter(edits.histories));
  if (wrong.length === 0) return replayed;
  const cause = saving.run.options.plan.whitespace === "fix" ? ", since its white space is to be fixed" : "";
  throw new Refusal(b`the series would not give ${listOf(wrong)} as you left it${cause}`, undefined, replayed);
}
