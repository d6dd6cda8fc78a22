/**
 * Builds a repository with one commit for each given release of an npm package, as input for the other replays.
 *
 *   tsx scripts/replay/releases.ts <package> <new folder> <version>...
 */
import { existsSync, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { git, inScratchFolder, output, runScript } from "../process";

function commitRelease(repository: string, release: string): void {
  inScratchFolder((scratch) => {
    // npm needs the user's own environment, for its registry settings and certificates.
    const archive = output(scratch, ["npm", "pack", "--silent", "--ignore-scripts", release], undefined, process.env);
    git(repository, "rm", "-rqf", "--ignore-unmatch", ".");
    output(repository, ["tar", "-xzf", join(scratch, archive.toString().trim()), "--strip-components=1"]);
  });
  git(repository, "add", "--all", "--force");
  git(repository, "commit", "-q", "--allow-empty", "-m", release);
}

runScript(() => {
  const [name, folder, ...versions] = process.argv.slice(2);
  if (versions.length === 0) throw new Error("usage: releases.ts <package> <new folder> <version>...");
  const repository = resolve(folder);
  if (existsSync(repository)) throw new Error(`${repository} already exists`);
  mkdirSync(repository, { recursive: true });
  git(repository, "init", "-q", "--initial-branch=main");
  for (const version of versions) {
    commitRelease(repository, `${name}@${version}`);
    console.log(`${name}@${version}:${git(repository, "show", "--shortstat", "--format=")}`);
  }
});
