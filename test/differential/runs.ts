/** Lays a case out and runs it: with git as a process, or with the product inside this one. */
import fs from "node:fs";
import path from "node:path";
import { runCommand } from "../../lib/cli/command";
import { withoutAdvice } from "../support/oracle";
import { type Result, Sandbox } from "../support/sandbox";
import { readIndex, type Snapshot, snapshot } from "../support/snapshot";
import { type Case, FAKE_ANCESTOR } from "./cases";
import { clear, writeFiles, writeGitFolder, writeIndex, writeObject } from "./repository";

export interface Outcome extends Result, Snapshot {
  fakeAncestor: string[];
  /** The conflicts that rerere has recorded. */
  rerere: string;
  /** Only the product can have this. */
  droppedCrs?: boolean;
}

/** A sandbox in memory, where the system offers that. */
export function fastSandbox(): Sandbox {
  if (process.env.TMPDIR || !fs.existsSync("/dev/shm")) return new Sandbox();
  process.env.TMPDIR = "/dev/shm";
  try {
    return new Sandbox();
  } finally {
    delete process.env.TMPDIR;
  }
}

export function layOut(box: Sandbox, { repository, disk, dirty, patches, patchFiles, cwd }: Case): void {
  clear(box);
  writeFiles(box, disk);
  patchFiles.forEach((name, at) => box.write({ [path.join(cwd, name)]: patches[at] }));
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
  const has = (name: string) => fs.existsSync(box.path(name));
  const indexBytes = () => (has(".git/index") ? box.read(".git/index") : "");
  let result: Result;
  let indexBefore: string;
  try {
    layOut(box, one);
    indexBefore = indexBytes();
    result = await run(one.patchFiles.length === 0 ? one.patches[0] : "");
  } finally {
    process.umask(umask);
  }
  // An index that was to be left alone, and was, isn't worth the processes that list it.
  const untouched = one.target === "workTree" && indexBytes() === indexBefore;
  // git compares the contents of files that are as new as the index. An old index takes the clock out of that.
  if (has(".git/index")) fs.utimesSync(box.path(".git/index"), 1, 1);
  return {
    ...result,
    stderr: withoutAdvice(result.stderr),
    ...(/^note: .* has CRLF line ends/m.test(result.stderr) && { droppedCrs: true }),
    ...snapshot(box, untouched ? { env: { GIT_INDEX_FILE: box.path("../no-index") } } : {}),
    fakeAncestor: has(FAKE_ANCESTOR) ? readIndex(box, { env: { GIT_INDEX_FILE: box.path(FAKE_ANCESTOR) } }) : [],
    rerere: has(".git/MERGE_RR") ? box.read(".git/MERGE_RR") : "",
  };
}

export function runGit(box: Sandbox, one: Case): Promise<Outcome> {
  return outcomeOf(box, one, (input) => box.run("git", ["apply", ...one.args], { cwd: one.cwd, input }));
}

/** The state before the first patch, and after git has applied each patch but the last. */
export async function statesBetweenPatches(box: Sandbox, one: Case): Promise<Outcome[]> {
  const states = [await outcomeOf(box, one, () => ({ status: 0, stdout: "", stderr: "" }))];
  for (let count = 1; count < one.patchFiles.length; count++) {
    const later = one.patchFiles.slice(count);
    states.push(await runGit(box, { ...one, args: one.args.filter((arg) => !later.includes(arg)) }));
  }
  return states;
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
