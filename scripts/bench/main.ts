/**
 * The benchmark. Needs bash 5, GNU time, GNU coreutils and GNU patch.
 *
 *   tsx scripts/bench/main.ts [<row>...] [--runs <n>] [--tenfold] [--scale <factor>] [--keep <folder>]
 *
 * --tenfold  runs the product alone, at two sizes
 * --scale    multiplies every size, for a quick trial
 * --keep     leaves each row's inputs in <folder>/<row>, with product.sh, peer.sh and reset.sh
 *
 * A wrong result makes the exit status 1. A missed target is only marked in the table.
 */
import { existsSync, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { inScratchFolder, reportFailure, runScript } from "../process";
import { checkoutState, stateDifferences } from "../replay/checkout-state";
import { type ComparedRow, comparedRows, EMPTY_NODE, type Row, tenfoldRows } from "./rows";
import { type Sample, Stage } from "./stage";

interface Settings {
  runs: number;
  scale: number;
  keep?: string;
}

/** The median time and the highest peak of several runs. */
type Figures = Pick<Sample, "seconds" | "peakBytes">;

function summarise(samples: Sample[]): Figures {
  const times = samples.map(({ seconds }) => seconds).sort((a, b) => a - b);
  const middle = (times.length - 1) / 2;
  return {
    seconds: (times[Math.floor(middle)] + times[Math.ceil(middle)]) / 2,
    peakBytes: Math.max(...samples.map(({ peakBytes }) => peakBytes)),
  };
}

const milliseconds = (seconds: number): string => `${Math.round(seconds * 1000).toLocaleString("en")} ms`;
const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
const multiple = (ratio: number): string => `${ratio.toFixed(2)}x`;
const marked = (figure: string, holds: boolean): string => (holds ? figure : `**${figure}** (over)`);

function onStage<T>(row: Row, name: string, { scale, keep }: Settings, work: (stage: Stage) => T): T {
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
  const folder = resolve(join(keep, name));
  if (existsSync(folder)) throw new Error(`${folder} already exists`);
  mkdirSync(folder, { recursive: true });
  return workIn(folder);
}

function runProduct(stage: Stage, { product, says }: Row): Sample {
  const sample = stage.apply(product);
  if (says && !says.test(sample.stderr)) throw new Error(`${product} printed nothing that matches ${says}`);
  return sample;
}

/** Peak memory, and its budget: bare Node's plus three times the patch and the files it touches. */
function memoryCells(stage: Stage, { peakBytes }: Figures): string[] {
  const budget = stage.time(EMPTY_NODE).peakBytes + 3 * (stage.patchBytes + stage.touchedBytes);
  return [marked(megabytes(peakBytes), peakBytes <= budget), megabytes(budget)];
}

const COMPARED_COLUMNS = [
  "workload",
  "patch",
  "peer",
  "product time",
  "peer time",
  "ratio",
  "target",
  "peer memory",
  "memory",
  "budget",
];

function compare(row: ComparedRow, settings: Settings): string[] {
  const { peer, target } = row;
  return onStage(row, row.name, settings, (stage) => {
    stage.saveCommand("peer.sh", peer.command);
    // This first pair of runs also warms the caches, and is not counted.
    runProduct(stage, row);
    const state = checkoutState(stage.tree);
    stage.apply(peer.reference ?? peer.command);
    const differences = stateDifferences(state, checkoutState(stage.tree));
    if (differences.length > 0) throw new Error(["the results differ", ...differences].join("\n"));

    const pairs = Array.from({ length: settings.runs }, () => [
      runProduct(stage, row),
      peer.reference ? stage.time(peer.command) : stage.apply(peer.command),
    ]);
    const [ours, theirs] = [0, 1].map((side) => summarise(pairs.map((pair) => pair[side])));
    const ratio = ours.seconds / theirs.seconds;
    return [
      row.title,
      megabytes(stage.patchBytes),
      peer.title,
      milliseconds(ours.seconds),
      milliseconds(theirs.seconds),
      marked(multiple(ratio), ratio <= target),
      `${target}x`,
      megabytes(theirs.peakBytes),
      ...memoryCells(stage, ours),
    ];
  });
}

const TENFOLD_COLUMNS = [
  "workload",
  "time, 1x",
  "time, 10x",
  "growth",
  "memory, 1x",
  "budget, 1x",
  "memory, 10x",
  "budget, 10x",
  "growth",
];

function grow(row: Row, settings: Settings): string[] {
  const [small, large] = [1, 10].map((size) =>
    onStage(row, `${row.name}-${size}x`, { ...settings, scale: settings.scale * size }, (stage) => {
      const figures = summarise(Array.from({ length: settings.runs }, () => runProduct(stage, row)));
      return { ...figures, memory: memoryCells(stage, figures) };
    }),
  );
  const growth = (figure: keyof Figures): string =>
    marked(multiple(large[figure] / small[figure]), large[figure] <= 10 * small[figure]);
  return [
    row.title,
    milliseconds(small.seconds),
    milliseconds(large.seconds),
    growth("seconds"),
    ...small.memory,
    ...large.memory,
    growth("peakBytes"),
  ];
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
      scale: { type: "string", default: "1" },
      tenfold: { type: "boolean" },
      keep: { type: "string" },
    },
  });
  const settings: Settings = { runs: Number(values.runs), scale: Number(values.scale), keep: values.keep };
  if (!(settings.runs >= 1 && settings.scale > 0)) throw new Error("--runs and --scale take positive numbers");
  if (values.tenfold) printTable(TENFOLD_COLUMNS, tenfoldRows, positionals, (row) => grow(row, settings));
  else printTable(COMPARED_COLUMNS, comparedRows, positionals, (row) => compare(row, settings));
});
