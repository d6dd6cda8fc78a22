/** A tree of regular files that is only in memory, for trying many patches quickly. */
import { b } from "../../lib/base/bytes";
import { REGULAR } from "../../lib/base/mode";
import { NO_CHECKS } from "../../lib/hunk/whitespace/rule";
import type { PlanOptions } from "../../lib/plan/options";
import type { TrialSetup } from "../../lib/plan/trial";

export function setupInMemory(files: Map<string, Buffer>, plan: Partial<PlanOptions>): TrialSetup {
  const same = (_path: string, bytes: Buffer): Promise<Buffer> => Promise.resolve(bytes);
  const nothing = (): Promise<undefined> => Promise.resolve(undefined);
  return {
    tree: {
      probe: (path) => (files.has(path) ? { mode: REGULAR } : { code: "ENOENT" }),
      read: (path) => files.get(path),
      entry: () => undefined,
      hasLinkEntry: () => false,
      readEntry: nothing,
      matchesEntry: () => Promise.resolve(true),
    },
    repo: {
      settings: {
        hash: "sha1",
        fileMode: true,
        symlinks: true,
        protectHfs: false,
        protectNtfs: false,
        ignoreCase: false,
      },
      findBlob: nothing,
      whitespaceAttribute: nothing,
      mergeDriver: () => Promise.resolve({ kind: "text", style: "merge", markerSize: 7 }),
      toRepository: same,
      toWorkTree: same,
      checkpoint: () => undefined,
    },
    plan: {
      ...{ index: false, workTree: true, intentToAdd: false, reverse: false, unsafePaths: false, repair: false },
      ...{ onFailure: "fail", folder: "", filters: [], whitespace: "nowarn", whitespaceRule: NO_CHECKS, fit: {} },
      ...plan,
    },
    parse: { name: b`patch` },
    shouldPlan: true,
    quietly: (trial) => trial(),
  };
}
