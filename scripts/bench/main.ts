/**
 * The benchmark. Needs bash, GNU time, GNU coreutils and GNU patch; and npm and apt-get, to fetch the real inputs.
 *
 *   tsx scripts/bench/main.ts [<row>...] [<option>...]
 *
 * --runs <n>          the least number of runs of each command
 * --seconds <n>       a compared row goes on for at least this long, so that short commands get many runs
 * --against <folder>  also times the git-tsapply in <folder>, such as an earlier release
 * --tenfold           runs the product alone, at two sizes
 * --scale <factor>    multiplies the size of every generated input, for a quick trial
 * --keep <folder>     leaves each row's inputs in <folder>/<row>, with product.sh, peer.sh and reset.sh, and uses
 *                     those that are there
 *
 * A wrong result makes the exit status 1.
 */
import { mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { inScratchFolder, output, reportFailure, runScript } from "../process";
import { checkoutState, stateDifferences } from "../replay/checkout-state";
import { type ComparedRow, comparedRows, type Row, tenfoldRows } from "./rows";
import { type Sample, Stage } from "./stage";

interface Settings {
  runs: number;
  seconds: number;
  scale: number;
  against?: string;
  keep?: string;
}

/** The median times and the highest peak of several runs. */
type Figures = Pick<Sample, "seconds" | "cpuSeconds" | "peakBytes">;

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

function summarise(samples: Sample[]): Figures {
  return {
    seconds: median(samples.map(({ seconds }) => seconds)),
    cpuSeconds: median(samples.map(({ cpuSeconds }) => cpuSeconds)),
    peakBytes: Math.max(...samples.map(({ peakBytes }) => peakBytes)),
  };
}

const milliseconds = (seconds: number): string => `${Math.round(seconds * 1000).toLocaleString("en")} ms`;
const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(0)} MB`;

function onStage<T>(row: Row, { scale, keep }: Settings, work: (stage: Stage) => T): T {
  const workIn = (folder: string): T => {
    const stage = new Stage(
      folder,
      row.workload((count) => Math.ceil(count * scale)),
    );
    stage.saveCommand("product.sh", row.product);
    try {
      return work(stage);
    } finally {
      if (keep) stage.reset();
    }
  };
  if (!keep) return inScratchFolder(workIn);
  const folder = resolve(join(keep, scale === 1 ? row.name : `${row.name}-${scale}x`));
  mkdirSync(folder, { recursive: true });
  return workIn(folder);
}

function runProduct(stage: Stage, { product, says }: Row): Sample {
  const sample = stage.apply(product);
  if (says && !says.test(sample.stderr)) throw new Error(`${product} printed nothing that matches ${says}`);
  return sample;
}

const COMPARED_COLUMNS = ["workload", "peer", "time", "peer's time", "ratio", "CPU ratio", "memory", "peer's memory"];
const AGAINST_COLUMNS = ["other build's time", "its ratio", "its CPU ratio", "its memory"];

/** This first pair of runs also warms the caches, and is not counted. */
function checkAgreement(stage: Stage, row: ComparedRow): void {
  const { stdout } = runProduct(stage, row);
  const state = checkoutState(stage.tree);
  const reference = stage.apply(row.peer.reference ?? row.peer.command);
  const differences = stateDifferences(state, checkoutState(stage.tree));
  if (stdout !== reference.stdout) differences.push("  in standard output");
  if (differences.length > 0) throw new Error(["the results differ", ...differences].join("\n"));
}

function compare(row: ComparedRow, settings: Settings): string[] {
  const { peer } = row;
  const { against } = settings;
  return onStage(row, settings, (stage) => {
    stage.saveCommand("peer.sh", peer.command);
    checkAgreement(stage, row);
    const sides = [
      () => runProduct(stage, row),
      () => (peer.reference ? stage.time(peer.command) : stage.apply(peer.command)),
      ...(against ? [() => stage.apply(`PATH='${resolve(against)}':$PATH; ${row.product}`)] : []),
    ];
    const rounds: Sample[][] = [];
    const deadline = Date.now() + settings.seconds * 1000;
    while (rounds.length < settings.runs || Date.now() < deadline) rounds.push(sides.map((side) => side()));
    const [ours, theirs, ...others] = sides.map((_, side) => summarise(rounds.map((round) => round[side])));
    const ratios = ({ seconds, cpuSeconds }: Figures): string[] =>
      [seconds / theirs.seconds, cpuSeconds / theirs.cpuSeconds].map((ratio) => ratio.toFixed(2));
    return [
      ...[row.title, peer.title, milliseconds(ours.seconds), milliseconds(theirs.seconds), ...ratios(ours)],
      ...[megabytes(ours.peakBytes), megabytes(theirs.peakBytes)],
      ...others.flatMap((other) => [milliseconds(other.seconds), ...ratios(other), megabytes(other.peakBytes)]),
    ];
  });
}

const TENFOLD_COLUMNS = ["workload", "time", "at 10x", "growth", "CPU growth", "memory", "at 10x", "growth"];

function grow(row: Row, settings: Settings): string[] {
  const [small, large] = [1, 10].map((size) =>
    onStage(row, { ...settings, scale: settings.scale * size }, (stage) =>
      summarise(Array.from({ length: settings.runs }, () => runProduct(stage, row))),
    ),
  );
  const growth = (figure: keyof Figures): string => (large[figure] / small[figure]).toFixed(1);
  const cells = (figure: keyof Figures, show: (value: number) => string): string[] => [
    show(small[figure]),
    show(large[figure]),
    growth(figure),
  ];
  return [row.title, ...cells("seconds", milliseconds), growth("cpuSeconds"), ...cells("peakBytes", megabytes)];
}

function printTable<R extends Row>(columns: string[], rows: R[], names: string[], measure: (row: R) => string[]): void {
  const known = rows.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`there is no row '${unknown}'; the rows are ${known.join(", ")}`);

  const print = (cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);
  print(columns);
  print(columns.map(() => "---"));
  for (const row of rows.filter(({ name }) => names.length === 0 || names.includes(name))) {
    try {
      print(measure(row));
    } catch (error) {
      print([row.title, "**failed**"]);
      reportFailure(error);
    }
  }
}

runScript(() => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      runs: { type: "string", default: "5" },
      seconds: { type: "string", default: "5" },
      against: { type: "string" },
      scale: { type: "string", default: "1" },
      tenfold: { type: "boolean" },
      keep: { type: "string" },
    },
  });
  const [runs, seconds, scale] = [values.runs, values.seconds, values.scale].map(Number);
  if (!(runs >= 1 && seconds >= 0 && scale > 0)) throw new Error("--runs, --seconds and --scale take positive numbers");
  const settings: Settings = { ...values, runs, seconds, scale };
  const columns = [...COMPARED_COLUMNS, ...(values.against ? AGAINST_COLUMNS : [])];
  const versionOf = (program: string): string => output(".", [program, "--version"]).toString().split("\n")[0];
  console.log(`${["git", "patch"].map(versionOf).join(", ")}, Node ${versionOf("node")}\n`);
  if (values.tenfold) printTable(TENFOLD_COLUMNS, tenfoldRows, positionals, (row) => grow(row, settings));
  else printTable(columns, comparedRows, positionals, (row) => compare(row, settings));
});
