import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

/** Names are text, and contents have one character for each byte. `null` removes a file. */
export type Files = Record<string, string | null>;

export interface Options {
  cwd?: string;
  input?: string;
  env?: NodeJS.ProcessEnv;
}

const COMMAND = `${process.env.TEST_PACKAGE}/bin/git-tsapply`;
const SCRATCH = fs.realpathSync.native(".");

const ENV = {
  ...process.env,
  HOME: SCRATCH,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "Pat Tester",
  GIT_AUTHOR_EMAIL: "pat@example.com",
  GIT_COMMITTER_NAME: "Pat Tester",
  GIT_COMMITTER_EMAIL: "pat@example.com",
  // Loading the certificates nearly doubles Node's start-up time.
  NODE_EXTRA_CA_CERTS: undefined,
};

/** A work folder, with room beside it at "../". Its path has a space and an accent, as a user's may. */
export class Folder {
  readonly dir = path.join(fs.mkdtempSync(path.join(SCRATCH, "José M")), "work");

  constructor(files: Files = {}) {
    fs.mkdirSync(this.dir);
    this.write(files);
  }

  path(name: string): string {
    return path.resolve(this.dir, name);
  }

  write(files: Files): this {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      if (content === null) fs.rmSync(this.path(name), { recursive: true });
      else fs.writeFileSync(this.path(name), content, "latin1");
    }
    return this;
  }

  read(name: string): string {
    return fs.readFileSync(this.path(name), "latin1");
  }

  run(program: string, args: string[], { cwd = ".", input = "", env }: Options = {}) {
    const options = {
      cwd: this.path(cwd),
      input: Buffer.from(input, "latin1"),
      env: { ...ENV, ...env },
      timeout: 300_000,
    };
    const { status, stdout, stderr, error } = spawnSync(program, args, options);
    if (status === null) throw error;
    return { status, stdout: stdout.toString("latin1"), stderr: stderr.toString("latin1") };
  }

  git(...args: string[]): string {
    const { status, stdout, stderr } = this.run("git", args);
    assert.equal(status, 0, stderr);
    return stdout;
  }

  tsapply(args: string[], options?: Options) {
    return this.run(process.execPath, [COMMAND, ...args], options);
  }

  /** Runs the command, which must exit with `status`, and returns all that it said. */
  exits(status: number, args: string[], options?: Options): string {
    const result = this.tsapply(args, options);
    assert.equal(result.status, status, result.stdout + result.stderr);
    return result.stdout + result.stderr;
  }

  init(config: Record<string, string> = {}): this {
    this.git("init", "--quiet", "--template=");
    for (const [key, value] of Object.entries(config)) this.git("config", key, value);
    return this;
  }

  /** Every file and empty folder below `name`, but for git's own. Of those, only locks and our files are listed. */
  files(name = "."): Record<string, string> {
    const found = fs.readdirSync(this.path(name), { recursive: true, encoding: "utf8" }).flatMap((each) => {
      const [key, full] = [each.replaceAll("\\", "/"), path.join(this.path(name), each)];
      if (/(^|\/)\.git(\/|$)/.test(key) && !/\.lock$|\.tsapply-\d/.test(key)) return [];
      if (fs.lstatSync(full).isFile()) return [[key, fs.readFileSync(full, "latin1")]];
      return fs.readdirSync(full).length === 0 ? [[key, "empty folder"]] : [];
    });
    return Object.fromEntries(found);
  }
}
