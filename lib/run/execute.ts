/*
 * run/ is the driver. One call goes from here through options/, which checks and resolves them, and gather.ts, which
 * finds the patches, to all-patches.ts. That takes each through turns.ts and one-patch.ts, and has writer.ts write the
 * plans. queue/ adds what a queue needs to refresh, stop and go on, sync/ is `--sync`, and save/ is `--save`.
 */
import { discover, type Repository } from "../repo/discovery/repository";
import { realPath, statIfPresent } from "../repo/system-path";
import { Workspace } from "../repo/workspace";
import type { ApplyResult } from "../report/document";
import { asJson, hintReport } from "../report/json";
import type { Transcript } from "../report/transcript";
import { b, toText } from "../base/bytes";
import { codeOf, describeError, Fatal, UsageError } from "../base/errors";
import { hintsForError } from "../hints/fixed-hints";
import { takePatches } from "./all-patches";
import type { PatchSource } from "../queue/inputs";
import { gatherPatches } from "./gather";
import { firstCall, resumes } from "./queue/resume";
import { abortQueue } from "./queue/undo";
import type { CommandOptions } from "./options/options";
import type { Notices, PatchRecord } from "../queue/patch-record";
import { recoverRuns } from "./recovery";
import { resolveDisplay, resolveOptions } from "./options/resolve";
import { type Observer, diagnosticsInto, Run } from "./run";
import { clearDeadLocks, withSyncLock } from "../sync/lock";
import { syncRecordPath } from "../sync/record";
import { takeOffSynced } from "./sync/before-refresh";
import { hasNothingToSync } from "./sync/queue-name";
import { save } from "./save/save";
import { sync } from "./sync/sync";
import { withTreeMutex } from "./tree-mutex";
import { withTypedPaths } from "./options/typed-paths";
import { validate } from "./options/validate";

export interface Request {
  options: CommandOptions;
  /** Whether patches were named, whether all of them are files, and the patches. They are asked for only once the options have passed. */
  hasPatches: boolean;
  hasOnlyFiles: boolean;
  sources(): PatchSource[];
  transcript: Transcript;
  observer: Observer;
  /** Whether messages go to a terminal. */
  isTerminal?(): boolean;
}

/** The result of a run that an error ended. Nothing, not even a bug, gets past as an exception. */
export function failure(error: unknown, transcript?: Transcript): ApplyResult {
  const label = codeOf(error) === undefined ? "unexpected error: " : "";
  const fatal = error instanceof Fatal ? error : new Fatal(b`${label}${describeError(error)}`, "fatal");
  transcript?.[fatal.label](fatal.message);
  const hints = hintsForError(fatal);
  for (const hint of hints) transcript?.hint(hint);
  return {
    version: 1,
    exitCode: fatal instanceof UsageError ? 129 : 128,
    ok: false,
    error: toText(fatal.message),
    ...(hints.length > 0 && { hints: asJson(hints.map(hintReport)) }),
    patches: [],
  };
}

type Ending = Pick<ApplyResult, "exitCode" | "recovered"> & Run["ending"];

/** Whether the call refreshes a whole series in a work tree that has a record of `--sync`. */
function refreshesSynced({ options: { given, plan }, workspace }: Run): boolean {
  const isWhole = plan.filters.length === 0 && (plan.folder === "" || given.relative === true);
  const isPlain = !plan.index && !plan.intentToAdd && !plan.reverse;
  const starts = given.refresh === true && given.series !== undefined && !resumes(given);
  return starts && isWhole && isPlain && statIfPresent(syncRecordPath(workspace.repository)) !== undefined;
}

/** The calls that use the record of `--sync`, and so take turns. */
function withRecord(run: Run, request: Request, records: PatchRecord[]): Promise<number> {
  const { given } = run.options;
  const paths = request.hasPatches ? request.sources().flatMap((each) => ("path" in each ? each.path : [])) : [];
  run.observer.beforeWriting?.();
  return withSyncLock(run.workspace.repository, async () => {
    run.writer.prepare();
    if (given.sync) return sync(run, records);
    if (given.save !== undefined) return save(run, paths, records);
    return (await takeOffSynced(run)) ? takePatches(run, await gatherPatches(run, [], records)) : 1;
  });
}

async function runIn(found: Repository, request: Request, records: PatchRecord[], notices: Notices): Promise<Ending> {
  const { transcript } = request;
  const given = withTypedPaths(request.options, found.settings);
  given.signal?.throwIfAborted();
  const { options, repository, stopped } = resumes(given)
    ? firstCall(given, found)
    : { options: given, repository: found };
  const resolved = resolveOptions(options, repository, (message) => transcript.warning(message));
  transcript.display = resolveDisplay(options, repository, () => request.isTerminal?.() ?? false);
  if (options.recover) clearDeadLocks(repository);
  if (options.recover) return recoverRuns(repository, options.unsafePaths ?? false, transcript);
  const isBrief = !request.observer.wantsDetails && !options.status;
  if (options.sync && isBrief && hasNothingToSync(options, repository)) return { exitCode: 0 };

  const { index, intentToAdd } = resolved.plan;
  const workspace = new Workspace(
    repository,
    index || intentToAdd,
    diagnosticsInto(transcript, notices),
    resolved.isQueue,
  );
  const run = new Run(workspace, resolved, transcript, request.observer, notices);
  try {
    if (options.sync || options.save !== undefined || refreshesSynced(run))
      return { exitCode: await withRecord(run, request, records), ...run.ending };
    if (stopped && options.abort) await abortQueue(run, stopped);
    const sources = stopped?.sources ?? (options.series === undefined ? request.sources() : []);
    const exitCode = options.abort ? 0 : await takePatches(run, await gatherPatches(run, sources, records, stopped));
    return { exitCode, ...run.ending };
  } catch (error) {
    transcript.retract();
    throw error;
  } finally {
    await run.writer.close().finally(() => workspace.close());
  }
}

function run(request: Request, records: PatchRecord[], notices: Notices): Promise<Ending> {
  const { options } = request;
  validate(options, request.hasPatches);
  if (options.refresh && options.series === undefined && !request.hasOnlyFiles)
    throw new UsageError(b`option '--refresh' needs patch files to rewrite: name them, or use --series`);
  if (options.save !== undefined && request.hasPatches && !request.hasOnlyFiles)
    throw new UsageError(b`option '--save' takes paths, not patches`);
  const repository = discover({ cwd: options.cwd ?? ".", env: options.env ?? process.env, signal: options.signal });
  return withTreeMutex(realPath(repository.root), () => runIn(repository, request, records, notices));
}

function isBadInput({ error }: PatchRecord): boolean {
  return error !== undefined && error.code !== "misfit" && error.code !== "partial";
}

/** One whole run, for the command and the library alike. */
export async function execute(request: Request): Promise<ApplyResult> {
  const records: PatchRecord[] = [];
  const notices: Notices = { hints: [], warnings: [] };
  let result: ApplyResult;
  try {
    const { exitCode, ...ending } = await run(request, records, notices);
    const error = exitCode === 128 ? records.findLast(isBadInput)?.error?.message : undefined;
    result = { version: 1, exitCode, ok: exitCode === 0, error, patches: [], ...ending };
  } catch (error) {
    result = failure(error, request.transcript);
  }
  request.transcript.flush();
  if (!request.observer.wantsDetails) return result;
  if (notices.hints.length > 0) result.hints = [...notices.hints.map(hintReport), ...(result.hints ?? [])];
  if (notices.warnings.length > 0) result.warnings = notices.warnings.map(toText);
  return asJson({ ...result, patches: records.map((record) => record.toResult()) });
}
