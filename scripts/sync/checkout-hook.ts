/**
 * Usage: checkout-hook.ts [<Debian package>] [<switches>] [<seed>]
 *
 * Commits a Debian source with its patches unapplied, and makes branches that drop, change and reorder those. A real
 * post-checkout hook runs `--sync`. After each switch, the tree must equal a fresh one that `git apply` has patched.
 */
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../fuzz/random";
import { CACHE, debianSource } from "../packages";
import { git, inScratchFolder, output, run, runScript } from "../process";

const BRANCHES = 12;
const EDITS_PER_BRANCH = 12;
const PATCHES = "debian/patches";
const HOOK = `#!/bin/sh\nexec git tsapply --series ${PATCHES}/series --sync\n`;

type Queue = { name: string; text: string }[];

function readQueue(tree: string): Queue {
  const names = readFileSync(join(tree, PATCHES, "series"), "latin1").match(/^[^#\s]+/gm) ?? [];
  return names.map((name) => ({ name, text: readFileSync(join(tree, PATCHES, name), "latin1") }));
}

function writeQueue(tree: string, queue: Queue, original: Queue): void {
  for (const { name } of original) rmSync(join(tree, PATCHES, name), { force: true });
  for (const { name, text } of queue) writeFileSync(join(tree, PATCHES, name), text, "latin1");
  writeFileSync(join(tree, PATCHES, "series"), queue.map(({ name }) => `${name}\n`).join(""));
}

function mutated(queue: Queue, random: Random): [kind: string, Queue] {
  const at = random.below(queue.length);
  const { name, text } = queue[at];
  const kind = random.pick(["dropped", "changed", "moved"]);
  if (kind === "changed") return [kind, queue.with(at, { name, text: text.replace(/^\+[^+\n].*/m, "$& /* new */") })];
  const rest = queue.toSpliced(at, 1);
  return [kind, kind === "dropped" ? rest : rest.toSpliced(random.below(queue.length), 0, queue[at])];
}

/** Puts the checkout back to its branch, and says whether `git apply` then takes the queue. */
function appliesAfresh(tree: string, queue: Queue): boolean {
  git(tree, "reset", "-q", "--hard");
  git(tree, "clean", "-qfdx");
  const files = queue.map(({ text }, index) => {
    writeFileSync(join(tree, `../${index}.patch`), text, "latin1");
    return `../${index}.patch`;
  });
  return run(tree, ["git", "apply", "--whitespace=nowarn", ...files]).status === 0;
}

function main(): void {
  const [name = "cron", switches = "60", seed = "1"] = process.argv.slice(2);
  const source = debianSource(name, "bookworm", CACHE);
  if (!source) throw new Error(`Debian has no source for ${name}`);
  const random = new Random(seed);
  inScratchFolder((scratch) => {
    const [fresh, work] = [join(scratch, "fresh"), join(scratch, "work")];
    output(scratch, ["cp", "-a", source, fresh]);
    const original = readQueue(fresh);
    git(fresh, "init", "-q");
    const counts: Record<string, number> = { dropped: 0, changed: 0, moved: 0 };
    const queues = Array.from({ length: BRANCHES }, (_each, branch) => {
      let queue = original;
      for (let edit = 0; branch > 0 && edit < EDITS_PER_BRANCH; edit++) {
        const [kind, tried] = mutated(queue, random);
        if (!appliesAfresh(fresh, tried)) continue;
        queue = tried;
        counts[kind]++;
      }
      if (branch > 0) appliesAfresh(fresh, queue.slice(0, 0));
      git(fresh, "checkout", "-qb", `b${branch}`);
      writeQueue(fresh, queue, original);
      git(fresh, "add", "-Af");
      git(fresh, "commit", "-qm", "A queue", "--allow-empty");
      return queue;
    });

    git(scratch, "clone", "-q", fresh, work);
    writeFileSync(join(work, ".git/hooks/post-checkout"), HOOK, { mode: 0o755 });
    for (let count = 1; count <= Number(switches); count++) {
      const branch = random.below(BRANCHES);
      const { status, stderr } = run(work, [
        "git",
        "checkout",
        "-q",
        ...(random.chance(20) ? ["-f"] : []),
        `b${branch}`,
      ]);
      if (status !== 0 || /^(warning|note):/m.test(stderr.toString()))
        throw new Error(`switch ${count}: ${stderr.toString()}`);
      git(fresh, "checkout", "-qf", `b${branch}`);
      if (!appliesAfresh(fresh, queues[branch])) throw new Error(`git apply refuses b${branch}`);
      // Exits with 1 at any difference in content. The listings have the modes.
      output(scratch, ["diff", "-r", "--no-dereference", "-x", ".git", fresh, work]);
      if (git(fresh, "diff", "--summary") !== git(work, "diff", "--summary"))
        throw new Error(`switch ${count}: modes differ`);
    }
    console.log(
      `${name}: ${original.length} patches, ${BRANCHES} branches (${JSON.stringify(counts)}), ${switches} switches, all as git apply`,
    );
  });
}

runScript(main);
