/* The folder that `--base` names: a copy of the tree, or of one folder in it, without the user's edits. */
import { statSync } from "node:fs";
import { b, type ByteString, fromText } from "../base/bytes";
import { Fatal } from "../base/errors";
import { ancestorsOf, isWithin, joinPath, parentOf } from "../base/paths";
import type { Snapshot } from "../plan/snapshot";
import { DiskSnapshot } from "../repo/disk-snapshot";
import { ifPresent, systemPath } from "../repo/system-path";
import type { Workspace } from "../repo/workspace";
import type { KnownFile } from "./base";
import { isSame, type Version, versionAt } from "./version";
import { filesBelow } from "./walk";

const MANIFEST = b`package.json`;

export class CleanCopy {
  private readonly copy: Snapshot;
  /** The folder of the tree that it is a copy of. */
  private readonly place: ByteString;
  /** Its files and its folders, by their paths in the tree. */
  readonly files: ReadonlySet<ByteString>;
  private readonly folders: ReadonlySet<ByteString>;
  /** The innermost folder that has all its files. It says nothing of what lies outside that. */
  readonly top: ByteString;

  /** `likely` are paths of the tree that it may be a copy of, or of a folder above. */
  constructor(
    folder: ByteString,
    private readonly typed: ByteString,
    likely: ByteString[],
    workspace: Workspace,
  ) {
    if (!ifPresent(() => statSync(systemPath(folder)))?.isDirectory())
      throw new Fatal(b`--base: '${typed}' is not a folder`);
    this.copy = new DiskSnapshot({ ...workspace.repository, root: folder }, workspace);
    const own = filesBelow(folder, "", () => true);
    const candidates = [...likely, ...packageFolders(this.copy, likely)].flatMap((path) => [
      path,
      ...ancestorsOf(path),
    ]);
    const place = this.bestPlace(own, [...new Set<ByteString>(["", ...candidates])], workspace.disk);
    if (place === undefined) {
      const rule = b`its files must lie as those of the tree do, or of a folder that is named after the options`;
      throw new Fatal(b`--base: '${typed}' is no copy of this tree: ${rule}`);
    }
    this.place = place;
    this.files = new Set(own.map((path) => joinPath(place, path)));
    this.folders = new Set([...this.files].flatMap((path) => [...ancestorsOf(path)]));
    const holdsAll = (each: ByteString): boolean => [...this.files].every((path) => isWithin(path, each));
    this.top = [...ancestorsOf(joinPath(place, own[0]))].find(holdsAll) ?? "";
  }

  /** Where most of its files are unchanged, or else at least there. Undefined if half are missing at every place. */
  private bestPlace(own: ByteString[], places: ByteString[], disk: Snapshot): ByteString | undefined {
    const scored = places.map((place) => {
      const pairs = own.flatMap((path) =>
        versionAt(joinPath(place, path), disk) ? [[path, joinPath(place, path)]] : [],
      );
      const same = pairs.filter(([one, other]) => isSame(versionAt(one, this.copy), versionAt(other, disk)));
      return { place, there: pairs.length, same: same.length };
    });
    return scored
      .filter(({ there }) => there > 0 && there * 2 >= own.length)
      .sort((one, other) => other.same - one.same || other.there - one.there || other.place.length - one.place.length)
      .at(0)?.place;
  }

  /** Whether a folder that it lacks is the user's new one. A package's dependencies are installed, not written. */
  covers(folder: ByteString): boolean {
    if (this.folders.has(folder) || folder === this.top) return true;
    if (!isWithin(folder, this.top) || /(?:^|\/)node_modules(?:\/@[^/]+)?(?:\/[^/]+)?$/.test(folder)) return false;
    return this.covers(parentOf(folder));
  }

  /** A copy of another release of a package would put all that upstream has changed into the patch. */
  checkRelease(known: ReadonlyMap<ByteString, KnownFile>, named: ByteString[]): void {
    const path = joinPath(this.top, MANIFEST);
    const { clean, source } = known.get(path) ?? {};
    const [own, installed] = [this.versionAt(path), clean].map((each) => manifestOf(each?.content).version);
    if (source !== "HEAD" && own && installed && own !== installed && !named.includes(path))
      throw new Fatal(b`--base: '${this.typed}' is version ${own}, but ${path} has ${installed}; use a copy of that`);
  }

  /** Undefined for a path of which it says nothing. */
  versionAt(path: ByteString): Version | undefined {
    if (!this.files.has(path)) return this.covers(parentOf(path)) ? null : undefined;
    return versionAt(this.place === "" ? path : path.slice(this.place.length + 1), this.copy);
  }
}

function manifestOf(content: Buffer | undefined): { name?: ByteString; version?: ByteString } {
  try {
    const { name, version } = JSON.parse(String(content)) as Record<string, unknown>;
    const text = (value: unknown): ByteString | undefined => (typeof value === "string" ? fromText(value) : undefined);
    return { name: text(name), version: text(version) };
  } catch {
    return {};
  }
}

/** Where npm would have installed it, if it is a package. */
function packageFolders(copy: Snapshot, likely: ByteString[]): ByteString[] {
  const { name } = manifestOf(versionAt(MANIFEST, copy)?.content);
  return name ? ["" as const, ...likely].map((path) => joinPath(path, b`node_modules/${name}`)) : [];
}
