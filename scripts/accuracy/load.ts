/** Cases are made once and kept, since the truth and the peers cost far more than our own runs. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { CACHE as PACKAGES } from "../packages";
import { type Case, makeCases, runPeers } from "./cases";
import type { Corpus } from "./corpus";
import { type Change, debianChanges, npmChanges } from "./sources";

export const CACHE = join(PACKAGES, "accuracy");

function kept(name: string, changes: () => Change[], withPeers: boolean): Case[] {
  const file = join(CACHE, "cases", name.replace("/", "+"));
  const isKept = existsSync(file);
  const cases = isKept ? (deserialize(readFileSync(file)) as Case[]) : makeCases(changes());
  const untried = cases.filter(({ peers }) => withPeers && !peers);
  for (const each of untried) each.peers = runPeers(each);
  if (isKept && untried.length === 0) return cases;
  console.error(`${name}: ${cases.length} cases`);
  mkdirSync(join(CACHE, "cases"), { recursive: true });
  writeFileSync(file, serialize(cases));
  return cases;
}

export function* loadCases({ npm, debian }: Omit<Corpus, "queues">, withPeers: boolean): Generator<Case> {
  for (const spec of npm) yield* kept(`npm-${spec}`, () => npmChanges(spec, CACHE), withPeers);
  for (const name of debian) yield* kept(`debian-${name}`, () => debianChanges(name, CACHE), withPeers);
}
