/**
 * Warnings for the corners in which git, by accident, would write other bytes than the patch asks for, and we don't.
 * docs/compatibility.md lists them.
 */
import { b, type ByteString, looksBinary } from "../base/bytes";
import { isRegular } from "../base/mode";
import { blobId } from "../base/object-id";
import { baseName, parentOf } from "../base/paths";
import { pathOf } from "../patch/model";
import type { Overlay } from "../plan/overlay";
import type { FileResult, Plan } from "../plan/result";
import { ATTRIBUTES_FILE } from "../repo/convert/attributes";
import type { Config } from "../repo/discovery/config";
import type { Workspace } from "../repo/workspace";

function isConverted({ file, content }: FileResult, tree: Overlay): boolean {
  return isRegular(file.newMode) && tree.files.get(pathOf(file))?.content.equals(content) === false;
}

/**
 * git removes a patched attributes file before it writes anything, and then may find no rules at all. It is only sure
 * to remember those at the top of the tree, and only without the index. `tree` must have the plan laid over it.
 */
export function warningsOfOldAttributes({ files }: Plan, tree: Overlay, usesIndex: boolean): ByteString[] {
  return files.flatMap(({ file: { oldPath: rules, move }, failure }) => {
    if (failure || rules === undefined || move === "copy" || baseName(rules) !== ATTRIBUTES_FILE) return [];
    const folder = parentOf(rules);
    if (folder === "" && !usesIndex) return [];
    const isGoverned = ({ file }: FileResult): boolean => folder === "" || pathOf(file).startsWith(`${folder}/`);
    const converted = files.find((result) => !result.failure && isGoverned(result) && isConverted(result, tree));
    return converted
      ? [b`${pathOf(converted.file)} was converted by the rules that ${rules} had before this patch`]
      : [];
  });
}

/** git starts a smudge filter as it writes, and so after it may have patched the filter's own script. */
export function warningsOfOldFilters({ files }: Plan, tree: Overlay, config: Config): ByteString[] {
  const commands = config
    .keys()
    .flatMap((key) => (/^filter\..*\.(?:smudge|process)$/.test(key) ? (config.get(key) ?? []) : []));
  const words = new Set(
    commands.flatMap((command) => command.split(/[ \t'"<=;|]+/)).map((word) => word.replace(/^\.\//, "")),
  );
  // A queue's tree grows with each patch, so it is gone through only if there is something to find.
  if (![...words].some((word) => tree.files.has(word))) return [];
  const script = [...tree.files.keys()].find((path) => words.has(path));
  const converted = files.find((result) => !result.failure && isConverted(result, tree));
  return script && converted ? [b`${pathOf(converted.file)} was filtered before ${script} was patched`] : [];
}

/** The contents that git would store and then read back by their ids. */
function readBackByGit({ file, content, sides }: FileResult, earlier: Overlay): Buffer[] {
  const fromEarlierInput = file.oldPath && earlier.entries.get(file.oldPath)?.stages[0]?.content;
  return [...(sides ?? (file.binary ? [content] : [])), ...(fromEarlierInput ? [fromEarlierInput] : [])];
}

/** git compares a merge's sides by id, so it runs a driver on a replaced base that a side equals. Text comes out alike. */
async function skipsDriver({ file, content, sides }: FileResult, workspace: Workspace): Promise<boolean> {
  const replaced = [...(workspace.stores?.replacements.keys() ?? [])];
  if (sides?.length !== 1 || file.creates || !replaced.some((id) => id.startsWith(file.oldId))) return false;
  const { kind } = await workspace.mergeDriver(pathOf(file));
  return kind === "binary" || kind === "custom" || looksBinary(content);
}

/** Where `git replace` would change what git writes. `earlier` is the tree before the plan is laid over it. */
export async function warningsOfReplacements(
  plan: Plan,
  earlier: Overlay,
  workspace: Workspace,
): Promise<ByteString[]> {
  const { stores, settings } = workspace;
  const warnings: ByteString[] = [];
  for (const result of plan.files) {
    const contents = result.failure ? [] : readBackByGit(result, earlier);
    if (contents.length === 0 || !stores?.replacements.size) continue;
    const path = pathOf(result.file);
    if (contents.some((content) => stores.replacements.has(blobId(content, settings.hash)))) {
      warnings.push(b`${path} has the patch's result, not the blob that 'git replace' puts in its place`);
    } else if (await skipsDriver(result, workspace)) {
      warnings.push(b`${path} was not merged, since it equals the base that 'git replace' gives`);
    }
  }
  return warnings;
}

/** Where a hunk's context ends in a blank line that has no newline, git writes the patch's copy in front of the file's. */
export function warningsOfBlankLastLines({ files }: Plan): ByteString[] {
  return files
    .filter(
      ({ failure, hunks }) => !failure && hunks.some((hunk) => hunk.outcome === "applied" && hunk.keptBlankLastLine),
    )
    .map(({ file }) => b`the blank last line of ${pathOf(file)} is left as it was; git apply would double it`);
}
