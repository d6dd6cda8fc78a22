import { delimiter } from "node:path";
import { b, type ByteString, fromText } from "../../base/bytes";
import { unlessFailing } from "../../base/errors";
import { containingFolder, joinPath } from "../../base/paths";
import { withSlashes } from "../../base/platform";
import { notInstalled } from "../process/command-line";
import type { Launch } from "../process/process";
import { readIfPresent, realPath, statIfPresent } from "../system-path";
import { Config } from "./config";
import { readConfigFile } from "./config-file";
import { discoverFromFiles, userConfigFiles } from "./fast-discovery";
import type { Location } from "./location";

/** Whether git would find a repository from here: a `.git`, or a bare one, in this folder or above it. */
function isInRepository({ cwd, env }: Launch): boolean {
  if (env.GIT_DIR !== undefined) return true;
  const ceilings = withSlashes(env.GIT_CEILING_DIRECTORIES ?? "").split(delimiter);
  for (let folder = realPath(fromText(cwd)); ; folder = containingFolder(folder)) {
    const has = (name: ByteString): boolean => statIfPresent(joinPath(folder, name)) !== undefined;
    if (has(b`.git`) || [b`HEAD`, b`objects`, b`refs`].every(has)) return true;
    const above = containingFolder(folder);
    if (above === folder || ceilings.some((each) => fromText(each) === above)) return false;
  }
}

function settingsIn(file: string): [ByteString, ByteString][] {
  const content = unlessFailing(() => readIfPresent(fromText(file)));
  return readConfigFile(content?.toString("latin1") ?? "") ?? [];
}

/**
 * For a machine with no git on PATH, such as a slim container. A plain folder needs none, and neither does an everyday
 * repository until it comes to objects. What any other repository does to its files, only git can say.
 */
export function discoverWithoutGit(launch: Launch): Location {
  if (!isInRepository(launch))
    return { config: new Config(userConfigFiles(launch.env).flatMap(settingsIn)), folder: "", hash: "sha1" };
  const found = discoverFromFiles(launch, true);
  if (!found?.git) throw notInstalled("git");
  return found;
}
