import { pathOf } from "../../../patch/model";
import { failureCount, type Trial, type TrialSetup, vary } from "../../../plan/trial";
import type { Search } from "../../search";
import { isUnprefixed } from "./prefixes";

const DEEPEST_STRIP = 8;

/** The readings under each other `-p` that fit the tree, leaving out any that name the same files. */
export function* otherStrips(failed: Trial, search: (setup: TrialSetup) => Search, setup: TrialSetup): Search<Trial[]> {
  const { parsed, plan } = failed;
  const misses = plan?.files.some(({ failure }) => failure?.reason === "missing");
  if (!parsed.error && !misses && !(failureCount(failed) > 0 && isUnprefixed(failed))) return [];
  const tried = parsed.strip ?? 1;
  const fitting = new Map<string, Trial>();
  for (let strip = 0; strip <= DEEPEST_STRIP; strip++) {
    if (strip === tried) continue;
    const other = yield* search(vary(setup, {}, { strip }));
    if (other.parsed.error && strip > tried) break;
    const paths = other.selected.flatMap(({ file, skipped }) => (skipped ? [] : pathOf(file))).join("\0");
    if (failureCount(other) === 0 && paths !== "" && !fitting.has(paths)) fitting.set(paths, other);
  }
  return [...fitting.values()];
}
