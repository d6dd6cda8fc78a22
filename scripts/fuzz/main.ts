/**
 * Mutation fuzzing of patches and journals: `npx tsx scripts/fuzz/main.ts [seconds] [seed] [first case]`.
 * With `FUZZ_IN_MEMORY=1` the patches are only read and planned. A case may not pass the caps on time and memory below.
 */
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { output, reportFailure } from "../process";
import { Arena } from "./arena";
import { drawCase } from "./cases";
import { Random } from "./random";
import { trial, trialInMemory } from "./trial";

const IN_MEMORY = process.env.FUZZ_IN_MEMORY === "1";
/** A case may take this much processor time. The watchdog allows more of the clock, since the machine may be busy. */
const MOST_CPU_MS = 5000;
const HANG_MS = 120_000;
const MOST_MEMORY_MB = 1024;

/** On a thread of its own, because a run that spins never lets a timer fire. */
const WATCHDOG = `
  const { workerData: current } = require("node:worker_threads");
  let watched;
  do watched = Atomics.load(current, 0);
  while (Atomics.wait(current, 0, watched, ${HANG_MS}) !== "timed-out");
  require("node:fs").writeSync(2, "case " + watched + " hangs\\n");
  process.kill(process.pid, "SIGKILL");
`;

async function fuzz(arena: Arena, seconds: number, seed: number, first: number): Promise<void> {
  const current = new Int32Array(new SharedArrayBuffer(4));
  new Worker(WATCHDOG, { eval: true, workerData: current, execArgv: [] }).unref();
  const counts: Record<string, number> = { cases: 0, faulty: 0 };
  const end = Date.now() + seconds * 1000;
  do {
    const number = first + counts.cases++;
    Atomics.store(current, 0, number);
    Atomics.notify(current, 0);
    const each = drawCase(arena.patches, new Random(`${seed} ${number}`));
    if (IN_MEMORY && each.leftovers) continue;
    const started = process.cpuUsage();
    const { status, faults } = await (IN_MEMORY ? trialInMemory(each) : trial(arena, each));
    const cpuMs = process.cpuUsage(started).user / 1000;
    if (cpuMs > MOST_CPU_MS) faults.push(`took ${Math.round(cpuMs)} ms`);
    if (process.resourceUsage().maxRSS > MOST_MEMORY_MB * 1024) throw new Error(`case ${number} took too much memory`);
    const kind = `${each.leftovers ? "journals" : "patches"} with status ${status}`;
    counts[kind] = (counts[kind] ?? 0) + 1;
    if (faults.length === 0) continue;
    counts.faulty++;
    const input = JSON.stringify(each.input.toString("latin1", 0, 1500));
    reportFailure([`case ${number}, ${each.store} store: ${each.args.join(" ")}`, input, ...faults].join("\n"));
  } while (Date.now() < end);
  counts["seconds of processor time"] = Math.round(process.cpuUsage().user / 1e6);
  counts["peak MB"] = Math.round(process.resourceUsage().maxRSS / 1024);
  for (const kind of Object.keys(counts).sort()) console.log(`${kind}: ${counts[kind]}`);
}

const [seconds = 60, seed = 1, first = 0] = process.argv.slice(2).map(Number);
const scratch = mkdtempSync(join(tmpdir(), "tsapply-fuzz-"));
// Mutants make paths too long for Node to remove.
process.on("exit", () => output(tmpdir(), ["rm", "-rf", scratch]));
fuzz(new Arena(scratch), seconds, seed, first).catch((error: unknown) =>
  reportFailure(error instanceof Error ? error.stack : error),
);
