/** Writes a repository's files directly. Having git do it would take most of a case's time in starting processes. */
import { createHash } from "node:crypto";
import fs from "node:fs";
import { deflateSync } from "node:zlib";
import type { Entry, Sandbox } from "../../support/sandbox";
import { type Item, modes, type Tree } from "./trees";

export type EntryFlag = "skip-worktree" | "intent-to-add" | "assume-unchanged";

const bytes = (text: string) => Buffer.from(text, "latin1");
const sha1 = (data: Buffer) => createHash("sha1").update(data).digest();
/** By default zlib sets aside a quarter of a megabyte for each object. */
const CHEAPLY = { level: 0, windowBits: 9, memLevel: 1, chunkSize: 2048 };

/** Empties the sandbox, so that every run has the same absolute paths. */
export function clear(box: Sandbox): void {
  for (const name of fs.readdirSync(box.root)) {
    if (name !== "home") fs.rmSync(box.path(`../${name}`), { recursive: true });
  }
  box.write({ "./": "", "../tmp/": "" });
}

export function writeGitFolder(box: Sandbox, config: Record<string, string> = {}): void {
  const settings = Object.entries(config).map(([key, value]) => `[${key.replace(/\.(?=\w+$)/, "]\n\t")} = ${value}\n`);
  box.write({
    ".git/HEAD": "ref: refs/heads/main\n",
    ".git/config": `[core]\n\trepositoryformatversion = 0\n${settings.join("")}`,
    ".git/objects/": "",
    ".git/refs/": "",
  });
}

export function writeObject(box: Sandbox, type: "blob" | "tree", content: string): string {
  const object = bytes(`${type} ${content.length}\0${content}`);
  const id = sha1(object).toString("hex");
  const folder = box.path(`.git/objects/${id.slice(0, 2)}`);
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(`${folder}/${id.slice(2)}`, deflateSync(object, CHEAPLY));
  return id;
}

function writeItem(box: Sandbox, { mode, content }: Item): string {
  return mode === modes.submodule ? content : writeObject(box, "blob", content);
}

export function writeTree(box: Sandbox, tree: Tree): string {
  // A folder sorts as if its name ended in a slash.
  const children = [...new Set(Object.keys(tree).map((name) => name.replace(/\/.*/, "/")))].sort();
  const entries = children.map((child) => {
    const inside = Object.entries(tree).filter(([name]) => name.startsWith(child));
    const [mode, id] =
      child in tree
        ? [tree[child].mode, writeItem(box, tree[child])]
        : ["40000", writeTree(box, Object.fromEntries(inside.map(([name, item]) => [name.slice(child.length), item])))];
    return `${mode} ${child.replace("/", "")}\0${Buffer.from(id, "hex").toString("latin1")}`;
  });
  return writeObject(box, "tree", entries.join(""));
}

export function writeFiles(box: Sandbox, tree: Tree): void {
  for (const [name, { mode, content }] of Object.entries(tree)) {
    const entry: Entry = mode === modes.link ? { link: content } : { content, mode: parseInt(mode.slice(3), 8) };
    box.write(mode === modes.submodule ? { [`${name}/`]: "" } : { [name]: entry });
  }
}

function indexEntry(box: Sandbox, name: string, item: Item, fresh: boolean, flag?: EntryFlag): Buffer {
  const extended = flag === "skip-worktree" ? 0x4000 : flag === "intent-to-add" ? 0x2000 : 0;
  const nameStart = extended ? 64 : 62;
  const entry = Buffer.alloc((nameStart + name.length + 8) & ~7);
  if (fresh && flag !== "intent-to-add") {
    const { ctimeNs, mtimeNs, dev, ino, uid, gid, size } = fs.lstatSync(bytes(box.path(name)), { bigint: true });
    const times = [ctimeNs, mtimeNs].flatMap((time) => [time / 1_000_000_000n, time % 1_000_000_000n]);
    [...times, dev, ino, 0n, uid, gid, size].forEach((field, at) => {
      entry.writeUInt32BE(Number(BigInt.asUintN(32, field)), at * 4);
    });
  }
  entry.writeUInt32BE(parseInt(item.mode, 8), 24);
  entry.write(flag === "intent-to-add" ? writeObject(box, "blob", "") : writeItem(box, item), 40, "hex");
  entry.writeUInt16BE(name.length | (extended ? 0x4000 : 0) | (flag === "assume-unchanged" ? 0x8000 : 0), 60);
  if (extended) entry.writeUInt16BE(extended, 62);
  entry.write(name, nameStart, "latin1");
  return entry;
}

/** Entries take their stat data from the disk, except the `stale` ones, which get none. */
export function writeIndex(box: Sandbox, tree: Tree, stale: string[], flags: Record<string, EntryFlag>): void {
  const names = Object.keys(tree).sort();
  const header = Buffer.alloc(12);
  header.write("DIRC");
  header.writeUInt32BE(Object.values(flags).some((flag) => flag !== "assume-unchanged") ? 3 : 2, 4);
  header.writeUInt32BE(names.length, 8);
  const entries = names.map((name) => indexEntry(box, name, tree[name], !stale.includes(name), flags[name]));
  const index = Buffer.concat([header, ...entries]);
  fs.writeFileSync(box.path(".git/index"), Buffer.concat([index, sha1(index)]));
}
