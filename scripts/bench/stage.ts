/** A workload laid out on disk, where commands are timed and their results checked. */
import { appendFileSync, copyFileSync, existsSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { git, output, run } from "../process";
import type { Workload } from "./workloads";

export interface Sample {
  seconds: number;
  /** User and system time, of all threads and children. A busy machine moves it less than `seconds`. */
  cpuSeconds: number;
  peakBytes: number;
  status: number;
  stdout: string;
  stderr: string;
}

const TIME_LIMIT_SECONDS = 300;

/** The first state is packed, so removing the loose objects and later packs makes each run write its blobs again. */
const RESET_SCRIPT = `set -e
cd "$(dirname "$0")/tree"
rm -rf .git/objects/??
for file in .git/objects/pack/*; do grep -qxF "$file" ../packs || rm "$file"; done
rm -f .git/.tsapply-sync
cp ../index .git/index
git clean -fdqx
cp -a --remove-destination ../touched/. .
git update-index --refresh
`;

/** Files are dated in the past, since git reads a file again if it is as new as the index. */
function writeFiles(folder: string, files: Iterable<[string, string]>, executables?: Set<string>): void {
  const past = new Date("2020-01-01");
  for (const [name, content] of files) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content, { encoding: "latin1", mode: executables?.has(name) ? 0o755 : 0o644 });
    utimesSync(path, past, past);
  }
}

export class Stage {
  readonly tree: string;

  /** A folder that an earlier run has laid out is used as it is. */
  constructor(
    private readonly folder: string,
    private readonly workload: Workload,
  ) {
    this.tree = join(folder, "tree");
    if (!existsSync(join(folder, "index"))) this.layOut();
  }

  private layOut(): void {
    const { folder, tree } = this;
    const { files, executables, config = "", inputs, expected, blobs } = this.workload;
    const touched = [...files].filter(([path]) => expected.has(path));
    writeFiles(folder, [...inputs, ["empty.js", ""], ["reset.sh", RESET_SCRIPT]]);
    mkdirSync(join(folder, "touched"), { recursive: true });
    writeFiles(join(folder, "touched"), touched, executables);
    writeFiles(tree, files, executables);
    git(tree, "init", "-q");
    appendFileSync(join(tree, ".git", "config"), config);
    git(tree, "-c", "core.bigFileThreshold=1", "add", "--force", ".");
    git(tree, "-c", "gc.auto=0", "-c", "maintenance.auto=false", "commit", "-q", "-m", "Upstream");
    git(tree, "repack", "-dq", "--window=0");
    const stream = blobs.map((blob) => `blob\ndata ${blob.length}\n${blob}`).join("");
    output(tree, ["git", "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet"], Buffer.from(stream));
    writeFileSync(join(folder, "packs"), output(tree, ["find", ".git/objects/pack", "-type", "f"]));
    copyFileSync(join(tree, ".git", "index"), join(folder, "index"));
  }

  reset(): void {
    output(this.folder, ["bash", "reset.sh"]);
  }

  /** Saves a command as a script, to be run by hand after `reset.sh`. */
  saveCommand(name: string, command: string): void {
    writeFileSync(join(this.folder, name), `cd "$(dirname "$0")/tree"\n${command}\n`);
  }

  /** Times a command on a fresh tree. The shell reads the clocks, so the cost of forking this process is left out. */
  time(command: string): Sample {
    this.reset();
    if (this.workload.before) output(this.tree, ["bash", "-c", this.workload.before]);
    const timed = `TIMEFORMAT='%3R %3U %3S'; { time { ${command}; } 2>&3; } 3>&2 2>../clock`;
    const wrappers = ["timeout", `${TIME_LIMIT_SECONDS}`, "/usr/bin/time", "-q", "-f", "%M", "-o", "../peak"];
    const { status, stdout, stderr } = run(this.tree, [...wrappers, "bash", "-c", timed]);
    if (status === 124) throw new Error(`${command} had not finished after ${TIME_LIMIT_SECONDS} s`);
    if (status !== 0 && status !== this.workload.status) {
      throw new Error(`${command} exited with ${status}\n${stderr.toString().slice(0, 2000)}`);
    }
    const read = (name: string): number[] => readFileSync(join(this.folder, name), "utf8").split(" ").map(Number);
    const [seconds, user, system] = read("clock");
    return {
      seconds,
      cpuSeconds: user + system,
      peakBytes: read("peak")[0] * 1024,
      status,
      stdout: stdout.toString(),
      stderr: stderr.toString(),
    };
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
