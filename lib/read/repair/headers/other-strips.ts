import { b, type ByteString } from "../../../base/bytes";
import { FOLDER } from "../../../base/mode";
import { parentOf } from "../../../base/paths";
import { pathOf, sourceOf } from "../../../patch/model";
import { failureCount, type Trial, type TrialSetup, vary } from "../../../plan/trial";
import type { Search } from "../../search";
import { isUnprefixed } from "./prefixes";

export const DEEPEST_STRIP = 8;

/** The readings under each other `-p` that fit the tree, leaving out any that name the same files. */
export function* otherStrips(failed: Trial, search: (setup: TrialSetup) => Search, setup: TrialSetup): Search<Trial[]> {
  const { parsed, plan } = failed;
  const missing =
    plan?.files.flatMap(({ failure, file }) => (failure?.reason === "missing" ? sourceOf(file) : [])) ?? [];
  // A file that git tracks is the one that the patch means, although a sparse checkout or the user has removed it.
  if (missing.some((path) => setup.tree.entry(path))) return [];
  if (!parsed.error && missing.length === 0 && !(failureCount(failed) > 0 && isUnprefixed(failed))) return [];
  const tried = parsed.strip ?? 1;
  // With docs/ in the tree, a missing docs/tea.txt is gone: it is not the tea.txt that one more `-p` would find.
  const hasFolder = (path: ByteString): boolean =>
    parentOf(path).length >= b`${setup.parse.folder ?? ""}${setup.parse.root ?? ""}/`.length &&
    setup.tree.probe(parentOf(path)).mode === FOLDER;
  const deepest = missing.length > 0 && missing.every(hasFolder) ? tried : DEEPEST_STRIP;
  const fitting = new Map<string, Trial>();
  for (let strip = 0; strip <= deepest; strip++) {
    if (strip === tried) continue;
    const other = yield* search(vary(setup, {}, { strip }));
    if (other.parsed.error && strip > tried) break;
    const paths = other.selected.flatMap(({ file, skipped }) => (skipped ? [] : pathOf(file))).join("\0");
    if (failureCount(other) === 0 && paths !== "" && !fitting.has(paths)) fitting.set(paths, other);
  }
  return [...fitting.values()];
}
