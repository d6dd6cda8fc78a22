/*
 * `--save`. arguments.ts says which patch and which paths are meant. edits.ts plans the series on the clean files, takes
 * whatever the files on disk have beyond the result for an edit, and moves each edit down to the target patch.
 * rewrite.ts rewrites that patch, and checks that the new series gives the files on disk. Only then is anything written.
 */
import { mkdirSync, rmSync } from "node:fs";
import { b, type ByteString, toText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { containingFolder, isWithin, joinPath } from "../../base/paths";
import type { Input } from "../../queue/inputs";
import type { PatchRecord } from "../../queue/patch-record";
import { appendToSeries } from "../../queue/series";
import { systemPath } from "../../repo/system-path";
import { unapply, versionsAfter } from "../../sync/history";
import type { SyncedQueue } from "../../sync/record";
import { findUnsaved } from "../../sync/unsaved";
import type { SideFile } from "../../write/side-files";
import type { Run } from "../run";
import { appliedBy } from "../sync/plan";
import { type Applied, filesOfOther, readRecorded, readSeries, recordMaker } from "../sync/recorded";
import { pathsOfSeries, replay } from "../sync/replay";
import { UNCHANGED } from "../sync/report";
import { findTarget, scopeOf } from "./arguments";
import { type Edits, findEdits, type Saving } from "./edits";
import { listOf, needsBase, Refusal } from "./refusal";
import { rewriteSeries } from "./rewrite";

/** A path that the user named must be there, or have been, and must have something to be compared with. */
function checkNamed({ run, scope, known }: Saving, uncompared: ByteString[]): void {
  for (const path of scope.named) {
    const wasThere = [...known.keys()].some((each) => isWithin(each, path));
    if (!wasThere && !run.workspace.disk.probe(path).mode) throw new Fatal(b`'${path}' matches no file`);
  }
  const unknown = uncompared.filter((path) => scope.named.includes(path));
  if (unknown.length > 0) throw new Refusal(b`there is nothing to compare ${listOf(unknown)} with`, needsBase(run));
}

/** What another series has done to the tree is no edit, so it is taken out of each file before that is compared. */
function leaveOutOtherQueues({ run, known, scope }: Saving, others: SyncedQueue[]): void {
  for (const queue of others) {
    for (const [path, history] of filesOfOther(run, queue)) {
      const file = known.get(path);
      if (!file || !scope.includes(path) || unapply(history, file.clean).present.length > 0) continue;
      const { rest, clashing } = unapply(history, file.now);
      if (clashing.length > 0)
        throw new Refusal(b`${path}: the edited lines belong to ${queue.patches[clashing[0]].name} of ${queue.series}`);
      known.set(path, { ...file, now: rest });
    }
  }
}

function tellOfUncompared({ run, scope, known }: Saving, uncompared: ByteString[]): void {
  const hasUntracked = [...known].some(([path, { source }]) => source !== "HEAD" && scope.includes(path));
  if (uncompared.length > 0) {
    run.warn(b`not saved, with nothing to compare with: ${listOf(uncompared)}`);
    run.hint([needsBase(run)]);
  } else if (hasUntracked && run.options.given.base === undefined) {
    run.transcript.note(
      b`of untracked files, only those that --sync has patched were compared; --base compares the rest`,
    );
  }
}

/** What `--sync` would have recorded. A patch that was found in the tree is not ours to take off, amended or not. */
async function appliedOf(
  { run, known }: Saving,
  { paths: edited, histories, found, top }: Edits,
  inputs: Input[],
): Promise<Applied> {
  const start = versionsAfter(histories, 0);
  for (const [path, version] of versionsAfter(histories, top))
    if (found.includes(path) || (found.length > 0 && edited.includes(path))) start.set(path, version);
  const bases = new Map([...known].map(([path, each]) => [path, { ...each, clean: start.get(path) ?? null }]));
  return appliedBy(run, await replay(run, inputs, start), await pathsOfSeries(run, inputs), bases);
}

/** The patch folder may be new. It is no part of the transaction, so a killed run can leave it behind, empty. */
async function writeInFolder(run: Run, folder: ByteString, files: SideFile[]): Promise<void> {
  const made = mkdirSync(systemPath(folder), { recursive: true });
  try {
    await run.write(true, files);
  } catch (error) {
    if (made !== undefined && error instanceof Fatal) rmSync(made, { recursive: true, force: true });
    throw error;
  }
}

async function saveEdits(run: Run, typed: string[], records: PatchRecord[]): Promise<void> {
  const { workspace, transcript, options } = run;
  const series = readSeries(run);
  const { applied: earlier, others } = readRecorded(run, series);
  const { inputs, target } = findTarget(run, series);
  const isNew = inputs.length > series.inputs.length;
  const scope = scopeOf(run, series, inputs, typed);
  const { byPatch, created } = await pathsOfSeries(run, inputs);
  const search = {
    ...scope,
    seriesPaths: byPatch.flat(),
    created,
    files: earlier?.files ?? new Map<ByteString, never>(),
  };
  const { known, uncompared } = await findUnsaved(search, workspace);
  const saving = { run, inputs, target, byPatch, scope, known, earlier };
  checkNamed(saving, uncompared);
  leaveOutOtherQueues(saving, others);

  const edits = await findEdits(saving);
  if (edits.paths.length === 0 && (isNew || uncompared.length > 0)) {
    const rest = uncompared.length > 0 ? b`, and nothing to compare ${listOf(uncompared)} with` : "";
    const where = scope.copy ? "" : " in the files that git tracks or --sync has patched";
    throw new Refusal(b`there are no edits to save${where}${rest}`, scope.copy ? undefined : needsBase(run));
  }
  records.push(...(await rewriteSeries(saving, edits)).records);
  for (const [index, record] of records.entries())
    [record.outcome, record.state] = ["skipped", index < edits.top ? "applied" : "unapplied"];
  const changed = records.filter(({ input }, index) => input !== inputs[index]);
  tellOfUncompared(saving, uncompared);

  if (changed.length === 0) transcript.progress(b`There are no edits to save.`);
  if (changed.length > 0 && options.applies) {
    const pathOf = ({ file }: Input): ByteString => joinPath(workspace.repository.cwd, file?.path ?? "");
    const files: SideFile[] = changed.map(({ input }) => ({ path: pathOf(input), content: input.load() }));
    const longer = appendToSeries(series.content ?? Buffer.alloc(0), inputs[target].name);
    if (isNew) files.push({ path: joinPath(workspace.repository.root, series.series), content: longer });
    const inTree = records.slice(0, edits.top).map(({ input }) => input);
    files.push(recordMaker(run, series, await appliedOf(saving, edits, inTree), others)());
    transcript.progress(b`Saved ${listOf(edits.paths)} into ${inputs[target].name}.`, true);
    if (!series.content && workspace.repository.folder) transcript.note(b`${series.series} is a new series`);
    for (const { input } of changed.slice(1)) transcript.progress(b`Refreshed ${input.name}.`, true);
    await writeInFolder(run, containingFolder(pathOf(inputs[target])), files);
    for (const record of changed) record.refreshed = true;
  }
  run.ending.saved = { paths: edits.paths.map(toText), patches: changed.map(({ input }) => toText(input.name)) };
}

/** `typed` are the paths that limit what is saved. Returns the exit status. */
export async function save(run: Run, typed: string[], records: PatchRecord[]): Promise<number> {
  try {
    await saveEdits(run, typed, records);
    return 0;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const { message, hint, replayed } = error;
    replayed?.printMessages();
    records.push(...(replayed?.records ?? []));
    run.transcript.error(b`cannot save: ${message}`);
    run.notices.warnings.push(message);
    run.hint([...(hint ? [hint] : []), UNCHANGED]);
    return Math.max(1, replayed?.status ?? 0);
  }
}
