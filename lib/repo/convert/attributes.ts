import { b, type ByteString, fromText, toBuffer } from "../../base/bytes";
import { PATH_LIMIT } from "../../base/limits";
import { joinPath, parentOf } from "../../base/paths";
import { type Assignment, type AttributeFile, type AttributeValue, parseAttributeFile } from "./attribute-file";
import { parseBoolean } from "../discovery/config";
import type { Repository } from "../discovery/repository";
import { readIfPresent } from "../system-path";

export const ATTRIBUTES_FILE = b`.gitattributes`;

export type AttributeMap = ReadonlyMap<string, AttributeValue>;

/** An attributes file, and how much of a path its folder takes up. */
interface Layer {
  file: AttributeFile;
  skip: number;
}

const BUILT_IN = toBuffer(b`[attr]binary -diff -merge -text\n`);
const NONE: AttributeMap = new Map();

/** git gives the commands it starts its own place, from which its system-wide folder follows. */
function systemFile({ GIT_EXEC_PATH = "" }: NodeJS.ProcessEnv): ByteString {
  const prefix = /^(.*)\/lib(?:exec)?\/git-core\/?$/.exec(GIT_EXEC_PATH)?.[1] ?? "";
  return b`${prefix === "/usr" ? "" : fromText(prefix)}/etc/gitattributes`;
}

function userFile({ config, launch: { env }, root }: Repository): ByteString {
  const home = fromText(env.HOME ?? "");
  const configured = config.get("core.attributesfile");
  if (configured !== undefined)
    return joinPath(
      root,
      configured.replace(/^~(?=\/)/, () => home),
    );
  return b`${env.XDG_CONFIG_HOME ? fromText(env.XDG_CONFIG_HOME) : b`${home}/.config`}/git/attributes`;
}

function readOptional(path: ByteString): Buffer | undefined {
  try {
    return readIfPresent(path);
  } catch {
    return undefined;
  }
}

/**
 * Looks up gitattributes. They are read here rather than asked of git, which would cost every run a process, and
 * which can answer neither outside a repository nor for a tree that is only planned.
 */
export class Attributes {
  private readonly layers = new Map<ByteString, Promise<Layer[]>>();
  private readonly macros = new Map<string, Assignment[]>();
  /** `info/attributes`, which outranks every file of the tree. */
  private info: Layer | undefined;

  constructor(
    private readonly repository: Repository,
    /** Reads a `.gitattributes` file of the tree. */
    private readonly readFromTree: (path: ByteString) => Promise<Buffer | undefined>,
  ) {}

  async of(path: ByteString): Promise<AttributeMap> {
    const layers = await this.layersIn(path.startsWith("/") ? "" : parentOf(path.slice(0, PATH_LIMIT)));
    if (layers.length === 0) return NONE;
    const values = new Map<string, AttributeValue>();
    // The last word wins, so read backwards and keep the first.
    const assign = (assignments: Assignment[]): void => {
      for (const [name, value] of assignments.toReversed()) {
        if (values.has(name)) continue;
        values.set(name, value);
        if (value === true) assign(this.macros.get(name) ?? []);
      }
    };
    for (const { file, skip } of layers) {
      const relative = path.slice(skip);
      for (const rule of file.rules.toReversed()) if (rule.matches(relative)) assign(rule.assignments);
    }
    return values;
  }

  /** The files with rules for a folder's paths, strongest first. */
  private layersIn(folder: ByteString): Promise<Layer[]> {
    let layers = this.layers.get(folder);
    if (!layers) this.layers.set(folder, (layers = folder === "" ? this.topLayers() : this.innerLayers(folder)));
    return layers;
  }

  private parse(content: Buffer | undefined): AttributeFile {
    return parseAttributeFile(content, this.repository.settings.ignoreCase);
  }

  private async topLayers(): Promise<Layer[]> {
    const { git, launch } = this.repository;
    const contents = [
      git && readOptional(b`${git.commonDir}/info/attributes`),
      await this.readFromTree(ATTRIBUTES_FILE),
      readOptional(userFile(this.repository)),
      parseBoolean(launch.env.GIT_ATTR_NOSYSTEM ?? "") ? undefined : readOptional(systemFile(launch.env)),
      BUILT_IN,
    ];
    const layers = contents.map((content) => ({ file: this.parse(content), skip: 0 }));
    for (const { file } of layers.toReversed()) for (const [name, macro] of file.macros) this.macros.set(name, macro);
    this.info = layers[0];
    return layers.filter(({ file }) => file.rules.length > 0);
  }

  private async innerLayers(folder: ByteString): Promise<Layer[]> {
    const outer = await this.layersIn(parentOf(folder));
    const file = this.parse(await this.readFromTree(b`${folder}/${ATTRIBUTES_FILE}`));
    if (file.rules.length === 0) return outer;
    return outer.toSpliced(outer[0] === this.info ? 1 : 0, 0, { file, skip: folder.length + 1 });
  }
}
