/**
 * Measures `--merge`, `--skip-applied` and `--status` against the truth. Real changes are carried, without ids, to their
 * own base and to older and newer versions of the file, and the result is compared with `git merge-file` on the real base.
 *
 *   tsx scripts/accuracy/main.ts [<set> | <name>@<first release> | debian:<source package> | <repository>]...
 *
 * --list             name each case that we don't get right
 * --no-peers         leave out GNU patch and wiggle
 * --library <path>   measure another build of the library
 *
 * The sets are those of corpus.ts; the default is `held-out`. Exits with 1 if any result is wrong with exit 0, or if
 * fewer than 97% of the misfits are right.
 */
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import type * as Library from "../../lib";
import { reportFailure } from "../process";
import { type Case, makeCases, PEERS, type Result, runPeers } from "./cases";
import { CORPORA } from "./corpus";
import { loadCases } from "./load";
import { grade } from "./score";
import { repositoryChanges } from "./sources";

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { list: { type: "boolean" }, "no-peers": { type: "boolean" }, library: { type: "string" } },
});
const withPeers = !options["no-peers"];
const { apply } = createRequire(__filename)(options.library ? resolve(options.library) : "../../lib") as typeof Library;

const ROWS = [
  "right",
  "touching",
  "needless stop",
  "wrong",
  "repeat",
  "second run fails",
  "false applied",
  "--status disagrees",
  "not right on its own base",
  "misfits right",
] as const;
type Row = (typeof ROWS)[number];
const FAULTS: Row[] = ["wrong", "repeat", "false applied", "--status disagrees", "not right on its own base"];

function* casesFrom(source: string): Generator<Case> {
  const corpus = CORPORA[source];
  if (corpus) yield* loadCases(corpus, withPeers);
  else if (source.startsWith("debian:")) yield* loadCases({ npm: [], debian: [source.slice(7)] }, withPeers);
  else if (!existsSync(source)) yield* loadCases({ npm: [source], debian: [] }, withPeers);
  else
    for (const each of makeCases(repositoryChanges(source), 500))
      yield { ...each, peers: withPeers ? runPeers(each) : undefined };
}

const isMisfit = ({ truth, plain }: Case): boolean => truth !== undefined && plain === undefined;

function rowsOf(each: Case, first: Result, second: Result): Row[] {
  const graded = grade(each, first);
  const rows: (Row | false)[] = [
    graded,
    first !== undefined && second?.equals(first) === false && "repeat",
    first !== undefined && second === undefined && "second run fails",
    graded === "wrong" && first?.equals(each.target) === true && "false applied",
    graded !== "right" && each.carry === "own base" && "not right on its own base",
    graded === "right" && isMisfit(each) && "misfits right",
  ];
  return rows.filter((row) => row !== false);
}

async function tryOurs(each: Case, cwd: string): Promise<Row[]> {
  const file = join(cwd, "f");
  const run = (given: Library.ApplyOptions): Promise<Library.ApplyResult> =>
    apply(each.patch, { cwd, whitespace: "nowarn", ...given });
  const merge = async (): Promise<Result> => ((await run({ merge: true })).ok ? readFileSync(file) : undefined);
  const isApplied = async (): Promise<boolean> => (await run({ status: true })).patches[0].state === "applied";
  writeFileSync(file, each.target);
  rmSync(`${file}.rej`, { force: true });

  const wasApplied = await isApplied();
  const first = await merge();
  const isChanged = first?.equals(each.target) === false;
  const agrees = wasApplied === (first !== undefined && !isChanged) && (!isChanged || (await isApplied()));
  const rows = rowsOf(each, first, isChanged ? await merge() : first);
  if (wasApplied && grade(each, each.target) === "wrong") rows.push("false applied");
  return [...new Set<Row>(agrees ? rows : [...rows, "--status disagrees"])];
}

async function main(cwd: string): Promise<void> {
  const table = new Map<Row, Record<string, number>>(ROWS.map((row) => [row, {}]));
  const count = (tool: string, rows: Row[]): void => {
    for (const [row, cells] of table) cells[tool] = (tool in cells ? cells[tool] : 0) + Number(rows.includes(row));
  };
  const kinds: Record<string, number> = {};
  for (const source of positionals.length > 0 ? positionals : ["held-out"]) {
    for (const each of casesFrom(source)) {
      const truth = each.truth ? (each.truth.equals(each.target) ? "already there" : "clean") : "conflict";
      for (const kind of ["cases", each.carry, `true merge: ${truth}`, ...(isMisfit(each) ? ["misfits"] : [])])
        kinds[kind] = (kind in kinds ? kinds[kind] : 0) + 1;
      const rows = await tryOurs(each, cwd);
      count("git tsapply", rows);
      for (const peer of PEERS) if (withPeers && each.peers) count(peer, rowsOf(each, ...each.peers[peer]));
      const faults = rows.filter((row) => FAULTS.includes(row));
      if (faults.length > 0) process.exitCode = 1;
      if (options.list && (faults.length > 0 || rows[0] === "needless stop"))
        console.log(`${rows.join(", ")}: ${each.name}`);
    }
  }
  if (!("cases" in kinds)) throw new Error("no cases were found");
  console.table(Object.fromEntries(Object.entries(kinds).sort()));
  console.table(Object.fromEntries(table));
  if ((table.get("misfits right")?.["git tsapply"] ?? 0) < kinds.misfits * 0.97) process.exitCode = 1;
  console.log("A misfit is a case that git apply refuses although the true merge is clean.");
}

const folder = mkdtempSync(join(tmpdir(), "tsapply-"));
void main(folder)
  .catch(reportFailure)
  .finally(() => rmSync(folder, { recursive: true, force: true }));
