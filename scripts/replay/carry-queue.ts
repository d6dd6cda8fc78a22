/**
 * Usage: carry-queue.ts <folder of a series> <new upstream tree>
 *
 * Carries a real queue to a copy of the tree with `--merge --refresh`, resolving each stop mechanically in the patch's
 * favour. The refreshed queue must then give the same tree under quilt, with no fuzz and no offset, and a second refresh
 * must change no byte.
 */
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { ApplyResult } from "../../lib";
import { inScratchFolder, output, run, runScript } from "../process";

const CONFLICT = /^<{7} ours\r?\n[^]*?^={7}\r?\n([^]*?)^>{7} theirs\r?\n/gm;
const REFRESH = ["--series", "../patches/series", "--merge", "--refresh"];

function tsapply(tree: string, ...args: string[]): ApplyResult {
  return JSON.parse(run(tree, ["git", "tsapply", "--json", ...args]).stdout.toString()) as ApplyResult;
}

function resolveStop(tree: string, { patches }: ApplyResult): void {
  for (const { path, conflicts, rejectPath } of patches.flatMap(({ files }) => files)) {
    if (rejectPath) rmSync(join(tree, rejectPath), { force: true });
    // The rejects of a missing file may have brought its folder back.
    if (rejectPath?.includes("/")) run(tree, ["rmdir", "-p", dirname(rejectPath)]);
    if (conflicts === 0) continue;
    writeFileSync(join(tree, path), readFileSync(join(tree, path), "latin1").replace(CONFLICT, "$1"), "latin1");
  }
}

function carry(tree: string): ApplyResult {
  let result = tsapply(tree, ...REFRESH);
  while (result.stoppedAt !== undefined) {
    resolveStop(tree, result);
    result = tsapply(tree, "--continue");
    if (result.error?.includes("--drop")) result = tsapply(tree, "--drop");
  }
  if (!result.ok) throw new Error(`the queue did not finish: ${result.error}`);
  return result;
}

/** Where the first patch is there already, a plain tree may be patched, and the series is left to the user. Returns how many go. */
function dropFromSeries(file: string, names: string[]): number {
  const lines = readFileSync(file, "utf8").split("\n");
  const kept = lines.filter((line) => !names.includes(line.trim().split(/\s/)[0]));
  writeFileSync(file, kept.join("\n"));
  return lines.length - kept.length;
}

runScript(() => {
  const [patches, upstream] = process.argv.slice(2).map((path) => resolve(path));
  if (!upstream) throw new Error("usage: carry-queue.ts <folder of a series> <new upstream tree>");
  inScratchFolder((scratch) => {
    const copy = (from: string, name: string): string => (
      output(scratch, ["cp", "-a", from, name]),
      join(scratch, name)
    );
    copy(patches, "patches");
    const { summary } = carry(copy(upstream, "carried"));
    const left = dropFromSeries(join(scratch, "patches/series"), summary?.alreadyThere ?? []);
    copy("patches", "refreshed");

    const quilt = ["env", "QUILT_PATCHES=../patches", "quilt", "--quiltrc=-", "push", "-a", "--fuzz=0"];
    const pushed = output(copy(upstream, "quilted"), quilt).toString();
    if (/offset|fuzz/.test(pushed.replace(/^(Applying patch|patching file|Now at patch) .*/gm, "")))
      throw new Error(pushed);
    output(scratch, ["diff", "-r", "--no-dereference", "-x", ".pc", "carried", "quilted"]);

    for (const tree of [join(scratch, "carried"), copy(upstream, "again")]) {
      const again = tsapply(tree, ...REFRESH);
      if (!again.ok) throw new Error(`a second refresh stopped at ${again.stoppedAt ?? again.error}, in ${tree}`);
      output(scratch, ["diff", "-r", "patches", "refreshed"]);
      output(scratch, ["diff", "-r", "--no-dereference", "-x", ".pc", tree, "quilted"]);
    }
    const counts = Object.entries<string[]>({ ...summary }).map(([fate, names]) => `${names.length} ${fate}`);
    console.log(`ok: ${counts.join(", ")}; ${left} left to the user to comment out`);
  });
});
