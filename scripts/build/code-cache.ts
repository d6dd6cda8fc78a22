/**
 * Fills V8's code caches. V8 caches only functions that have run, so the command is run here as people run it, and each
 * run adds its functions to the cache so far. bin/git-tsapply chooses one of the caches by its arguments.
 */
import { execFileSync } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { dirSync } from "tmp";

const HOOK = "--series series --skip-applied --atomic";

/** Each cache starts from the one before it. The runs follow one another in one work tree. */
const RUNS: Record<string, string[]> = {
  cache: ["edit.patch", "undo.patch"],
  "options.cache": [
    "-3 edit.patch",
    "-R --index edit.patch",
    "--check --numstat -p1 edit.patch",
    "--whitespace=nowarn mail.patch",
    "-R mail.patch",
  ],
  "queue.cache": [HOOK, HOOK, "--series series --status", "--series series --skip-applied -R"],
};

const numbered = (prefix: string, from: number, to: number): string =>
  Array.from({ length: to - from + 1 }, (_, at) => `${prefix}this is line ${from + at};\n`).join("");

/** A hunk that adds a line after line `after`, or replaces it, and says that this is `drift` lines further down. */
function hunk(after: number, drift: number, replaces = false): string {
  const start = after - 2 + drift;
  const change = replaces ? `${numbered("-", after + 1, after + 1)}+a changed line\n` : `+a line after ${after}\n`;
  const next = after + (replaces ? 2 : 1);
  const header = `@@ -${start},${replaces ? 7 : 6} +${start},7 @@\n`;
  return header + numbered(" ", after - 2, after) + change + numbered(" ", next, next + 2);
}

const gitHeader = (ids: string): string => `diff --git a/d/f b/d/f\nindex ${ids} 100644\n--- a/d/f\n+++ b/d/f\n`;
const NEW_FILE = "diff --git a/g b/g\nnew file mode 100644\n--- /dev/null\n+++ b/g\n@@ -0,0 +1 @@\n+new\n";
const MAIL_HEADER = "From: A <a@example.invalid>\nDate: Wed, 1 Jan 2020 00:00:00 +0000\nSubject: Add\n a line\n\nWhy.\n---\n";
const QUILT_HEADER = "Description: Why\n\nIndex: p/d/f\n=====\n--- p.orig/d/f\t2020-01-01 00:00:00.0 +0000\n+++ p/d/f\n";

function inputs(id: string): Record<string, string> {
  const edit = hunk(5, 0, true);
  return {
    "edit.patch": gitHeader(`${id}..1234567`) + edit,
    "undo.patch": gitHeader(`1234567..${id}`) + edit.replace(/^-(.*)\n\+(.*)/m, "-$2\n+$1"),
    "mail.patch": MAIL_HEADER + gitHeader("1234567..89abcde") + hunk(15, 2) + NEW_FILE,
    "quilt.patch": QUILT_HEADER + hunk(25, -3, true) + hunk(35, 4),
    series: "# A comment\nedit.patch\nmail.patch\nquilt.patch -p1\n",
  };
}

/** Starts the command, and saves its code on exit to the file that CACHE names. */
const WARM_UP = `
  const vm = require("node:vm");
  vm.Script = class extends vm.Script {
    constructor(...args) {
      super(...args);
      process.on("exit", () => require("node:fs").writeFileSync(process.env.CACHE, this.createCachedData()));
    }
  };
  require(${JSON.stringify(resolve("bin/git-tsapply"))});
`;

const pathOf = (cache: string): string => resolve(`dist/cli.js.${cache}`);

export function writeEmptyCaches(): void {
  for (const cache of Object.keys(RUNS)) writeFileSync(pathOf(cache), "");
}

export function writeCodeCaches(): void {
  const folder = dirSync({ unsafeCleanup: true });
  const isolated = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1", GIT_CONFIG_GLOBAL: "/dev/null" };
  const run = (program: string, args: string[], env = {}): string =>
    execFileSync(program, args, { cwd: folder.name, env: { ...isolated, ...env }, stdio: "pipe" }).toString();
  const write = (name: string, text: string): void => writeFileSync(`${folder.name}/${name}`, text);
  try {
    writeEmptyCaches();
    run("git", ["init"]);
    run("mkdir", ["d"]);
    write("d/f", numbered("", 1, 50));
    const files = { ...inputs(run("git", ["hash-object", "d/f"]).slice(0, 7)), "warm-up.js": WARM_UP };
    for (const [name, text] of Object.entries(files)) write(name, text);
    let earlier: string | undefined;
    for (const [cache, runs] of Object.entries(RUNS)) {
      run("git", ["add", "d"]);
      if (earlier) copyFileSync(earlier, pathOf(cache));
      earlier = pathOf(cache);
      // Without GIT_ATTR_NOSYSTEM git is asked about the repository, and with it not. The runs take turns.
      for (const [turn, line] of runs.entries())
        run(process.execPath, ["warm-up.js", ...line.split(" ")], { CACHE: earlier, GIT_ATTR_NOSYSTEM: `${turn % 2}` });
    }
  } finally {
    folder.removeCallback();
  }
}
