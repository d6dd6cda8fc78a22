import { readFileSync } from "node:fs";
import { version } from "../../package.json";
import { loadAddon, loadFromPackage } from "../repo/store/nodegit-addon";

/** The addon can't be asked which libgit2 it holds, but the header that it was built with can. */
function libgit2Version(): string {
  const { version: nodegit } = loadFromPackage("nodegit/package.json") as { version: string };
  try {
    const header = readFileSync(loadFromPackage.resolve("nodegit/vendor/libgit2/include/git2/version.h"), "latin1");
    return `${/define LIBGIT2_VERSION +"(.*)"/.exec(header)?.[1] ?? "of unknown version"} (nodegit ${nodegit})`;
  } catch {
    return `of unknown version (nodegit ${nodegit})`;
  }
}

export function versionText(): string {
  const addon = loadAddon();
  const library = typeof addon === "string" ? `is missing: ${addon}; git's plumbing serves instead` : libgit2Version();
  return `git-tsapply ${version}\nlibgit2 ${library}\n`;
}
