/**
 * A scratch folder with an environment of its own, in which tests run git and the real `git tsapply`.
 *
 * File names, contents, input and output are byte strings, one character for each byte: "caf\xe9" is not UTF-8, and
 * `utf8("café")` is. Only arguments and environment variables are ordinary text.
 */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import tmp from "tmp";

export const binFolder = path.resolve(__dirname, "../../bin");

export type Bytes = string | Buffer;
/** What to put at a path; `null` removes what is there. A path that ends in "/" is an empty folder. */
export type Entry = Bytes | { content: Bytes; mode: number } | { link: string } | null;
export type Files = Record<string, Entry>;
/** `undefined` unsets a variable. */
export type Env = Record<string, string | undefined>;

export interface RunOptions {
  input?: Bytes;
  /** Relative to the sandbox's `dir`. */
  cwd?: string;
  env?: Env;
}

export interface Result {
  /** `null` after death by a signal. */
  status: number | null;
  stdout: string;
  stderr: string;
}

export const utf8 = (text: string) => Buffer.from(text).toString("latin1");
export const executable = (content: Bytes): Entry => ({ content, mode: 0o755 });

function toBuffer(bytes: Bytes): Buffer {
  if (typeof bytes !== "string") return bytes;
  assert.doesNotMatch(bytes, /[\u0100-\uffff]/, "not a byte string: wrap it in utf8()");
  return Buffer.from(bytes, "latin1");
}

function exists(target: Buffer): boolean {
  try {
    return Boolean(fs.lstatSync(target));
  } catch {
    return false;
  }
}

/** Holds only a link to the Node that runs the tests. Node's own folder may also hold a git, and hide the one on PATH. */
const NODE_FOLDER = "home/.node";

function isolatedEnv(root: string): Env {
  const env: Env = {
    PATH: [binFolder, path.join(root, NODE_FOLDER), process.env.PATH].join(path.delimiter),
    HOME: path.join(root, "home"),
    TMPDIR: path.join(root, "tmp"),
    LC_ALL: "C",
    TZ: "UTC",
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_ATTR_NOSYSTEM: "1",
    GIT_CEILING_DIRECTORIES: path.dirname(root),
  };
  for (const role of ["AUTHOR", "COMMITTER"]) {
    env[`GIT_${role}_NAME`] = "Pat Tester";
    env[`GIT_${role}_EMAIL`] = "pat@example.com";
    env[`GIT_${role}_DATE`] = "1700000000 +0000";
  }
  return env;
}

export class Sandbox {
  /** Holds `dir`, the home and temporary folders, and whatever a test puts at "../name". */
  readonly root = fs.realpathSync(tmp.dirSync({ prefix: "sandbox", unsafeCleanup: true }).name);
  /** Where commands run, and what paths are relative to. */
  readonly dir = path.join(this.root, "work");
  /** The whole environment of every command. Tests may change it. */
  readonly env = isolatedEnv(this.root);
  private clock = 1_600_000_000;

  constructor() {
    this.write({ "./": "", "../tmp/": "", "../home/.gitconfig": "[maintenance]\n\tauto = false\n" });
    this.write({ [`../${NODE_FOLDER}/node`]: { link: process.execPath } });
  }

  /** The absolute form of a path. */
  path(name: string): string {
    return path.resolve(this.dir, name);
  }

  /** Each file gets its own time in the past, so whether an index entry looks fresh never depends on the clock. */
  write(files: Files): this {
    for (const [name, entry] of Object.entries(files)) {
      const target = toBuffer(this.path(name));
      if (exists(target)) fs.rmSync(target, { recursive: true });
      if (entry === null) continue;
      fs.mkdirSync(name.endsWith("/") ? target : toBuffer(path.dirname(this.path(name))), { recursive: true });
      if (name.endsWith("/")) continue;
      if (typeof entry === "string" || Buffer.isBuffer(entry)) {
        fs.writeFileSync(target, toBuffer(entry));
      } else if ("link" in entry) {
        fs.symlinkSync(toBuffer(entry.link), target);
      } else {
        fs.writeFileSync(target, toBuffer(entry.content));
        fs.chmodSync(target, entry.mode);
      }
      this.backdate(target);
    }
    return this;
  }

  private backdate(target: Buffer): void {
    this.clock++;
    if (exists(target)) fs.lutimesSync(target, this.clock, this.clock);
  }

  read(name: string): string {
    return fs.readFileSync(toBuffer(this.path(name)), "latin1");
  }

  /** Runs any program, whatever its exit status. */
  run(program: string, args: string[], { input = "", cwd = ".", env }: RunOptions = {}): Result {
    const { status, stdout, stderr, error } = spawnSync(program, args, {
      cwd: this.path(cwd),
      env: { ...this.env, ...env },
      input: toBuffer(input),
      maxBuffer: Infinity,
    });
    // A program may exit without reading its input.
    if (error && (error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
    return { status, stdout: stdout.toString("latin1"), stderr: stderr.toString("latin1") };
  }

  /** Runs a program that must succeed, and returns its output. */
  must(program: string, args: string[], options?: RunOptions): string {
    const { status, stdout, stderr } = this.run(program, args, options);
    assert.equal(status, 0, `${program} ${args.join(" ")} failed:\n${stdout}${stderr}`);
    return stdout;
  }

  /** Runs git, which must succeed, and returns its output. */
  git(...args: string[]): string {
    return this.must("git", args);
  }

  tsapply(args: string[], options?: RunOptions): Result {
    return this.run("git", ["tsapply", ...args], options);
  }

  init(...options: string[]): this {
    this.git("init", "--quiet", "--template=", "--initial-branch=main", ...options);
    return this;
  }

  config(settings: Record<string, string>, scope = "--local"): this {
    for (const [key, value] of Object.entries(settings)) this.git("config", scope, key, value);
    return this;
  }

  /** Writes the files, then stages everything. */
  stage(files: Files = {}): this {
    this.write(files).git("add", "--all");
    return this;
  }

  /** Writes the files, then commits everything. */
  commit(files: Files = {}, message = "A commit"): this {
    this.stage(files).git("commit", "--quiet", "--allow-empty", "--message", message);
    return this;
  }

  /** The patch that makes these changes to a clean HEAD. The tree and index are put back; the new blobs remain. */
  makePatch(changes: Files, diffOptions: string[] = []): string {
    const patch = this.stage(changes).git("diff", "--cached", "--binary", ...diffOptions);
    this.git("reset", "--quiet", "--hard");
    for (const name of Object.keys(changes)) this.backdate(toBuffer(this.path(name)));
    this.run("git", ["update-index", "-q", "--refresh"]);
    return patch;
  }

  remove(): void {
    fs.rmSync(this.root, { recursive: true, force: true });
  }
}

const inUse: Sandbox[] = [];
tmp.setGracefulCleanup();
globalThis.afterEach?.(() => inUse.splice(0).forEach((box) => box.remove()));

/** An empty folder, removed after the current test. One made with `new Sandbox()` lasts until `remove()`. */
export function sandbox(): Sandbox {
  const box = new Sandbox();
  inUse.push(box);
  return box;
}

/** A repository with these files committed, removed after the current test. */
export function repository(files: Files = {}): Sandbox {
  return sandbox().init().commit(files);
}
