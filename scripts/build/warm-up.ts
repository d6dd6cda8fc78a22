/** Runs the built command as people run it, so that the build can see which code each kind of run needs. */
import { execFileSync } from "node:child_process";
import { mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { inScratchFolder } from "../process";

const HOOK = "--series series --skip-applied --atomic";
const SYNC = "--series series --sync";

/** The arguments of each run, by the kind that bin/git-tsapply takes it for. They follow one another in one work tree. */
const RUNS = {
  sync: [SYNC, SYNC, SYNC, `${SYNC} --to mail.patch`, SYNC],
  queue: [HOOK, HOOK, "--series series --status", "--series series --skip-applied -R", `${HOOK} --index`],
  options: [
    "--index other.patch",
    "-3 edit.patch",
    "-R --index edit.patch",
    "--check --numstat -p1 edit.patch",
    "--whitespace=nowarn mail.patch",
  ],
  plain: ["edit.patch", "mail.patch"],
};

/** A hook mostly has nothing to do, so only the modules of that run come first. It is the second of its kind. */
const IDLE_TURN = 1;

export type Kind = keyof typeof RUNS;
export const KINDS = Object.keys(RUNS) as Kind[];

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
const RENAME = "diff --git a/d/e b/d/h\nsimilarity index 100%\nrename from d/e\nrename to d/h\n";
const MAIL_HEADER =
  "From: A <a@example.invalid>\nDate: Wed, 1 Jan 2020 00:00:00 +0000\nSubject: Add\n a line\n\nWhy.\n---\n d/f | 1 +\n 1 file changed\n\n";
const SIGNATURE = "-- \n2.55.0\n\n";
const QUILT_HEADER =
  "Description: Why\n\nIndex: p/d/f\n=====\n--- p.orig/d/f\t2020-01-01 00:00:00.0 +0000\n+++ p/d/f\n";

function inputs(id: string): Record<string, string> {
  return {
    "other.patch": gitHeader(`${id}..7654321`) + hunk(45, 0, true),
    "edit.patch": gitHeader(`${id}..1234567`) + hunk(5, 0, true),
    "mail.patch": MAIL_HEADER + gitHeader("1234567..89abcde") + hunk(15, 2) + RENAME + NEW_FILE + SIGNATURE,
    "quilt.patch": QUILT_HEADER + hunk(25, -3, true) + hunk(35, 4),
    series: "# A comment\nedit.patch\nmail.patch\nquilt.patch -p1\n",
  };
}

/** `coverage` is a folder for V8's record of what is to come first. `preload` is a script that each run starts with. */
export function warmUp(kind: Kind, { coverage, preload = "" }: { coverage?: string; preload?: string }): void {
  inScratchFolder((cwd) => {
    const isolated = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1", GIT_CONFIG_GLOBAL: "/dev/null" };
    const run = (program: string, args: string[], more = {}): string =>
      execFileSync(program, args, { cwd, env: { ...isolated, ...more }, stdio: "pipe" }).toString();
    mkdirSync(join(cwd, "d"));
    writeFileSync(join(cwd, "d/f"), numbered("", 1, 50));
    writeFileSync(join(cwd, "d/e"), "");
    // An entry that is as new as the index would have to be hashed.
    utimesSync(join(cwd, "d/f"), 1e9, 1e9);
    run("git", ["init"]);
    run("git", ["add", "d"]);
    run("git", ["-c", "user.name=A", "-c", "user.email=a@example.invalid", "commit", "-m", "Start"]);
    const files = { ...inputs(run("git", ["hash-object", "d/f"]).slice(0, 7)), "preload.cjs": preload };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    const command = ["--require", "./preload.cjs", resolve("bin/git-tsapply")];
    for (const [turn, line] of RUNS[kind].entries()) {
      if (line.includes("--index")) run("git", ["update-index", "-q", "--refresh"]);
      const env = { NODE_V8_COVERAGE: kind !== "sync" || turn === IDLE_TURN ? coverage : undefined };
      // Without GIT_ATTR_NOSYSTEM git is asked about the repository, and with it not. The runs take turns.
      run(process.execPath, [...command, ...line.split(" ")], { ...env, GIT_ATTR_NOSYSTEM: `${turn % 2}` });
    }
  });
}
