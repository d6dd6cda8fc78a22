/** What is measured. Commands are shell lines, run at the top of the work tree. */
import {
  amongFiles,
  type BigFile,
  bigFile,
  conflicted,
  PATCH,
  queue,
  refused,
  rejected,
  release,
  withBareHeaders,
  withBase,
  type Workload,
} from "./workloads";

/** Turns a full-size count into the count for this run. */
export type Scale = (count: number) => number;

export interface Row {
  name: string;
  title: string;
  workload(scale: Scale): Workload;
  product: string;
  /** What the product's standard error must match, so that the work in question is known to have been done. */
  says?: RegExp;
}

export interface Peer {
  title: string;
  command: string;
  /** A command to compare the result with, where the timed one applies nothing. */
  reference?: string;
}

export interface ComparedRow extends Row {
  peer: Peer;
  /** The most that the product's time may be, as a multiple of the peer's. */
  target: number;
}

export const EMPTY_NODE = "node ../empty.js";

const tsapply = (...options: string[]): string => ["git tsapply", ...options, `../${PATCH}`].join(" ");

function gitApply(...options: string[]): Peer {
  const title = ["git apply", ...options].join(" ");
  return { title, command: `${title} ../${PATCH}` };
}

function emptyNode(...options: string[]): Peer {
  return { title: "empty Node", command: EMPTY_NODE, reference: gitApply(...options).command };
}

const gnuPatch: Peer = { title: "GNU patch", command: `patch -p1 -s -f --no-backup-if-mismatch -i ../${PATCH}` };
const oneHunk: BigFile = { lines: 200, hunks: 1 };

export const comparedRows: ComparedRow[] = [
  {
    name: "one-hunk",
    title: "one hunk, work tree",
    workload: () => bigFile(oneHunk),
    product: tsapply(),
    peer: emptyNode(),
    target: 1.75,
  },
  {
    name: "one-hunk-3way",
    title: "one hunk, `-3`, through nodegit",
    workload: () => withBase({ ...oneHunk, drift: "context" }),
    product: `TSAPPLY_STORE=nodegit ${tsapply("-3")}`,
    peer: emptyNode("-3"),
    target: 3.5,
  },
  {
    name: "release",
    title: "a release of 4,000 files",
    workload: (scale) => release(scale(4000)),
    product: tsapply(),
    peer: gitApply(),
    target: 1.25,
  },
  {
    name: "release-index",
    title: "the same with `--index`",
    workload: (scale) => release(scale(4000)),
    product: tsapply("--index"),
    peer: gitApply("--index"),
    target: 1.5,
  },
  {
    name: "many-hunks",
    title: "4,000 hunks in 200,000 lines",
    workload: (scale) => bigFile({ lines: scale(200_000), hunks: scale(4000) }),
    product: tsapply(),
    peer: gitApply(),
    target: 0.15,
  },
  {
    name: "huge",
    title: "20,000 hunks in 1,000,000 lines",
    workload: (scale) => bigFile({ lines: scale(1_000_000), hunks: scale(20_000) }),
    product: tsapply(),
    peer: gnuPatch,
    target: 1.25,
  },
  {
    name: "huge-shifted",
    title: "the same, shifted by 50,000 lines",
    workload: (scale) => bigFile({ lines: scale(1_000_000), hunks: scale(20_000), shift: scale(50_000) }),
    product: tsapply(),
    peer: gnuPatch,
    target: 1.25,
  },
  {
    name: "queue",
    title: "500 patches with `--series --index`, among 20,000 files",
    workload: (scale) => amongFiles(queue(scale(500)), scale(20_000)),
    product: "git tsapply --index --series ../series",
    peer: {
      title: "a loop of git apply --index",
      command: 'while read -r name; do git apply --index "../$name" || exit; done <../series',
    },
    target: 0.25,
  },
  {
    name: "conflicts",
    title: "`-3` with 200 conflicts in 100,000 lines",
    workload: (scale) => conflicted(withBase({ lines: scale(100_000), hunks: scale(200), drift: "removed" })),
    product: tsapply("-3"),
    peer: gitApply("-3"),
    target: 1.5,
  },
  {
    name: "big-index",
    title: "one hunk with `--index`, among 100,000 files",
    workload: (scale) => amongFiles(bigFile(oneHunk), scale(100_000)),
    product: tsapply("--index"),
    peer: { title: "git apply --index, plus empty Node", command: `${gitApply("--index").command} && ${EMPTY_NODE}` },
    target: 2,
  },
];

const sized = (scale: Scale): BigFile => ({ lines: scale(100_000), hunks: scale(2000) });
const shifted = (scale: Scale): BigFile => ({ ...sized(scale), shift: scale(5000) });
const drifted = (scale: Scale): BigFile => ({ ...sized(scale), drift: "removed" });

/** Each is run with 2,000 hunks in 100,000 lines, and with ten times as many of both. */
export const tenfoldRows: Row[] = [
  { name: "plain", title: "hunks in place", workload: (scale) => bigFile(sized(scale)), product: tsapply() },
  { name: "shifted", title: "shifted hunks", workload: (scale) => bigFile(shifted(scale)), product: tsapply() },
  {
    name: "failing",
    title: "hunks that fail, with hints",
    workload: (scale) => refused(bigFile(drifted(scale))),
    product: tsapply(),
    says: /^hint: /m,
  },
  {
    name: "reject",
    title: "hunks that fail, with `--reject`",
    workload: (scale) => rejected(bigFile(drifted(scale))),
    product: tsapply("--reject"),
  },
  {
    name: "repair",
    title: "`--repair` of bare `@@` headers",
    workload: (scale) => withBareHeaders(bigFile(sized(scale))),
    product: tsapply("--repair"),
  },
  {
    name: "merge",
    title: "`--merge` into a drifted file, with no base",
    workload: (scale) => conflicted(bigFile(drifted(scale))),
    product: tsapply("--merge"),
  },
  {
    name: "3way",
    title: "`-3`, a conflict for each hunk",
    workload: (scale) => conflicted(withBase(drifted(scale))),
    product: tsapply("-3"),
  },
  {
    name: "uniform-shifted",
    title: "nearly identical lines, shifted",
    workload: (scale) => bigFile({ ...shifted(scale), uniform: true }),
    product: tsapply(),
  },
  {
    name: "uniform-failing",
    title: "nearly identical lines, failing",
    workload: (scale) => refused(bigFile({ ...drifted(scale), uniform: true })),
    product: tsapply(),
  },
  {
    name: "uniform-reject",
    title: "nearly identical lines, failing, with `--reject`",
    workload: (scale) => rejected(bigFile({ ...drifted(scale), uniform: true })),
    product: tsapply("--reject"),
  },
];
