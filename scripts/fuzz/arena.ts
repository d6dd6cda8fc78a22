import fs from "node:fs";
import { dirname, join } from "node:path";
import { output } from "../process";

const counted = (edit = ""): string =>
  Array.from({ length: 40 }, (_, line) => `line ${line % 17}${line % 15 === 4 ? edit : ""}\n`).join("");
const indented = (edit = ""): string =>
  Array.from({ length: 40 }, (_, line) => {
    const words = `step ${line % 13}${line % 9 === 2 ? " + more".repeat(12) : ""}${line % 7 === 3 ? "\t# why " : ""}`;
    return `${line % 11 === 5 ? edit : ""}${line % 5 === 1 ? "" : "\t".repeat(1 + (line % 3)) + words}\n`;
  }).join("");
const BINARY = Array.from({ length: 400 }, (_, index) => `\0${index * 7919}`).join("");

/** `null` removes a path, and "-> target" is a symbolic link. */
type Files = Record<string, string | null>;

const START: Files = {
  text: counted(),
  code: indented(),
  dos: "one\r\ntwo\r\nthree",
  gone: "going\n",
  before: counted("moved"),
  blob: BINARY,
  swap: "a file\n",
  "folder/inner": "inside\n",
  link: "-> ../outside",
};
const CHANGES: Files[] = [
  { text: counted(" changed ") },
  { dos: "one\r\n2\r\nthree\r\n", gone: null, fresh: "new\n" },
  { before: null, after: `${counted("moved")}more\n` },
  { blob: `${BINARY}more`, fresh: "\0new" },
  { swap: null, "swap/inner": "now a folder\n", folder: "now a file\n" },
  { link: "-> folder", text: "-> gone" },
  { code: indented(`\t\t${"new - words ".repeat(8)}end\n\n`).replace("step 4", "leap"), fresh: "all:\n\tcc\n" },
];
/** Staged after the patches are made, so that some of them need a merge. */
const DRIFT: Files = { text: counted().replace("line 2\n", "drifted\n") };

/** The regular files of a new arena. */
export const FILES = new Map(
  Object.entries(START).flatMap(([name, text]) =>
    text && name !== "link" ? [[name, Buffer.from(text, "latin1")] as const] : [],
  ),
);

/** Every path below `folder`, with what it holds. */
function describeFolder(folder: string, except: string[] = []): string {
  const describe = (name: string): string => {
    const path = Buffer.from(join(folder, name), "latin1");
    const stats = fs.lstatSync(path);
    if (stats.isDirectory()) return `${name}/(${describeFolder(join(folder, name))})`;
    const content = stats.isFile() ? fs.readFileSync(path, "latin1") : fs.readlinkSync(path, "latin1");
    return `${name} ${stats.mode} ${content}`;
  };
  const names = fs.readdirSync(Buffer.from(folder, "latin1"), "latin1").filter((name) => !except.includes(name));
  return names.sort().map(describe).join("\n");
}

/** A scratch repository with sound patches for it, and surroundings that no run may change. */
export class Arena {
  readonly tree: string;
  readonly env: NodeJS.ProcessEnv;
  readonly patches: string[] = [];
  private readonly startingTree: string;
  private lastIndex = { bytes: "", listing: "" };

  constructor(private readonly scratch: string) {
    this.tree = join(scratch, "tree");
    this.env = { PATH: process.env.PATH, HOME: scratch, LC_ALL: "C", GIT_CONFIG_NOSYSTEM: "1" };
    this.write({ ...START, "../outside/canary": "inside\n" });
    this.git("init", "--quiet", "--template=");
    const base = this.stage({});
    for (const change of CHANGES) {
      this.stage(change);
      for (const option of ["-M", "-U0"]) this.patches.push(this.git("diff", "--cached", "--binary", option, base));
      this.git("read-tree", "--reset", "-u", base);
    }
    const traditional = this.patches.map((patch) => patch.replace(/^(diff|index|new file|deleted file) .*\n/gm, ""));
    this.patches.push(traditional[0], traditional[2], `From: A <a@example.com>\nSubject: S\n\n---\n${this.patches[0]}`);
    this.startingTree = this.stage(DRIFT);
  }

  write(files: Files): void {
    for (const [name, content] of Object.entries(files)) {
      const path = join(this.tree, name);
      fs.rmSync(path, { recursive: true, force: true });
      if (content === null) continue;
      fs.mkdirSync(dirname(path), { recursive: true });
      if (content.startsWith("-> ")) fs.symlinkSync(content.slice(3), path);
      else fs.writeFileSync(path, content, "latin1");
    }
  }

  /** The work tree and the index's entries. */
  inside(): string {
    const bytes = fs.readFileSync(join(this.tree, ".git/index"), "latin1");
    if (bytes !== this.lastIndex.bytes) this.lastIndex = { bytes, listing: this.git("ls-files", "--stage") };
    return describeFolder(this.tree, [".git"]) + this.lastIndex.listing;
  }

  /** All else but the objects, so a lock or journal that is left behind shows here too. */
  outside(): string {
    return describeFolder(this.scratch, ["tree"]) + describeFolder(join(this.tree, ".git"), ["index", "objects"]);
  }

  reset(): void {
    const script =
      "find . -mindepth 1 -maxdepth 1 ! -name .git -exec rm -rf {} + && rm -rf .git/index* .git/.tsapply-* &&" +
      `git read-tree --reset -u ${this.startingTree}`;
    output(this.tree, ["sh", "-c", script], undefined, this.env);
  }

  private stage(files: Files): string {
    this.write(files);
    this.git("add", "--all");
    return this.git("write-tree").trim();
  }

  private git(...args: string[]): string {
    return output(this.tree, ["git", ...args], undefined, this.env).toString("latin1");
  }
}
