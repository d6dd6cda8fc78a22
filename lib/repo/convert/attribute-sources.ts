import { b, type ByteString, toEscapedText } from "../../base/bytes";
import { Fatal } from "../../base/errors";
import { joinPath } from "../../base/paths";
import { needsExpanding, parseBoolean } from "../discovery/config";
import type { Repository } from "../discovery/repository";
import { variable } from "../process/command-line";
import { askGit, runSync, tryAskGit } from "../process/process";
import { HOME_VARIABLES } from "../system";

const LISTED_FILE = /(?<=^|\0)\d+ blob (\w+)\t((?:[^\0]*\/)?\.gitattributes)(?=\0)/g;

/** Where the attributes that are not in the work tree or the index come from. Each answer is found once. */
export class AttributeSources {
  private sharedFiles: ByteString[] | undefined;
  private tree: { blobs: Map<string, string> | undefined } | undefined;

  constructor(private readonly repository: Repository) {}

  /** The user's file, then the system's. */
  files(): ByteString[] {
    return (this.sharedFiles ??= [this.userFile(), this.systemFile()].flatMap((file) =>
      file ? joinPath(this.repository.root, file) : [],
    ));
  }

  /** If `--attr-source` or `attr.tree` puts a tree in the work tree's place: the id of each attributes file in it. */
  blobs(): ReadonlyMap<string, string> | undefined {
    return (this.tree ??= { blobs: this.listTree() }).blobs;
  }

  private systemFile(): ByteString | undefined {
    const { launch, systemAttributes } = this.repository;
    if (parseBoolean(launch.env.GIT_ATTR_NOSYSTEM ?? "")) return undefined;
    // A git too old to say gives the commands that it starts its own place, from which the file's follows.
    const prefix = /^(.*)\/lib(?:exec)?\/git-core\/?$/.exec(variable(launch.env, "GIT_EXEC_PATH") ?? b``)?.[1] ?? "";
    return systemAttributes ?? b`${prefix === "/usr" ? "" : prefix}/etc/gitattributes`;
  }

  private userFile(): ByteString | undefined {
    const { config, launch } = this.repository;
    const home = HOME_VARIABLES.map((name) => variable(launch.env, name)).find((value) => value !== undefined);
    const configured = config.get("core.attributesfile");
    if (configured === undefined) {
      const folder = variable(launch.env, "XDG_CONFIG_HOME") || (home !== undefined && b`${home}/.config`);
      return folder ? b`${folder}/git/attributes` : undefined;
    }
    if (home && configured.startsWith("~/")) return b`${home}${configured.slice(1)}`;
    if (!needsExpanding(configured)) return configured;
    const unredirected = { ...launch, env: { ...launch.env, GIT_CONFIG: undefined } };
    return (
      tryAskGit(["var", "GIT_ATTR_GLOBAL"], launch) ??
      askGit(["config", "--type=path", "--default=", "core.attributesFile"], unredirected)
    );
  }

  private listTree(): Map<string, string> | undefined {
    const { git, config, launch } = this.repository;
    const demanded = variable(launch.env, "GIT_ATTR_SOURCE");
    if (demanded !== undefined && !git) {
      throw new Fatal(b`cannot use --attr-source or GIT_ATTR_SOURCE without repo`, "fatal");
    }
    const name = demanded ?? config.get("attr.tree");
    if (name === undefined || !git) return undefined;
    const id = tryAskGit(["rev-parse", "--quiet", "--verify", "--end-of-options", toEscapedText(name)], launch);
    if (id === undefined || id.startsWith("^")) {
      // `attr.tree` may name a branch that has no commit yet, and is then passed over.
      if (demanded === undefined) return undefined;
      throw new Fatal(b`bad --attr-source or GIT_ATTR_SOURCE`, "fatal");
    }
    // An object that is no tree, or is missing, has no attributes.
    const listing = runSync("git", ["ls-tree", "-r", "-z", "--full-tree", id], launch).stdout.toString("latin1");
    return new Map([...listing.matchAll(LISTED_FILE)].map(([, blob, path]) => [path, blob]));
  }
}
