import { isRejected } from "../hunk/result";
import { sourceOf } from "../patch/model";
import type { FileResult } from "../plan/result";
import { type Cause, describeHunks } from "./mismatch";
import { b, type ByteString } from "../base/bytes";
import { isAbsent } from "../plan/snapshot";
import type { TrialSetup } from "../plan/trial";
import type { Hint } from "./hint";

async function indexMismatch(path: ByteString, setup: TrialSetup): Promise<Hint> {
  const { tree, repo } = setup;
  const [staged, found] = [await tree.readEntry(path), setup.tree.read(path)];
  const sameMode = tree.entry(path)?.mode === tree.probe(path).mode;
  if (staged && found && sameMode && staged.equals(await repo.toRepository(path, found, false))) {
    const text = b`${path} was only touched since it was staged. 'git update-index --refresh' lets git see that.`;
    return { code: "stale-index", text };
  }
  return { code: "unstaged-changes", text: b`${path} has changes that are not staged. Stage or stash them first.` };
}

function isDeletedFromDisk(path: ByteString, { tree }: TrialSetup): boolean {
  return isAbsent(tree.probe(path)) && tree.entry(path)?.intentToAdd === false;
}

/** The folder of the npm package that a path is in, and the package's name. */
export function packageOf(path: ByteString): { folder: ByteString; name: ByteString } | undefined {
  const match = /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)(?=\/)/.exec(path);
  return match ? { folder: match[0], name: match[1] } : undefined;
}

export async function causeOf(result: FileResult, setup: TrialSetup): Promise<Cause> {
  const path = sourceOf(result.file);
  if (result.failure?.reason === "index-mismatch") return { hints: [await indexMismatch(path, setup)] };
  const isUnmoved = !result.declared.deletes && !result.declared.move;
  if (result.failure?.reason === "missing" && isUnmoved && !setup.plan.index && isDeletedFromDisk(path, setup)) {
    const text = b`${path} is in the index, but not in the work tree. 'git restore' brings it back.`;
    return { hints: [{ code: "deleted-file", text }] };
  }
  const move = setup.plan.moves?.find(({ to }) => `${path}/`.startsWith(`${to}/`));
  if (result.failure?.reason === "missing" && move)
    return { hints: [{ code: "moved", text: b`--moved says that ${move.from} is now ${move.to}. Check that name.` }] };
  const folder = result.failure?.reason === "missing" && setup.plan.workTree && packageOf(path)?.folder;
  if (folder && isAbsent(setup.tree.probe(folder)))
    return { hints: [{ code: "not-installed", text: b`There is no ${folder}: that package is not installed here.` }] };
  if (result.failure?.reason === "exists" && result.file.reversed && result.file.move === "copy") {
    const text = b`The patch made ${path} as a copy, and -R can't undo that. Remove it by hand.`;
    return { hints: [{ code: "reversed-copy", text }] };
  }
  const stored = async (): Promise<Buffer | undefined> =>
    setup.plan.workTree ? setup.tree.read(path) : setup.tree.readEntry(path);
  const content = result.hunks.some(isRejected) ? (result.triedOn ?? (await stored())) : undefined;
  if (!/^(\xff\xfe|\xfe\xff)/.test(content?.toString("latin1", 0, 2) ?? "")) return describeHunks(result, content);
  const text = b`${path} is in UTF-16, and the patch is in another encoding.`;
  return { hints: [{ code: "encoding", text }], difference: "encoding" };
}
