/** Lays a case out and runs it: with git as a process, or with the product inside this one. */
import fs from "node:fs";
import path from "node:path";
import { runCommand } from "../../lib/cli/command";
import type { Result, Sandbox } from "../support/sandbox";
import { readTree, type Snapshot } from "../support/snapshot";
import { type Case, FAKE_ANCESTOR } from "./generator/cases";
import { clear, writeFiles, writeGitFolder, writeIndex, writeObject } from "./generator/repository";
import { listIndex } from "./read-index";

export interface Outcome extends Result, Snapshot {
  fakeAncestor: string[];
  /** The conflicts that rerere has recorded. */
  rerere: string;
}

export function layOut(box: Sandbox, { repository, disk, dirty, patches, patchFiles, cwd }: Case): void {
  clear(box);
  writeFiles(box, disk);
  patchFiles.forEach((name, at) => box.write({ [path.resolve(box.path(cwd), name)]: patches[at] }));
  if (repository) {
    const { config, blobs, replaced, infoAttributes, index, flags } = repository;
    writeGitFolder(box, config);
    if (infoAttributes) box.write({ ".git/info/attributes": infoAttributes });
    for (const blob of blobs) writeObject(box, "blob", blob);
    if (replaced) {
      const [original, replacement] = replaced.map((blob) => writeObject(box, "blob", blob));
      box.write({ [`.git/refs/replace/${original}`]: `${replacement}\n` });
    }
    writeIndex(box, index, dirty, flags);
  }
  fs.mkdirSync(box.path(cwd), { recursive: true });
}

async function outcomeOf(box: Sandbox, one: Case, run: (input: string) => Result | Promise<Result>): Promise<Outcome> {
  const umask = process.umask(one.umask);
  let result: Result;
  try {
    layOut(box, one);
    result = await run(one.patchFiles.length === 0 ? one.patches[0] : "");
  } finally {
    process.umask(umask);
  }
  return {
    ...result,
    ...readTree(box),
    ...listIndex(box, ".git/index"),
    fakeAncestor: listIndex(box, FAKE_ANCESTOR).index,
    rerere: fs.existsSync(box.path(".git/MERGE_RR")) ? box.read(".git/MERGE_RR") : "",
  };
}

/** The state before any command has run. */
export function initialState(box: Sandbox, one: Case): Promise<Outcome> {
  return outcomeOf(box, one, () => ({ status: 0, stdout: "", stderr: "" }));
}

export function runGit(box: Sandbox, one: Case): Promise<Outcome> {
  return outcomeOf(box, one, (input) => box.run("git", ["apply", ...one.args], { cwd: one.cwd, input }));
}

/** One call of git for each input, as far as they succeed. */
export function runGitSeparately(box: Sandbox, one: Case): Promise<Outcome> {
  return outcomeOf(box, one, () => {
    const total: Result = { status: 0, stdout: "", stderr: "" };
    for (const file of one.patchFiles) {
      const args = one.args.filter((arg) => arg === file || !one.patchFiles.includes(arg));
      const { status, stdout, stderr } = box.run("git", ["apply", ...args], { cwd: one.cwd });
      Object.assign(total, { status, stdout: total.stdout + stdout, stderr: total.stderr + stderr });
      if (status !== 0) break;
    }
    return total;
  });
}

/** An exception counts as a crash: its stack goes to standard error, and there is no status. */
export function runProduct(box: Sandbox, one: Case): Promise<Outcome> {
  return outcomeOf(box, one, async (input) => {
    const result: Result = { status: null, stdout: "", stderr: "" };
    try {
      result.status = await runCommand([...one.args], {
        cwd: box.path(one.cwd),
        env: { ...box.env, ...(one.store ? { TSAPPLY_STORE: one.store } : {}) },
        readStdin: () => Buffer.from(input, "latin1"),
        stdout: (bytes: Buffer) => void (result.stdout += bytes.toString("latin1")),
        stderr: (bytes: Buffer) => void (result.stderr += bytes.toString("latin1")),
      });
    } catch (error) {
      result.stderr += (error as Error).stack;
    }
    return result;
  });
}
