import { Committer } from "../repo/commits";
import { refreshIndex } from "../repo/porcelain";
import { discover, type Repository } from "../repo/repository";
import { Workspace } from "../repo/workspace";
import type { ApplyResult } from "../report/document";
import { asJson } from "../report/json";
import type { Transcript } from "../report/transcript";
import { fromText, toText } from "../text/bytes";
import { describeError, Fatal, UsageError } from "../text/fatal";
import { type Input, inputFrom, inputsFromMails, inputsFromSeries, type Source } from "./inputs";
import type { CommandOptions } from "./options";
import { PatchRecord } from "./record";
import { recoverRuns } from "./recovery";
import { resolveDisplay, resolveOptions } from "./resolve";
import { type Observer, Session } from "./session";
import { validate } from "./validate";

export interface Request {
  options: CommandOptions;
  /** Whether patches were named, and the patches. They are asked for only once the options have passed. */
  hasPatches: boolean;
  sources(): Source[];
  transcript: Transcript;
  observer: Observer;
  /** Whether messages go to a terminal. */
  terminal?: boolean;
}

/** The result of a run that an error ended. Nothing, not even a bug, gets past as an exception. */
export function failure(error: unknown, transcript: Transcript): ApplyResult {
  const fatal = error instanceof Fatal ? error : new Fatal(fromText(describeError(error)), "fatal");
  transcript[fatal.label](fatal.message);
  for (const hint of fatal.advice) transcript.hint(hint);
  return {
    version: 1,
    exitCode: fatal instanceof UsageError ? 129 : 128,
    ok: false,
    error: toText(fatal.message),
    patches: [],
  };
}

async function gatherInputs(request: Request, repository: Repository): Promise<Input[]> {
  const { series, reverse = false, commit } = request.options;
  const inputs =
    series === undefined
      ? request.sources().map((source) => inputFrom(source, repository))
      : inputsFromSeries(series, repository, reverse);
  return commit ? inputsFromMails(inputs, repository) : inputs;
}

function prepareCommits(inputs: Input[], repository: Repository): Committer | undefined {
  if (!repository.git) return undefined;
  const committer = new Committer(repository, repository.git);
  committer.checkReady(inputs.flatMap(({ mail }) => mail ?? []));
  refreshIndex(repository);
  return committer;
}

async function run(request: Request, records: PatchRecord[]): Promise<Pick<ApplyResult, "exitCode" | "recovered">> {
  const { options, transcript } = request;
  validate(options, request.hasPatches);
  const repository = discover({ cwd: options.cwd ?? ".", env: options.env ?? process.env, signal: options.signal });
  const resolved = resolveOptions(options, repository, (message) => transcript.warning(message));
  transcript.display = resolveDisplay(options, repository, request.terminal ?? false);
  if (options.recover) return recoverRuns(repository, options.unsafePaths ?? false, transcript);

  const inputs = await gatherInputs(request, repository);
  for (const input of inputs) records.push(new PatchRecord(input));
  const committer = options.commit ? prepareCommits(inputs, repository) : undefined;
  const workspace = new Workspace(repository, resolved.plan.index, transcript);
  try {
    return { exitCode: await new Session(workspace, resolved, transcript, request.observer, committer).run(records) };
  } finally {
    await workspace.close();
  }
}

/** One whole run, for the command and the library alike. */
export async function execute(request: Request): Promise<ApplyResult> {
  const records: PatchRecord[] = [];
  let result: ApplyResult;
  try {
    const { exitCode, recovered } = await run(request, records);
    const error = exitCode === 128 ? records.find((record) => record.error)?.toResult().error?.message : undefined;
    result = { version: 1, exitCode, ok: exitCode === 0, error, patches: [], recovered };
  } catch (error) {
    result = failure(error, request.transcript);
  }
  request.transcript.flush();
  return request.observer.wantsDetails
    ? asJson({ ...result, patches: records.map((record) => record.toResult()) })
    : result;
}
