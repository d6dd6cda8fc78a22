/* The reasons for which `--save` stops, each with the way on. */
import { b, type ByteString } from "../../base/bytes";
import type { Hint } from "../../hints/hint";
import type { Run } from "../run";
import type { Replay } from "../sync/replay";

/** Ends the run with nothing written. Its message completes "cannot save: ...". */
export class Refusal extends Error {
  declare readonly message: ByteString;

  constructor(
    message: ByteString,
    readonly hint?: Hint,
    /** The replay that failed, whose own errors say more. */
    readonly replayed?: Replay,
  ) {
    super(message);
  }
}

export function needsBase({ workspace }: Run): Hint {
  const lines = [b`A file that git doesn't track needs a clean copy to compare with: name its folder with --base.`];
  if (workspace.repository.git)
    lines.push(
      b`For a file that you have made, run 'git add -N' on it. In a tracked folder, naming it after the options will do.`,
    );
  return { code: "needs-base", text: lines.join("\n") };
}

export function leftOver(path: ByteString, patch: ByteString): Refusal {
  const hint = { code: "not-synced", text: b`Run --sync first. It keeps your edits.` };
  return new Refusal(b`${patch} has changed or left the series since it was applied to ${path}`, hint);
}

export function notApplied(path: ByteString, patch: ByteString): Refusal {
  const text = b`Run --sync first: it puts them back, and keeps your other edits.\nIf you have undone them on purpose, save into ${patch} or a later patch, and name the file after the options.`;
  return new Refusal(b`${path} lacks the changes of ${patch}`, { code: "not-synced", text });
}

export function ownedBy(path: ByteString, patch: ByteString): Refusal {
  const text = b`Save that edit into ${patch} or a later patch, or name only the other files.`;
  const hint = { code: "owned-by-later-patch", text };
  return new Refusal(b`${path}: the edited lines belong to ${patch}, which comes later`, hint);
}

export function listOf(paths: ByteString[]): ByteString {
  return b`${paths.slice(0, 5).join(", ")}${paths.length > 5 ? b` and ${paths.length - 5} more` : ""}`;
}
