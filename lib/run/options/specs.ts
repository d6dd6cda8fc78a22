/* The flag of each option in options.ts, in the groups of the help. Those that fit hunks are in hunk/fit-options.ts. */
import type { OptionSpecs } from "../../base/option-spec";
import { FIT_SPECS } from "../../hunk/fit-options";
import type { CommandOptions } from "./options";

type CommandSpecs = OptionSpecs<Omit<CommandOptions, "cwd" | "env" | "signal" | "startsWithDash">>;

export const REPORTS = {
  check: { summary: "only see whether the patch fits", manual: "See whether the patch fits, and change nothing." },
  stat: {
    commandOnly: true,
    summary: "only show a diffstat",
    manual: "Show how many lines change in each file, as a graph, and change nothing.",
  },
  numstat: {
    commandOnly: true,
    summary: "only count added and removed lines",
    manual:
      "Print added lines, removed lines and the path for each file, with tabs between, and change nothing. A binary file has `-` for both counts.",
  },
  nulTerminated: {
    long: null,
    short: "z",
    commandOnly: true,
    summary: "end --numstat lines with NUL",
    manual: "End each line of `--numstat` or `--status` with NUL, and never quote its name.",
  },
  summary: {
    commandOnly: true,
    summary: "only list creations, renames and mode changes",
    manual: "List created, deleted, renamed, copied and rewritten files and mode changes, and change nothing.",
  },
  apply: {
    summary: "apply as well as report",
    manual:
      "Apply the patch even though `--check`, `--stat`, `--numstat`, `--summary` or `--build-fake-ancestor` is given.",
  },
  verbosity: [
    {
      long: "verbose",
      short: "v",
      sets: "verbose",
      commandOnly: true,
      summary: "report each file and offset",
      manual: "Report each file, each hunk that had to move, and the lines that a failed hunk looked for.",
    },
    {
      long: "quiet",
      short: "q",
      sets: "quiet",
      commandOnly: true,
      summary: "print nothing but fatal errors",
      manual: "Print no progress, warnings, notes, hints or reports, and of errors only the fatal ones.",
    },
  ],
} satisfies Partial<CommandSpecs>;

export const TARGET = {
  index: {
    summary: "patch the index and the work tree",
    manual: "Patch the index as well. Each file must be unchanged since it was staged.",
  },
  cached: { summary: "patch the index alone", manual: "Patch the index, and leave the work tree as it is." },
  intentToAdd: {
    short: "N",
    summary: "mark new files as git add -N does",
    manual:
      "Record created files in the index as `git add -N` would. Has no effect with `--index` or `--cached`, or outside a repository.",
  },
  threeWay: {
    long: "3way",
    short: "3",
    summary: "merge, using the blobs that the patch names",
    manual:
      "Apply the patch to the blob named on its `index` line and merge the result into the file, leaving conflict markers and index stages where they clash. Without that blob, apply directly. Implies `--index` unless `--cached` is given.",
  },
  favour: [
    {
      long: "ours",
      sets: "ours",
      final: true,
      summary: "resolve -3 conflicts to the file's lines",
      manual: "With `--3way`, resolve each conflict to the lines that the file had.",
    },
    {
      long: "theirs",
      sets: "theirs",
      final: true,
      summary: "resolve -3 conflicts to the patch's lines",
      manual: "With `--3way`, resolve each conflict to the lines of the patch.",
    },
    {
      long: "union",
      sets: "union",
      final: true,
      summary: "resolve -3 conflicts by keeping both",
      manual: "With `--3way`, resolve each conflict to the lines of both sides.",
    },
  ],
  buildFakeAncestor: {
    argument: "file",
    completes: "file",
    summary: "only write an index of the original blobs",
    manual:
      "Write an index file that holds each patched file as it was when the patch was made, and change nothing else. The blobs must be in the repository.",
  },
} satisfies Partial<CommandSpecs>;

export const FITTING = {
  reverse: { short: "R", summary: "undo the patch", manual: "Undo the patch. A series is undone last patch first." },
  reject: {
    summary: "put hunks that don't fit in .rej files",
    manual:
      "Apply the hunks that fit, and write the others to a `.rej` file beside their file. Exits with 1 if there are any.",
  },
  recount: {
    summary: "don't trust the counts in hunk headers",
    manual: "Count the lines of each hunk rather than trust its `@@` line.",
  },
  allowEmpty: { summary: "accept input with no patch in it", manual: "Succeed on input that holds no patch." },
  whitespace: {
    argument: "action",
    completes: ["nowarn", "warn", "fix", "error", "error-all"],
    summary: "nowarn, warn, fix, error or error-all",
    manual:
      "What to do about added lines that break the rules of `core.whitespace`: `nowarn` nothing, `warn` report the first five, `fix` (or `strip`) mend them too, `error` refuse the patch, `error-all` refuse it and report them all. The default is `apply.whitespace`, or else `warn` when applying and `nowarn` when not.",
  },
  ...FIT_SPECS,
} satisfies Partial<CommandSpecs>;

export const PATHS = {
  strip: {
    long: null,
    short: "p",
    argument: "n",
    summary: "drop <n> leading folders (default 1)",
    manual: "Remove this many leading components from each path. The default is 1, which drops `a/` and `b/`.",
  },
  directory: {
    argument: "root",
    completes: "folder",
    summary: "put <root> before every path",
    manual: "Put this folder before each path, after `-p` has shortened it.",
  },
  filters: [
    {
      long: "include",
      argument: "pattern",
      completes: "file",
      final: true,
      summary: "patch only paths that match",
      manual:
        "Patch paths that match. Once this is given, a path that matches no pattern is skipped. Of all `--include` and `--exclude` patterns, the first that matches decides; `*` matches slashes too.",
    },
    {
      long: "exclude",
      argument: "pattern",
      completes: "file",
      final: true,
      summary: "skip paths that match",
      manual: "Skip paths that match.",
    },
  ],
  unsafePaths: {
    summary: "allow paths outside the tree",
    manual: "Allow paths that lead outside the tree. Ignored when the index is patched.",
  },
} satisfies Partial<CommandSpecs>;

export const DIFFICULT_PATCHES = {
  repair: {
    summary: "mend wrong counts, quoting, -p and line ends",
    manual:
      "Mend damage that takes a judgement, and report each repair: wrong or missing counts and line numbers, a quoted, indented or fenced patch, no-break spaces, a missing last newline, a wrong `-p`, and line ends that differ from the file's. A hunk that fits two places is refused.",
  },
  merge: {
    summary: "write conflict markers; needs no blobs",
    manual:
      "Merge hunks that don't fit into the work tree, with conflict markers where they clash. Needs no blobs, clean index or repository. A change that is there already is left alone. A hunk with no believable place, or with two, goes to a `.rej` file. Exits with 1 if anything is left to resolve.",
  },
  relative: {
    summary: "read paths from the current folder",
    manual: "Read the patch's paths from the current folder, not from the top of the repository.",
  },
  moved: {
    argument: "old=new",
    rank: 3,
    summary: "patch a file or folder at its new path",
    manual:
      "Patch the file or folder `<old>` at `<new>`, where it has moved. Can be repeated. With `--refresh`, the patch gets the new paths.",
  },
  recover: {
    summary: "clear up after a run that was killed",
    manual:
      "Restore the state from before a run that was killed, or finish that run if it had already committed. A file that was edited since is left alone, and its earlier content is kept beside it.",
  },
} satisfies Partial<CommandSpecs>;

export const QUEUES = {
  series: {
    argument: "file",
    completes: "file",
    summary: "apply the patches of a quilt series",
    manual:
      "Apply the patches that this file lists, one a line, relative to its folder. A name may be followed by `-p<n>` and `-R`; `#` starts a comment. Stops at the first patch that fails.",
  },
  sync: {
    rank: 3,
    summary: "make the tree follow the series",
    manual:
      "Make the tree its base plus the series, all at once: take off what an earlier `--sync` applied and the series no longer has, and apply what is new. Edits elsewhere in a patched file stay. A missing series file is an empty series. With `-R`, take everything off.",
  },
  save: {
    argument: "patch",
    rank: 3,
    summary: "put your edits into <patch> of the series",
    manual:
      "Put the edits that are not in the series yet into this patch, and leave the patched files as they are. A new name is added to the end of the series. Paths after the options limit what is saved.",
  },
  base: {
    argument: "folder",
    completes: "folder",
    rank: 3,
    summary: "a clean copy for --save to compare with",
    manual:
      "With `--save`, compare files that git doesn't track with this clean copy: of the whole tree, or of the one folder that is named after the options.",
  },
  skipApplied: {
    summary: "pass over patches that are already in",
    manual:
      "Pass over each patch that is already in the tree, even if a later one has rewritten its lines. A partly applied patch is an error, unless `--merge` is given to finish it.",
  },
  status: {
    summary: "only print the state of each patch",
    manual:
      "Print `applied`, `unapplied`, `partial` or `conflict`, a tab and the name for each patch, and change nothing. Exits with 1 if any is `partial` or `conflict`, and with 128 if any is corrupt. With `--merge`, a patch that would merge without conflicts is `mergeable`.",
  },
  atomic: {
    summary: "apply all the patches or none",
    manual: "Apply all the patches or none. With `--check`, check each on top of those before it.",
  },
  commit: {
    summary: "commit each mail with its author and message",
    manual:
      "Apply each mail of the input to index and work tree, and commit it with the mail's author, date and message. At a conflict, stop and print the command that commits the resolution.",
  },
  to: {
    argument: "patch",
    rank: 2,
    summary: "end the series at <patch>",
    manual:
      "Take the series up to and including this patch. With `-R`, undo it from its end down to and including this patch.",
  },
  refresh: {
    rank: 2,
    summary: "rewrite patch files that didn't fit exactly",
    manual:
      "Rewrite each patch file that needed an offset, a merge or a repair, so that it fits exactly from now on. Its description stays as it is. A patch that is in the tree already is passed over, and named as one that can be dropped.",
  },
  continue: {
    rank: 2,
    summary: "go on with a stopped queue, once resolved",
    manual:
      "Take the files of the patch that stopped the queue as resolved, refresh or commit that patch, and go on with the options of the first call. Refuses while conflict markers or `.rej` files remain.",
  },
  drop: {
    rank: 2,
    summary: "go on with a stopped queue, without its patch",
    manual:
      "Put back the files of the patch that stopped the queue, and go on without it. If the first call had `--refresh`, its line in the series is commented out.",
  },
  abort: {
    rank: 2,
    summary: "undo a stopped queue",
    manual:
      "Restore the files, patches, index and HEAD that the first call of a stopped queue found. An edit that this undoes is kept in `<file>.edited`.",
  },
  json: {
    commandOnly: true,
    summary: "print the result as JSON",
    manual:
      "Print one JSON document on standard output, with the outcome of each patch, file and hunk, on failure too.",
  },
} satisfies Partial<CommandSpecs>;

export const SPECS: CommandSpecs = { ...REPORTS, ...TARGET, ...FITTING, ...PATHS, ...DIFFICULT_PATCHES, ...QUEUES };
