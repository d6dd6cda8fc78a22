/** Real inputs for the scripts, fetched by name with npm and apt, and kept in a cache folder. */
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { inScratchFolder, output, run } from "./process";

export const SUITES = ["bookworm", "trixie", "sid"];
export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "git-tsapply");

/** Fills a folder of the cache once. */
export function cached(folder: string, fill: (folder: string) => void): string {
  if (existsSync(folder)) return folder;
  const unfinished = `${folder}.part`;
  rmSync(unfinished, { recursive: true, force: true });
  mkdirSync(unfinished, { recursive: true });
  fill(unfinished);
  renameSync(unfinished, folder);
  return folder;
}

/** npm needs the user's own environment, for its registry settings and certificates. */
export function npm(cwd: string, ...args: string[]): string {
  return output(cwd, ["npm", ...args], undefined, process.env).toString();
}

/** Unpacks each release of an npm package into the folder that `folderFor` names. None of its scripts is run. */
export function unpackReleases(name: string, versions: string[], folderFor: (version: string) => string): void {
  inScratchFolder((scratch) => {
    const archives = npm(scratch, "pack", "--silent", "--ignore-scripts", ...versions.map((each) => `${name}@${each}`));
    for (const [at, archive] of archives.trim().split("\n").entries()) {
      const folder = folderFor(versions[at]);
      mkdirSync(folder, { recursive: true });
      output(scratch, ["tar", "-xzf", archive, "--no-same-owner", "--strip-components=1", "-C", folder]);
    }
  });
}

/** Runs apt-get with source lists and a state of its own, so that the system's stay as they are. */
function aptGet(cache: string, cwd: string, ...args: string[]): void {
  const command = (state: string, ...rest: string[]): string[] => [
    ...["apt-get", "-qq", "-o", "Dir::Etc::sourcelist=/dev/null", "-o", `Dir::Etc::sourceparts=${state}/sources`],
    ...["-o", `Dir::State::lists=${state}/lists`, "-o", `Dir::State::status=${state}/status`],
    ...["-o", `Dir::Cache=${state}/cache`, ...rest],
  ];
  const state = cached(join(cache, "apt"), (folder) => {
    for (const each of ["sources", "lists/partial", "cache"]) mkdirSync(join(folder, each), { recursive: true });
    const system = "/etc/apt/sources.list.d/debian.sources";
    const [mirror] = readFileSync(system, "utf8").split("\n\n");
    const sources = mirror
      .replace(/^Types:.*/m, "Types: deb-src")
      .replace(/^Suites:.*/m, `Suites: ${SUITES.join(" ")}`);
    writeFileSync(join(folder, "sources/debian.sources"), `${sources}\n`);
    writeFileSync(join(folder, "status"), "");
    output(folder, command(folder, "update"), undefined, process.env);
  });
  run(cwd, command(state, ...args), undefined, process.env);
}

/** A suite's upstream source with `debian/` in it and no patch applied: as much of that as the mirror has. */
export function debianSource(name: string, suite: string, cache: string): string | undefined {
  const top = cached(join(cache, "debian", name, suite), (folder) =>
    inScratchFolder((scratch) => {
      aptGet(cache, scratch, "source", "--download-only", "--only-source", `${name}/${suite}`);
      const archive = (kind: string): string | undefined =>
        readdirSync(scratch).find((each) => new RegExp(`\\.${kind}\\.tar\\.\\w+$`).test(each));
      const [upstream, queue] = [archive("orig"), archive("debian")];
      if (!upstream) return;
      mkdirSync(join(folder, "tree"));
      output(scratch, ["tar", "-xf", upstream, "--strip-components=1", "-C", join(folder, "tree")]);
      if (queue) output(scratch, ["tar", "-xf", queue, "-C", join(folder, "tree")]);
    }),
  );
  return existsSync(join(top, "tree")) ? join(top, "tree") : undefined;
}
