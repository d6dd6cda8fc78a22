/* What the parts of one call of a queue share. */
import { b, type ByteString, fromText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { joinPath } from "../../base/paths";
import { withSlashes } from "../../base/platform";
import type { Trial } from "../../plan/trial";
import type { Input } from "../../queue/inputs";
import type { MailCommits } from "../../queue/mail-commits";
import { type PathStates, statesOf } from "../../queue/path-state";
import type { QueueState, Running } from "../../queue/state";
import type { StoppedQueue } from "../../queue/stopped/format";
import { type Head, isAtOrAfter, readHead } from "../../repo/head";
import type { Run } from "../run";

/** What stays the same through one call of a queue that writes. */
export interface QueueCall {
  run: Run;
  /** The whole queue, with the patches that earlier calls dealt with. */
  inputs: readonly Input[];
  commits?: MailCommits;
  /** Whether the call is `--continue` or `--drop`. */
  isResumed: boolean;
  /** A queue that had stopped in this tree, and that this one will replace. */
  older?: StoppedQueue;
}

/** A patch's trial, its files and `.rej` files as they were before it, and the `.rej` files that are there already. */
export interface PatchFiles {
  trial: Trial;
  before: PathStates;
  rejects: readonly ByteString[];
}

/** The patch at which the queue had stopped is settled; or it is to be tried afresh; or it has stopped the queue again. */
export type Resumed = { kind: "settled"; queue: Running; files?: PatchFiles } | QueueState;

export function seriesPath({ options, workspace }: Run): ByteString | undefined {
  const { series } = options.given;
  return series === undefined ? undefined : joinPath(workspace.repository.cwd, withSlashes(fromText(series)));
}

/** Takes the index's lock, and reads the paths that the queue has changed. */
export function currentStates({ writer }: Run, paths: Iterable<ByteString>): Promise<PathStates> {
  writer.prepare();
  return statesOf(paths, writer.tree, writer.updatesIndex);
}

/** Under `--commit`. The user may have made commits since, but not gone elsewhere. */
export function checkedHead({ workspace: { repository } }: Run, earlier: Head | undefined): Head | undefined {
  const head = earlier && readHead(repository);
  if (!head || isAtOrAfter(head, earlier, repository)) return head;
  const where = fromText(earlier.branch?.replace("refs/heads/", "") ?? earlier.id ?? "");
  throw new Fatal(b`HEAD has left the commits of the stopped queue; go back to ${where} first`, "fatal");
}
