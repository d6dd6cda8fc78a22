/** What is measured. Commands are shell lines, run at the top of the work tree. */
import { debianQueue, npmRelease } from "./real";
import {
  amongFiles,
  type BigFile,
  bigFile,
  conflicted,
  lockFile,
  newFiles,
  PATCH,
  queue,
  queueOnOneFile,
  refused,
  rejected,
  release,
  renamedFunctions,
  unchanged,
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

const CRON_SERIES = "git tsapply --series debian/patches/series";
const cron = (): Workload => debianQueue("cron", "bookworm");
const loopOfGit: Peer = {
  title: "a loop of git apply",
  command: 'while read -r path; do git apply "$path" || exit; done <../paths',
};

/** A hook on Debian's cron queue: its first run, and a run with nothing to do. */
function hookRows(name: string, options: string): ComparedRow[] {
  const product = `${CRON_SERIES} ${options}`;
  return [
    { name, title: `\`${options}\` on Debian's cron queue, first run`, workload: cron, product, peer: loopOfGit },
    {
      name: `${name}-idle`,
      title: "the same with nothing to do",
      workload: () => ({ ...cron(), before: product }),
      product,
      peer: { title: "empty Node", command: EMPTY_NODE, reference: "true" },
    },
  ];
}

/** A real release as one patch: applied, applied with `--index`, and listed. */
function releaseRows(name: string, npmName: string, from: string, to: string): ComparedRow[] {
  const workload = (): Workload => npmRelease(npmName, from, to);
  return [
    { name, title: `${npmName} ${from} to ${to}`, workload, product: tsapply(), peer: gitApply() },
    {
      name: `${name}-index`,
      title: "the same with `--index`",
      workload,
      product: tsapply("--index"),
      peer: gitApply("--index"),
    },
    {
      name: `${name}-numstat`,
      title: "`--numstat` of it",
      workload: () => unchanged(workload()),
      product: tsapply("--numstat"),
      peer: gitApply("--numstat"),
    },
  ];
}

export const comparedRows: ComparedRow[] = [
  ...hookRows("sync", "--sync"),
  ...hookRows("skip-applied", "--skip-applied --atomic"),
  ...releaseRows("typescript", "typescript", "5.0.4", "5.6.3"),
  ...releaseRows("babylon", "@babylonjs/core", "5.57.1", "6.49.0"),
  ...releaseRows("date-fns", "date-fns", "2.0.0", "2.30.0"),
  {
    name: "one-hunk",
    title: "one hunk, work tree",
    workload: () => bigFile(oneHunk),
    product: tsapply(),
    peer: emptyNode(),
  },
  {
    name: "one-hunk-asking",
    title: "the same where git has to be asked",
    workload: () => ({ ...bigFile(oneHunk), config: '[includeIf "onbranch:other"]\n\tpath = other.config\n' }),
    product: tsapply(),
    peer: emptyNode(),
  },
  {
    name: "one-hunk-3way",
    title: "one hunk, `-3`, through nodegit",
    workload: () => withBase({ ...oneHunk, drift: "context" }),
    product: `TSAPPLY_STORE=nodegit ${tsapply("-3")}`,
    peer: emptyNode("-3"),
  },
  {
    name: "release",
    title: "a generated release of 4,000 files",
    workload: (scale) => release(scale(4000)),
    product: tsapply(),
    peer: gitApply(),
  },
  {
    name: "release-index",
    title: "the same with `--index`",
    workload: (scale) => release(scale(4000)),
    product: tsapply("--index"),
    peer: gitApply("--index"),
  },
  {
    name: "release-numstat",
    title: "`--numstat` of it",
    workload: (scale) => unchanged(release(scale(4000))),
    product: tsapply("--numstat"),
    peer: gitApply("--numstat"),
  },
  {
    name: "new-files",
    title: "6,000 new files, `--index`, plumbing store",
    workload: (scale) => newFiles(scale(6000)),
    product: `TSAPPLY_STORE=git ${tsapply("--index")}`,
    peer: gitApply("--index"),
  },
  {
    name: "many-hunks",
    title: "4,000 hunks in 200,000 lines",
    workload: (scale) => bigFile({ lines: scale(200_000), hunks: scale(4000) }),
    product: tsapply(),
    peer: gitApply(),
  },
  {
    name: "huge",
    title: "20,000 hunks in 1,000,000 lines",
    workload: (scale) => bigFile({ lines: scale(1_000_000), hunks: scale(20_000) }),
    product: tsapply(),
    peer: gnuPatch,
  },
  {
    name: "huge-shifted",
    title: "the same, shifted by 50,000 lines",
    workload: (scale) => bigFile({ lines: scale(1_000_000), hunks: scale(20_000), shift: scale(50_000) }),
    product: tsapply(),
    peer: gnuPatch,
  },
  {
    name: "huge-failing",
    title: "the same hunks failing, with hints",
    workload: (scale) => refused(bigFile({ lines: scale(1_000_000), hunks: scale(20_000), drift: "removed" })),
    product: tsapply(),
    says: /^hint: /m,
    peer: gitApply(),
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
  },
  {
    name: "conflicts",
    title: "`-3` with 200 conflicts in 100,000 lines",
    workload: (scale) => conflicted(withBase({ lines: scale(100_000), hunks: scale(200), drift: "removed" })),
    product: tsapply("-3"),
    peer: gitApply("-3"),
  },
  {
    name: "big-index",
    title: "one hunk with `--index`, among 100,000 files",
    workload: (scale) => amongFiles(bigFile(oneHunk), scale(100_000)),
    product: tsapply("--index"),
    peer: { title: "git apply --index, plus empty Node", command: `${gitApply("--index").command} && ${EMPTY_NODE}` },
  },
];

const sized = (scale: Scale): BigFile => ({ lines: scale(100_000), hunks: scale(2000) });
const shifted = (scale: Scale): BigFile => ({ ...sized(scale), shift: scale(5000) });
const drifted = (scale: Scale): BigFile => ({ ...sized(scale), drift: "removed" });

const SYNC = "git tsapply --series ../series --sync";

/** A patch that doesn't fit: refused with hints, and merged. The workload has the merge's result. */
function misfitRows(name: string, title: string, workload: Row["workload"]): Row[] {
  return [
    {
      name,
      title: `${title}, failing`,
      workload: (scale) => refused(workload(scale)),
      product: tsapply(),
      says: /^hint: /m,
    },
    {
      name: `${name}-merge`,
      title: "the same with `--merge`",
      workload,
      product: tsapply("--merge"),
    },
  ];
}

/** Each is run at two sizes: unless its title says otherwise, 2,000 hunks in 100,000 lines, and ten times both. */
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
  ...[false, true].map((applied): Row => ({
    name: applied ? "skip-all" : "skip-none",
    title: `\`--skip-applied\`, 50 and 500 patches on one file, ${applied ? "all" : "none"} applied`,
    workload: (scale) => queueOnOneFile(scale(50), 20_000, applied),
    product: "git tsapply --series ../series --skip-applied",
  })),
  ...[false, true].map((isIdle): Row => ({
    name: isIdle ? "sync-idle" : "sync",
    title: `\`--sync\` of 76 and 760 patches, ${isIdle ? "with nothing to do" : "first run"}`,
    workload: (scale) => ({ ...queue(scale(76)), before: isIdle ? SYNC : undefined }),
    product: SYNC,
  })),
  {
    name: "sync-one-file",
    title: "`--sync` of 50 and 500 patches on one file, first run",
    workload: (scale) => queueOnOneFile(scale(50), 20_000, false),
    product: SYNC,
  },
  {
    name: "release",
    title: "a generated release of 400 and 4,000 files",
    workload: (scale) => release(scale(400)),
    product: tsapply(),
  },
  ...misfitRows("lock", "a lock file of 7,500 and 75,000 lines as one hunk", (scale) => lockFile(scale(1250))),
  ...misfitRows("renamed", "4,000 and 40,000 renamed functions", (scale) => renamedFunctions(scale(4000))),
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
