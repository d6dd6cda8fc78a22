import { addon, version } from "../../package.json";
import { BUILD_COMMAND, loadAddon } from "../repo/store/nodegit-addon";

export function versionText(): string {
  const loaded = loadAddon();
  const library =
    typeof loaded === "string"
      ? `is missing: ${loaded}; git's plumbing serves instead\nTo build it, run: ${BUILD_COMMAND}`
      : `${addon.libgit2} (nodegit ${addon.sources.nodegit.version})`;
  return `git-tsapply ${version}\nlibgit2 ${library}\n`;
}
