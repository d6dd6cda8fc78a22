/**
 * Prints every warning that reading gives for real, sound inputs, so that each can be checked: Debian's queues, applied
 * in turn without writing, and the commits of any repositories as `git format-patch` mail, one by one and as one mailbox.
 *
 *   npx tsx scripts/repair-rates/false-warnings.ts [<repository>...]
 */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runCommand } from "../../lib/cli/command";
import { CORPORA } from "../accuracy/corpus";
import { CACHE, debianSource, SUITES } from "../packages";
import { git, output, reportFailure } from "../process";

/** Their queues are mostly upstream's commits, as `git format-patch` wrote them. */
const WITH_MAILS = "grub2 imagemagick util-linux krb5 expat xorg-server libsoup2.4 unzip";
/** git gives these too. */
const GITS_OWN = /whitespace errors?|has type \d+, expected/;

const counts = { queues: 0, queuesThatStop: 0, patches: 0, commits: 0, warnings: 0 };

async function check(title: string, cwd: string, args: string[], input: Buffer = Buffer.alloc(0)): Promise<number> {
  let said = "";
  const stderr = (bytes: Buffer): void => void (said += bytes.toString());
  const env = { PATH: process.env.PATH, GIT_CEILING_DIRECTORIES: CACHE };
  const status = await runCommand(args, { cwd, env, readStdin: () => input, stdout: () => undefined, stderr });
  for (const line of said.match(/^warning: .*/gm)?.filter((each) => !GITS_OWN.test(each)) ?? []) {
    console.log(`${title}: ${line}`);
    counts.warnings++;
  }
  return status;
}

async function checkQueue(name: string, suite: string, commits: Set<string>): Promise<void> {
  const tree = debianSource(name, suite, join(CACHE, "accuracy"));
  const series = "debian/patches/series";
  if (!tree || !existsSync(join(tree, series))) return;
  const patches = (readFileSync(join(tree, series), "utf8").match(/^[^#\s]\S*/gm) ?? []).map(
    (each) => `debian/patches/${each}`,
  );
  counts.queues++;
  counts.patches += patches.length;
  for (const patch of patches) {
    const id = /^From ([0-9a-f]{40}) Mon Sep 17 /.exec(readFileSync(join(tree, patch), "latin1"))?.[1];
    if (id) commits.add(id);
  }
  if ((await check(`${name}/${suite}`, tree, ["--check", "--series", series])) === 0) return;
  // The patches after the stop are at least read.
  counts.queuesThatStop++;
  await check(`${name}/${suite}, listed`, tree, ["--numstat", ...patches]);
}

async function main(): Promise<void> {
  const commits = new Set<string>();
  for (const name of Object.values(CORPORA).flatMap((corpus) => corpus?.queues ?? []))
    for (const suite of SUITES) await checkQueue(name, suite, commits);
  for (const name of WITH_MAILS.split(" ")) await checkQueue(name, "bookworm", commits);
  console.log(`${commits.size} of Debian's patches are distinct commits as format-patch mail`);
  for (const repository of process.argv.slice(2)) {
    const mails = (...range: string[]): Buffer => output(repository, ["git", "format-patch", "--stdout", ...range]);
    for (const id of git(repository, "rev-list", "--no-merges", "HEAD").split("\n")) {
      await check(id, repository, ["--numstat"], mails("-1", id));
      commits.add(id);
    }
    await check(repository, repository, ["--numstat"], mails("--root", "HEAD"));
  }
  console.log({ ...counts, commits: commits.size });
}

main().catch(reportFailure);
