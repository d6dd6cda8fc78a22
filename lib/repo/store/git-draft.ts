import { type ByteString, toEscapedText } from "../../base/bytes";
import { configuredHooks } from "../discovery/config";
import { pathForChild, type Repository } from "../discovery/repository";
import type { Launch } from "../process/process";

/** The draft may yet be thrown away, so work on it must leave no mark on anything else, and no hook may hear of it. */
const SETTINGS = [
  "core.hooksPath=/dev/null",
  "core.fsmonitor=false",
  "hook.post-index-change.enabled=false",
  // Writing a new shared index expires the older ones, of which the real index needs one.
  "splitIndex.maxPercentChange=100",
  "splitIndex.sharedIndexExpire=never",
  // Entries get only the flags that they are given.
  "core.ignoreStat=false",
];

/** The first arguments and the launch for a git command that works on `draft`, a private copy of the index. */
export function onDraft(repository: Repository, draft: ByteString, isSplit: boolean): [string[], Launch] {
  const { config, launch, root } = repository;
  const hooks = configuredHooks(config).filter((name) => !name.includes("="));
  const settings = [
    ...SETTINGS,
    ...hooks.map((name) => `hook.${toEscapedText(name)}.enabled=false`),
    // The first split writes a shared index too, so it is left to the next git command.
    ...(isSplit ? [] : ["core.splitIndex=false"]),
  ];
  const env = { ...launch.env, GIT_INDEX_FILE: pathForChild(root, draft) };
  return [settings.flatMap((setting) => ["-c", setting]), { ...launch, env }];
}
