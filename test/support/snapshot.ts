/** Everything that applying a patch may change in a sandbox, as plain data that compares and prints well. */
import fs from "node:fs";
import path from "node:path";
import type { RunOptions, Sandbox } from "./sandbox";

export interface Snapshot {
  /** By path: "644 <content>", "link <target>" or "empty folder". What lies beside the work folder is at "../". */
  files: Record<string, string>;
  /** Lines of `git ls-files --stage`, each followed by its flags, and by "missing" if the blob is not stored. */
  index: string[];
  /** Lines of `git diff-files --name-status`, which also lists the entries whose stat data is stale. */
  unstaged: string[];
  /** Locks and files of ours left in a git folder, and anything left in the temporary folder. */
  strays: string[];
}

const indexFlags = { "assume-unchanged": 1 << 15, "intent-to-add": 1 << 29, "skip-worktree": 1 << 30 };
const raw = (name: string) => Buffer.from(name, "latin1");
const list = (folder: string) => fs.readdirSync(raw(folder), "latin1").sort();

export function readTree(box: Sandbox): Pick<Snapshot, "files" | "strays"> {
  const files: Snapshot["files"] = {};
  const strays: string[] = [];
  const visit = (full: string, inGitFolder: boolean) => {
    const name = path.relative(box.dir, full);
    const stat = fs.lstatSync(raw(full));
    if (inGitFolder && /\.lock$|tsapply/.test(path.basename(full))) strays.push(name);
    if (stat.isDirectory()) {
      const children = list(full);
      const hidden = inGitFolder || (children.includes("HEAD") && children.includes("objects"));
      if (children.length === 0 && !hidden && name !== "") files[name] = "empty folder";
      for (const child of children) visit(path.join(full, child), hidden);
    } else if (!inGitFolder) {
      files[name] = describeFile(full, stat).replaceAll(box.root, "<root>");
    }
  };
  for (const child of list(box.root)) {
    if (child !== "home" && child !== "tmp") visit(path.join(box.root, child), false);
  }
  const temporary = list(box.path("../tmp")).filter((name) => name !== "node-compile-cache");
  return { files, strays: [...strays, ...temporary.map((name) => `../tmp/${name}`)] };
}

function describeFile(full: string, stat: fs.Stats): string {
  if (stat.isSymbolicLink()) return `link ${fs.readlinkSync(raw(full), "latin1")}`;
  if (!stat.isFile()) return "special file";
  const content = fs.readFileSync(raw(full), "latin1");
  // An index holds times and inode numbers, which differ from run to run.
  return `${(stat.mode & 0o7777).toString(8)} ${content.startsWith("DIRC\0") ? "<index>" : content}`;
}

/** The `index` of a snapshot. Set `GIT_INDEX_FILE` in `where.env` to read another index. */
export function readIndex(box: Sandbox, where: RunOptions = {}): string[] {
  const listing = box.run("git", ["ls-files", "-z", "--stage", "--debug", "--sparse", "--full-name", ":/"], where);
  if (listing.status !== 0) return listing.stderr.includes("not a git repository") ? [] : [listing.stderr];
  const entries = [...listing.stdout.matchAll(/((\d{6}) (\w+) \d\t[^\0]*)\0[^]*?flags: (\w+)\n/g)];
  if (entries.length === 0) return [];
  const input = entries.map(([, , , id]) => `${id}\n`).join("");
  const objects = box.run("git", ["cat-file", "--batch-check"], { ...where, input }).stdout;
  return entries.map(([, line, mode, id, bits]) => {
    const flags = Object.entries(indexFlags).flatMap(([flag, bit]) => (parseInt(bits, 16) & bit ? [flag] : []));
    const missing = mode !== "160000" && objects.includes(`${id} missing`);
    return [line, ...flags, ...(missing ? ["missing"] : [])].join(" ");
  });
}

/** `where` says which repository's index to read; the files are always those of the whole sandbox. */
export function snapshot(box: Sandbox, where: RunOptions = {}): Snapshot {
  const tree = readTree(box);
  const index = readIndex(box, where);
  const changes = index.length > 0 ? box.run("git", ["diff-files", "--name-status"], where).stdout : "";
  return { ...tree, index, unstaged: changes.split("\n").filter(Boolean) };
}
