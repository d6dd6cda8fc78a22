import { b, type ByteString, toBuffer } from "../../base/bytes";
import { unlessFailing } from "../../base/errors";
import { folderOf, parentOf } from "../../base/paths";
import { isAbsolute } from "../../base/platform";
import type { Repository } from "../discovery/repository";
import { readIfPresent } from "../system-path";
import { type Assignment, type AttributeFile, type AttributeValue, parseAttributeFile } from "./attribute-file";
import type { AttributeSources } from "./attribute-sources";

export const ATTRIBUTES_FILE = b`.gitattributes`;

export type AttributeMap = ReadonlyMap<string, AttributeValue>;

/** An attributes file, and how much of a path its folder takes up. */
interface Layer {
  file: AttributeFile;
  skip: number;
}

const BUILT_IN = toBuffer(b`[attr]binary -diff -merge -text\n`);
const NONE: AttributeMap = new Map();

function folderFor(path: ByteString): ByteString {
  return isAbsolute(path) ? "" : folderOf(path);
}

function readOptional(path: ByteString): Buffer | undefined {
  return unlessFailing(() => readIfPresent(path));
}

/**
 * Looks up gitattributes. They are read here rather than asked of git, which would cost every run a process, and
 * which can answer neither outside a repository nor for a tree that is only planned.
 */
export class Attributes {
  private readonly layers = new Map<ByteString, Promise<Layer[]>>();
  private readonly withoutRules = new Set<ByteString>();
  private readonly macros = new Map<string, Assignment[]>();
  /** `info/attributes`, which outranks every file of the tree. */
  private info: Layer | undefined;

  constructor(
    private readonly repository: Repository,
    private readonly sources: AttributeSources,
    private readonly complain: (line: ByteString) => void,
    /** Reads a `.gitattributes` file of the tree. */
    private readonly readFromTree: (path: ByteString) => Promise<Buffer | undefined>,
  ) {}

  /** Whether an earlier look-up has shown that no rule at all reaches this path's folder. */
  isKnownToLack(path: ByteString): boolean {
    return this.withoutRules.has(folderFor(path));
  }

  async of(path: ByteString): Promise<AttributeMap> {
    const folder = folderFor(path);
    const layers = await this.layersIn(folder);
    if (layers.length === 0) {
      this.withoutRules.add(folder);
      return NONE;
    }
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

  private parse(name: ByteString, content: Buffer | undefined, allowsMacros = true): AttributeFile {
    const file = parseAttributeFile(content, { name, allowsMacros, ignoreCase: this.repository.settings.ignoreCase });
    file.complaints.forEach(this.complain);
    return file;
  }

  private async topLayers(): Promise<Layer[]> {
    const { git } = this.repository;
    const info = git ? b`${git.commonDir}/info/attributes` : "";
    const layers = [
      this.parse(info, git && readOptional(info)),
      this.parse(ATTRIBUTES_FILE, await this.readFromTree(ATTRIBUTES_FILE)),
      ...this.sources.files().map((path) => this.parse(path, readOptional(path))),
      this.parse("", BUILT_IN),
    ].map((file) => ({ file, skip: 0 }));
    for (const { file } of layers.toReversed()) for (const [name, macro] of file.macros) this.macros.set(name, macro);
    this.info = layers[0];
    return layers.filter(({ file }) => file.rules.length > 0);
  }

  private async innerLayers(folder: ByteString): Promise<Layer[]> {
    const outer = await this.layersIn(parentOf(folder));
    const path = b`${folder}/${ATTRIBUTES_FILE}`;
    const content = await this.readFromTree(path);
    const file = content && this.parse(path, content, false);
    if (!file?.rules.length) return outer;
    return outer.toSpliced(outer[0] === this.info ? 1 : 0, 0, { file, skip: folder.length + 1 });
  }
}
