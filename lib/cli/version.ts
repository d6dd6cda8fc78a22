import { addon, version } from "../../package.json";
import { BUILD_COMMAND, loadAddon } from "../repo/store/nodegit-addon";
import { CAN_BUILD_NODEGIT } from "../repo/system";

export function versionText(): string {
  const loaded = loadAddon();
  const advice = CAN_BUILD_NODEGIT ? `\nTo build it, run: ${BUILD_COMMAND}` : "";
  const library =
    typeof loaded === "string"
      ? `is missing: ${loaded}; git's plumbing serves instead${advice}`
      : `${addon.libgit2} (nodegit ${addon.sources.nodegit.version})`;
  return `git-tsapply ${version}\nlibgit2 ${library}\n`;
}
