/** Queues and mails that several suites use. */
import fs from "node:fs";
import type { ApplyResult } from "../../lib";
import { type Files, repository, type RunOptions, type Sandbox } from "../support/sandbox";
import { numbered } from "../support/text";

export const base: Files = { f: numbered(20), g: numbered(5) };

/** The second rewrites the line of the first, and the third is a pure insertion. */
export const overlapping: Files[] = [
  { f: numbered(20, { 5: "first" }) },
  { f: numbered(20, { 5: "second" }), "new/file": "new\n" },
  { f: numbered(20, { 5: "second", 15: "line 15\ninserted" }), g: null },
];

export const series = ["--series", "../patches/series"];

/** Commits each change, runs `use`, and goes back. */
function withCommits<T>(box: Sandbox, changes: Files[], use: () => T): T {
  changes.forEach((change, index) => box.commit(change, `Change ${index + 1}`));
  const result = use();
  box.git("reset", "--quiet", "--hard", `HEAD~${changes.length}`);
  return result;
}

/** A repository with `../patches/series`, which lists `1.patch` and so on: a mail for each change. */
export function queueOf(changes = overlapping, files = base): Sandbox {
  const box = repository(files);
  const mails = withCommits(box, changes, () =>
    changes.map((_, index) => box.git("format-patch", "--stdout", "-1", `HEAD~${changes.length - 1 - index}`)),
  );
  mails.forEach((mail, index) => box.write({ [`../patches/${index + 1}.patch`]: mail }));
  return box.write({ "../patches/series": mails.map((_, index) => `${index + 1}.patch\n`).join("") });
}

export const patchFiles = (...numbers: number[]) => numbers.map((number) => `../patches/${number}.patch`);

/** Changes if any file of the work tree is written, even with the bytes that it had. */
export function stamps(box: Sandbox): string[] {
  return (fs.readdirSync(box.dir, { recursive: true }) as string[])
    .filter((name) => !name.startsWith(".git/") || name === ".git/index")
    .flatMap((name) => {
      const stat = fs.lstatSync(box.path(name), { bigint: true });
      return stat.isDirectory() ? [] : `${name} ${stat.ino} ${stat.ctimeNs}`;
    });
}

export function json(box: Sandbox, args: string[], options?: RunOptions): ApplyResult & { status: number | null } {
  const { status, stdout } = box.tsapply(["--json", ...args], options);
  return { ...(JSON.parse(Buffer.from(stdout, "latin1").toString()) as ApplyResult), status };
}

export const outcomes = ({ patches }: ApplyResult) => patches.map(({ outcome }) => outcome);
