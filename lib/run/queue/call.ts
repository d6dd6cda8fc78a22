import { type ByteString, fromText } from "../../base/bytes";
import { joinPath } from "../../base/paths";
import { withSlashes } from "../../base/platform";
import type { Input } from "../../queue/inputs";
import type { MailCommits } from "../../queue/mail-commits";
import type { StoppedQueue } from "../../queue/stopped/format";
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

export function seriesPath({ options, workspace }: Run): ByteString | undefined {
  const { series } = options.given;
  return series === undefined ? undefined : joinPath(workspace.repository.cwd, withSlashes(fromText(series)));
}
