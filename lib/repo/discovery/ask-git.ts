import { b, type ByteString, fromText } from "../../base/bytes";
import { joinPath } from "../../base/paths";
import { Config } from "./config";
import { type Launch, outputOf, runSync } from "../process/process";
import type { Location } from "./location";

/** rev-parse echoes an option that it doesn't know, which divides answers that may hold newlines. */
const DIVIDER = "--tsapply-divider";
const QUESTIONS = [
  ["--is-inside-work-tree"],
  ["--is-bare-repository"],
  ["--show-object-format"],
  ["--show-prefix"],
  ["--git-dir"],
  ["--git-common-dir"],
  ["--git-path", "objects"],
  ["--git-path", "index"],
];

function askConfig(launch: Launch): Config {
  // GIT_CONFIG redirects `git config` alone; every other command ignores it.
  const env = { ...launch.env, GIT_CONFIG: undefined };
  const listing = outputOf(runSync("git", ["config", "--list", "-z"], { ...launch, env })).toString("latin1");
  const toEntry = (item: ByteString): [ByteString, ByteString] => {
    const gap = item.indexOf("\n");
    return gap < 0 ? [item, b`true`] : [item.slice(0, gap), item.slice(gap + 1)];
  };
  return new Config(listing.split("\0").slice(0, -1).map(toEntry));
}

/** Asks git where we are and how it is configured, so that `safe.directory`, includes and `-c` all hold. */
export function askLocation(launch: Launch): Location {
  const found = runSync("git", ["rev-parse", ...QUESTIONS.flatMap((question) => [...question, DIVIDER])], launch);
  const config = askConfig(launch);
  if (found.status !== 0) return { config, folder: "", hash: "sha1" };

  const [inside, bare, hash, prefix, ...paths] = found.stdout.toString("latin1").split(`\n${DIVIDER}\n`);
  const [dir, commonDir, objects, index] = paths.map((path) => joinPath(fromText(launch.cwd), path));
  return {
    config,
    folder: inside === "true" ? prefix : "",
    hash: hash === "sha256" ? "sha256" : "sha1",
    git: { dir, commonDir, objects, index, bare: bare === "true" },
  };
}
