/*
 * options/ takes a call's options from what was given to what the run goes by. This file has their types, and specs.ts
 * has each one's flag and help. rules.ts checks the types of a library call, validate.ts refuses options that clash, and
 * resolve.ts adds what the configuration and other options imply.
 */
import type { HunkFitOptions } from "../../hunk/fit-options";
import type { StopSignal } from "../../repo/process/interrupt";

/** Options that decide how hunks find their place. Each is the command's option of the same name. */
export interface FitOptions extends HunkFitOptions {
  /** Undo the patch. */
  reverse?: boolean;
}

/** Options that decide how a patch is read. */
export interface ReadOptions {
  /** `-p`: leading path components to remove. Default: 1. */
  strip?: number;
  /** A folder to put before every path. */
  directory?: string;
  /** Count a hunk's lines rather than trust its header. */
  recount?: boolean;
}

/** The command's options. All are off by default. */
export interface ApplyOptions extends FitOptions, ReadOptions {
  /** The folder to run in. Default: the current one. */
  cwd?: string;
  /** The environment for git and for filters. Default: `process.env`. */
  env?: Record<string, string | undefined>;
  /** Stops the run and puts everything back. */
  signal?: AbortSignal;

  /** Only see whether the patches fit. */
  check?: boolean;
  /** Patch the index as well as the work tree. */
  index?: boolean;
  /** Patch the index alone. */
  cached?: boolean;
  /** Mark created files as intent-to-add. */
  intentToAdd?: boolean;
  /** `--3way`: merge, using the blobs that the patch names. Implies `index` unless `cached` is set. */
  threeWay?: boolean;
  /** `--ours`, `--theirs` or `--union`: how `threeWay` resolves conflicts. */
  favour?: "ours" | "theirs" | "union";
  /** Write an index of the patch's original blobs to this file, and don't apply. */
  buildFakeAncestor?: string;
  /** Apply even with `check` or `buildFakeAncestor`. */
  apply?: boolean;
  /** Apply the hunks that fit, and leave the rest in `.rej` files. */
  reject?: boolean;
  /** Write conflict markers for hunks that don't fit. */
  merge?: boolean;
  /** Mend damage that takes a judgement. */
  repair?: boolean;
  /** What to do about whitespace errors. Default: `apply.whitespace`, or else "warn". */
  whitespace?: "nowarn" | "warn" | "fix" | "strip" | "error" | "error-all";
  /** Accept input that holds no patch. */
  allowEmpty?: boolean;

  /** Read paths from `cwd` rather than from the top of the repository. */
  relative?: boolean;
  /** `--include` and `--exclude`, in order: the first pattern that matches a path decides. */
  filters?: ({ include: string } | { exclude: string })[];
  /** Files or folders that have moved since the patches were made, each as "old=new". */
  moved?: string[];
  /** Allow paths outside the tree. */
  unsafePaths?: boolean;

  /** Take the patches from this quilt series file. */
  series?: string;
  /** Make the tree its base plus the series, whatever an earlier `sync` left there. */
  sync?: boolean;
  /** Put the edits that are not in the series yet into this patch of it. Any `{ path }` arguments limit what is saved. */
  save?: string;
  /** With `save`: a clean copy to compare with, for files that git doesn't track. */
  base?: string;
  /** Pass over patches that are in the tree already. */
  skipApplied?: boolean;
  /** Only report each patch's `state`. */
  status?: boolean;
  /** Apply all the patches or none. */
  atomic?: boolean;
  /** Read the patches as mails, and commit each. */
  commit?: boolean;
  /** End the series at this patch. */
  to?: string;
  /** Rewrite each patch file that didn't fit exactly, so that it does. */
  refresh?: boolean;
  /** Take no patches, and go on with a queue that has stopped: with its patch as resolved, or without it. */
  continue?: boolean;
  drop?: boolean;
  /** Take no patches, and undo a queue that has stopped. */
  abort?: boolean;
  /** Take no patches, and settle runs that were killed. */
  recover?: boolean;
}

/** What only the command has: the options that print. */
export interface CommandOptions extends Omit<ApplyOptions, "signal"> {
  signal?: StopSignal;
  stat?: boolean;
  numstat?: boolean;
  summary?: boolean;
  nulTerminated?: boolean;
  verbosity?: "quiet" | "verbose";
  json?: boolean;
  /** Given `-` as its first patch, git warns of whitespace errors even when it only checks or lists. */
  startsWithDash?: boolean;
}
