/** A workload laid out on disk, where commands are timed and their results checked. */
import { copyFileSync, existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { git, output, run } from "../process";
import type { Workload } from "./workloads";

export interface Sample {
  seconds: number;
  peakBytes: number;
  status: number;
  stderr: string;
}

const TIME_LIMIT_SECONDS = 300;

/** The first state is packed, so removing the loose objects makes each run write its blobs again. */
const RESET_SCRIPT = `set -e
cd "$(dirname "$0")/tree"
rm -rf .git/objects/??
cp ../index .git/index
git clean -fdq
cp -a --remove-destination ../touched/. .
git update-index --refresh
`;

/** Files are dated in the past, since git reads a file again if it is as new as the index. */
function writeFiles(folder: string, files: Iterable<[string, string]>): void {
  const past = new Date("2020-01-01");
  for (const [name, content] of files) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    utimesSync(path, past, past);
  }
}

function totalSize(files: Iterable<[string, string]>): number {
  return [...files].reduce((sum, [, content]) => sum + content.length, 0);
}

export class Stage {
  readonly tree: string;
  readonly patchBytes: number;
  /** The size of the files that the patch touches, before the run. */
  readonly touchedBytes: number;

  constructor(
    private readonly folder: string,
    private readonly workload: Workload,
  ) {
    const { files, inputs, expected, blobs } = workload;
    const touched = [...files].filter(([path]) => expected.has(path));
    this.tree = join(folder, "tree");
    this.patchBytes = totalSize(inputs);
    this.touchedBytes = totalSize(touched);

    writeFiles(folder, [...inputs, ["empty.js", ""], ["reset.sh", RESET_SCRIPT]]);
    writeFiles(join(folder, "touched"), touched);
    writeFiles(this.tree, files);
    git(this.tree, "init", "-q");
    git(this.tree, "-c", "core.bigFileThreshold=1", "add", ".");
    const stream = blobs.map((blob) => `blob\ndata ${blob.length}\n${blob}`).join("");
    output(this.tree, ["git", "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet"], Buffer.from(stream));
    copyFileSync(join(this.tree, ".git", "index"), join(folder, "index"));
  }

  reset(): void {
    output(this.folder, ["bash", "reset.sh"]);
  }

  /** Saves a command as a script, to be run by hand after `reset.sh`. */
  saveCommand(name: string, command: string): void {
    writeFileSync(join(this.folder, name), `cd "$(dirname "$0")/tree"\n${command}\n`);
  }

  /** Times a command on a fresh tree. The shell reads the clock, so the cost of forking this process is left out. */
  time(command: string): Sample {
    this.reset();
    const timed = `start=$EPOCHREALTIME; ${command}; status=$?; echo $start $EPOCHREALTIME >../clock; exit $status`;
    const wrappers = ["timeout", `${TIME_LIMIT_SECONDS}`, "/usr/bin/time", "-q", "-f", "%M", "-o", "../peak"];
    const { status, stderr } = run(this.tree, [...wrappers, "bash", "-c", timed]);
    if (status === 124) throw new Error(`${command} had not finished after ${TIME_LIMIT_SECONDS} s`);
    if (status !== 0 && status !== this.workload.status) {
      throw new Error(`${command} exited with ${status}\n${stderr.toString().slice(0, 2000)}`);
    }
    const read = (name: string): number[] => readFileSync(join(this.folder, name), "utf8").split(" ").map(Number);
    const [start, end] = read("clock");
    return { seconds: end - start, peakBytes: read("peak")[0] * 1024, status, stderr: stderr.toString() };
  }

  /** Times a command that applies the patch, and throws unless it gave the workload's result. */
  apply(command: string): Sample {
    const sample = this.time(command);
    if (sample.status !== this.workload.status) throw new Error(`${command} succeeded, and should have failed`);
    for (const [name, expected] of this.workload.expected) {
      const path = join(this.tree, name);
      const found = existsSync(path) ? readFileSync(path, "latin1") : null;
      const right = expected instanceof RegExp ? expected.test(found ?? "") : found === expected;
      if (!right) throw new Error(`${command} left the wrong content in ${name}`);
    }
    return sample;
  }
}
