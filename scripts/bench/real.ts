/** The benchmark's real inputs. They are fetched on first use, and kept in the cache folder. */
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CACHE, cached, debianSource, unpackReleases } from "../packages";
import { git, inScratchFolder, output } from "../process";
import { emptyWorkload, PATCH, type Workload } from "./workloads";

const INPUTS = join(CACHE, "bench");

function readTree(top: string): Map<string, string> {
  const paths = (readdirSync(top, { recursive: true }) as string[]).sort();
  return new Map(
    paths
      .filter((path) => statSync(join(top, path)).isFile())
      .map((path) => [path, readFileSync(join(top, path), "latin1")]),
  );
}

/** The change that makes the folder `before` into the folder `after`, without its patches. */
function between(before: string, after: string): Workload {
  const [files, result] = [readTree(before), readTree(after)];
  const changed = [...files.keys(), ...result.keys()].filter((path) => files.get(path) !== result.get(path));
  return {
    ...emptyWorkload(),
    files,
    executables: new Set([...files.keys()].filter((path) => statSync(join(before, path)).mode & 0o100)),
    expected: new Map(changed.map((path) => [path, result.get(path) ?? null])),
  };
}

/** `git diff --binary` between two releases of an npm package. */
export function npmRelease(name: string, from: string, to: string): Workload {
  const top = cached(join(INPUTS, "npm", `${name.replace("/", "+")}@${from}..${to}`), (folder) => {
    unpackReleases(name, [from, to], (version) => join(folder, version));
    inScratchFolder((scratch) => {
      git(scratch, "init", "-q");
      const trees = [from, to].map((version) => {
        git(scratch, `--work-tree=${join(folder, version)}`, "add", "--all", "--force");
        return git(scratch, "write-tree");
      });
      writeFileSync(join(folder, PATCH), output(scratch, ["git", "diff", "--binary", "-l0", ...trees]));
    });
  });
  const inputs = new Map([[PATCH, readFileSync(join(top, PATCH), "latin1")]]);
  return { ...between(join(top, from), join(top, to)), inputs };
}

/** A Debian source package with none of its patches applied. The queue is in the tree, in debian/patches/. */
export function debianQueue(name: string, suite: string): Workload {
  const upstream = debianSource(name, suite, INPUTS);
  if (!upstream || !existsSync(join(upstream, "debian/patches/series")))
    throw new Error(`apt-get found no queue of ${name} in Debian ${suite}`);
  const names = readFileSync(join(upstream, "debian/patches/series"), "latin1").match(/^[^#\s]\S*/gm) ?? [];
  const patched = cached(join(upstream, "../patched"), (folder) => {
    output(folder, ["cp", "-a", `${upstream}/.`, "."]);
    for (const each of names)
      output(folder, ["patch", "-p1", "-fs", "-F0", "--no-backup-if-mismatch", "-i", `debian/patches/${each}`]);
  });
  const paths = names.map((each) => `debian/patches/${each}\n`);
  return { ...between(upstream, patched), inputs: new Map([["paths", paths.join("")]]) };
}
