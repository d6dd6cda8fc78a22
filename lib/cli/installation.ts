/** What concerns the installed package itself: its folders, its dependencies and its addon. */
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { delimiter } from "node:path";
import { b, fromText } from "../base/bytes";
import { Fatal } from "../base/errors";
import { packageRoot } from "../repo/store/nodegit-addon";

/** The folder to put on PATH, whose `git` sends `git apply` here. */
export function shimFolder(): string {
  const folder = `${packageRoot()}/bin/shim`;
  if (folder.includes(delimiter))
    throw new Fatal(
      b`'${fromText(folder)}' has a ${delimiter === ":" ? "colon" : "semicolon"}, so it can't go on PATH`,
      "fatal",
    );
  return folder;
}

/** Loads a dependency that is an ES module, wherever the package manager keeps it. */
export function importDependency(name: string): Promise<unknown> {
  const load = createRequire(__filename)(`${packageRoot()}/bin/import.js`) as (name: string) => Promise<unknown>;
  return load(name);
}

/** Runs the builder of the addon, which reports for itself, and returns its exit status. */
export function buildNodegit(env: NodeJS.ProcessEnv): number {
  return (
    spawnSync(process.execPath, [`${packageRoot()}/dist/build-nodegit.js`], { env, stdio: "inherit" }).status ?? 128
  );
}
