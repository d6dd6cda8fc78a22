/** Where real changes come from: a repository, a run of npm releases, or Debian's queues. */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cached, debianSource, npm, SUITES, unpackReleases } from "../packages";
import { git, inScratchFolder, output, run } from "../process";
import { RELEASES } from "./corpus";

/** One file's change, and other versions of that file to carry it to. */
export interface Change {
  name: string;
  base: Buffer;
  patched: Buffer;
  older: Buffer[];
  newer: Buffer[];
}

const GENERATED = /(^|\/)(dist|build|node_modules|po|\.pc|debian)\/|\.(map|min\.\w+|svg)$|(^|\/)configure$/;
const LARGEST_FILE = 300_000;

function readText(path: string): Buffer | undefined {
  try {
    const content = readFileSync(path);
    return content.length > LARGEST_FILE || content.includes(0) ? undefined : content;
  } catch {
    return undefined;
  }
}

const defined = <T>(list: (T | undefined)[]): T[] => list.filter((each) => each !== undefined);

/** The changes between successive versions of one file. Each goes 1 and 3 versions back, and as far on. */
function changesOfFile(path: string, versions: { name: string; content?: Buffer }[]): Change[] {
  const distinct = versions
    .flatMap(({ name, content }) => (content ? { name, content } : []))
    .filter(({ content }, at, all) => at === 0 || !all[at - 1].content.equals(content));
  const near = (...places: number[]): Buffer[] => defined(places.map((at) => distinct[at]?.content));
  return distinct.slice(1).map(({ name, content }, at) => ({
    name: `${name} ${path}`,
    base: distinct[at].content,
    patched: content,
    older: near(at - 1, at - 3),
    newer: near(at + 2, at + 4),
  }));
}

const byVersion = (a: string, b: string): number => a.localeCompare(b, "en", { numeric: true });

export function npmChanges(spec: string, cache: string): Change[] {
  const [name, first] = spec.split(/(?<=.)@/);
  const top = cached(join(cache, "npm", spec.replace("/", "+")), (folder) => {
    const all = (JSON.parse(npm(folder, "view", name, "versions", "--json")) as string[]).filter(
      (each) => !each.includes("-"),
    );
    const versions = all
      .sort(byVersion)
      .filter((each) => byVersion(each, first) >= 0)
      .slice(0, RELEASES);
    unpackReleases(name, versions, (version) => join(folder, version));
  });
  const versions = readdirSync(top).sort(byVersion);
  const paths = new Set(versions.flatMap((each) => readdirSync(join(top, each), { recursive: true }) as string[]));
  return [...paths]
    .filter((path) => !GENERATED.test(path))
    .sort()
    .flatMap((path) =>
      changesOfFile(
        path,
        versions.map((each) => ({ name: `${name}@${each}`, content: readText(join(top, each, path)) })),
      ),
    );
}

/** The first-parent history of the files that the last `commits` commits touched most. */
export function repositoryChanges(repository: string, commits = 500, files = 60): Change[] {
  const history = new Map<string, { name: string; id: string }[]>();
  const log = git(repository, "log", "--first-parent", "-m", "--raw", "--no-renames", "--format=%h", `-${commits}`);
  let name = "";
  for (const line of log.split("\n").filter(Boolean)) {
    const [, id, path] = /^:\d+ 100\d+ \w+ (\w+) [AM]\t(.*)/.exec(line) ?? [];
    if (!line.startsWith(":")) name = line;
    else if (path && !GENERATED.test(path)) history.set(path, [{ name, id }, ...(history.get(path) ?? [])]);
  }
  const busiest = [...history].sort(([, a], [, b]) => b.length - a.length).slice(0, files);
  return busiest.flatMap(([path, blobs]) =>
    changesOfFile(
      path,
      blobs.map(({ name, id }) => {
        const content = output(repository, ["git", "cat-file", "blob", id]);
        return { name, content: content.length > LARGEST_FILE || content.includes(0) ? undefined : content };
      }),
    ),
  );
}

/** Each patch of each suite's queue, file by file, with the other suites' upstream sources to carry it to. */
export function debianChanges(name: string, cache: string): Change[] {
  const trees = SUITES.map((suite) => debianSource(name, suite, cache));
  return trees.flatMap((tree, at) => {
    const series = tree && readText(join(tree, "debian/patches/series"));
    if (!series) return [];
    const current = new Map<string, Buffer | undefined>();
    const patches = series.toString().match(/^[^#\s]\S*/gm) ?? [];
    return patches.flatMap((patch) =>
      inScratchFolder((scratch) => {
        const file = join(tree, "debian/patches", patch);
        const paths = new Set(readFileSync(file, "utf8").match(/(?<=^\+\+\+ [^/\s]+\/)\S+/gm));
        const before = [...paths].map((path) => {
          const base = current.has(path) ? current.get(path) : readText(join(tree, path));
          mkdirSync(join(scratch, path, ".."), { recursive: true });
          if (base) writeFileSync(join(scratch, path), base);
          return { path, base };
        });
        run(scratch, ["patch", "-p1", "-f", "-s", "-F0", "-i", file]);
        return before.flatMap(({ path, base }) => {
          const patched = readText(join(scratch, path));
          current.set(path, patched);
          if (!base || !patched || base.equals(patched) || GENERATED.test(path)) return [];
          const upstream = (some: (string | undefined)[]): Buffer[] =>
            defined(some.map((each) => (each ? readText(join(each, path)) : undefined)));
          const [older, newer] = [upstream(trees.slice(0, at)), upstream(trees.slice(at + 1))];
          return { name: `${name}/${SUITES[at]} ${patch} ${path}`, base, patched, older, newer };
        });
      }),
    );
  });
}
