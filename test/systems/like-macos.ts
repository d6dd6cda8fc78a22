/**
 * Preloaded into the command, to stand in for macOS: the platform is "darwin" and there is no /proc. Below the folder
 * that `FOLDING_DISK` names, a name finds the entry that differs from it only in case or Unicode normalisation, and a
 * new entry keeps its spelling, as on APFS.
 */
import fs from "node:fs";
import path from "node:path";

type Call = (...args: unknown[]) => unknown;

const top = process.env.FOLDING_DISK!;
const { readdirSync } = fs;
const functions = fs as unknown as Record<string, Call>;
const fold = (name: string) => name.normalize("NFD").toLowerCase();

function entryIn(folder: string, name: string): string {
  try {
    return path.join(folder, readdirSync(folder).find((each) => fold(each) === fold(name)) ?? name);
  } catch {
    return path.join(folder, name);
  }
}

function onDisk(given: unknown): unknown {
  if (typeof given !== "string" && !Buffer.isBuffer(given)) return given;
  const full = path.resolve(given.toString());
  if (full.startsWith("/proc/")) throw Object.assign(new Error("no /proc"), { code: "ENOENT" });
  return full.startsWith(`${top}/`) ? path.relative(top, full).split("/").reduce(entryIn, top) : given;
}

/** Which arguments of each function are paths. */
const PATHS: Record<string, number[]> = { rename: [0, 1], link: [0, 1], copyFile: [0, 1], symlink: [1] };
for (const name of "lstat stat open readFile writeFile readlink readdir unlink rmdir mkdir truncate".split(" "))
  PATHS[name] = [0];

for (const [name, places] of Object.entries(PATHS)) {
  const real = functions[`${name}Sync`];
  functions[`${name}Sync`] = (...args) => real(...args.map((each, at) => (places.includes(at) ? onDisk(each) : each)));
}
Object.defineProperty(process, "platform", { value: "darwin" });
