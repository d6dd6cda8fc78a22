import { failureCount, planTrial, type Reading, startTrial, type Trial, type TrialSetup } from "../plan/trial";
import { disprovedFile } from "./proof";

/**
 * A choice between readings of a patch. It plans nothing itself: it yields each reading that it wants tried, is handed
 * what came of it, and returns its choice. The command tries readings on a tree, and the library on one buffer.
 */
export type Search<Choice = Trial> = Generator<Reading, Choice, Trial>;

export function searchWith<Choice>(search: Search<Choice>, tryReading: (reading: Reading) => Trial): Choice {
  let step = search.next();
  while (!step.done) step = search.next(tryReading(step.value));
  return step.value;
}

/** Runs a search with trials on the tree, of which nothing is heard. */
export function searchTree<Choice>(search: Search<Choice>, setup: TrialSetup): Promise<Choice> {
  return setup.quietly(async () => {
    let step = search.next();
    while (!step.done) step = search.next(await planTrial(await startTrial(step.value, setup), setup));
    return step.value;
  });
}

/** The first candidate that fits and agrees with its `index` lines; else the first that fits; else the first. */
export function* bestOf<T>(candidates: Iterable<T>, search: (candidate: T) => Search): Search {
  const tried: Trial[] = [];
  for (const candidate of candidates) {
    const each = yield* search(candidate);
    if (failureCount(each) === 0 && !disprovedFile(each)) return each;
    tried.push(each);
  }
  return tried.find((each) => failureCount(each) === 0) ?? tried[0];
}
