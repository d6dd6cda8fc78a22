import type { CommandOptions } from "../run/options";

/** The one description of the command line. Parsing, `-h`, the manual and completion are all made from it. */
export interface OptionSpec {
  long?: string;
  short?: string;
  /** The option that it sets. Several may set the same one, and then the last wins. */
  key?: keyof CommandOptions | "help" | "version" | "completion";
  /** What it sets the key to, if not to true or to its argument. */
  sets?: string;
  /** What help calls its argument, if it takes one. */
  argument?: string;
  /** How to complete the argument. */
  completes?: "file" | "folder" | readonly string[];
  /** It has no `--no-` form. */
  final?: boolean;
  /** One line for `-h`. An option without one is a synonym or a relic, and appears in the manual only. */
  summary?: string;
  /** For the manual. Backquotes mark what is typed as it stands. */
  manual: string;
}

export interface OptionGroup {
  title: string;
  /** git apply has these options too, so their abbreviations come first. */
  fromGit: boolean;
  options: OptionSpec[];
}

const reports: OptionSpec[] = [
  {
    long: "check",
    key: "check",
    summary: "only see whether the patch fits",
    manual: "See whether the patch fits, and change nothing.",
  },
  {
    long: "stat",
    key: "stat",
    summary: "only show a diffstat",
    manual: "Show how many lines change in each file, as a graph, and change nothing.",
  },
  {
    long: "numstat",
    key: "numstat",
    summary: "only count added and removed lines",
    manual:
      "Print added lines, removed lines and the path for each file, with tabs between, and change nothing. A binary file has `-` for both counts.",
  },
  {
    short: "z",
    key: "nulTerminated",
    summary: "end --numstat lines with NUL",
    manual: "End each line of `--numstat` or `--status` with NUL, and never quote its name.",
  },
  {
    long: "summary",
    key: "summary",
    summary: "only list creations, renames and mode changes",
    manual: "List created, deleted, renamed, copied and rewritten files and mode changes, and change nothing.",
  },
  {
    long: "apply",
    key: "apply",
    summary: "apply as well as report",
    manual:
      "Apply the patch even though `--check`, `--stat`, `--numstat`, `--summary` or `--build-fake-ancestor` is given.",
  },
  {
    long: "verbose",
    short: "v",
    key: "verbosity",
    sets: "verbose",
    summary: "report each file and offset",
    manual: "Report each file, each hunk that had to move, and the lines that a failed hunk looked for.",
  },
  {
    long: "quiet",
    short: "q",
    key: "verbosity",
    sets: "quiet",
    summary: "print nothing but fatal errors",
    manual: "Print no progress, warnings, notes, hints or reports, and of errors only the fatal ones.",
  },
];

const target: OptionSpec[] = [
  {
    long: "index",
    key: "index",
    summary: "patch the index and the work tree",
    manual: "Patch the index as well. Each file must be unchanged since it was staged.",
  },
  {
    long: "cached",
    key: "cached",
    summary: "patch the index alone",
    manual: "Patch the index, and leave the work tree as it is.",
  },
  {
    long: "intent-to-add",
    short: "N",
    key: "intentToAdd",
    summary: "mark new files as git add -N does",
    manual:
      "Record created files in the index as `git add -N` would. Has no effect with `--index` or `--cached`, or outside a repository.",
  },
  {
    long: "3way",
    short: "3",
    key: "threeWay",
    summary: "merge, using the blobs that the patch names",
    manual:
      "Apply the patch to the blob named on its `index` line and merge the result into the file, leaving conflict markers and index stages where they clash. Without that blob, apply directly. Implies `--index` unless `--cached` is given.",
  },
  {
    long: "ours",
    key: "favour",
    sets: "ours",
    final: true,
    summary: "resolve -3 conflicts to the file's lines",
    manual: "With `--3way`, resolve each conflict to the lines that the file had.",
  },
  {
    long: "theirs",
    key: "favour",
    sets: "theirs",
    final: true,
    summary: "resolve -3 conflicts to the patch's lines",
    manual: "With `--3way`, resolve each conflict to the lines of the patch.",
  },
  {
    long: "union",
    key: "favour",
    sets: "union",
    final: true,
    summary: "resolve -3 conflicts by keeping both",
    manual: "With `--3way`, resolve each conflict to the lines of both sides.",
  },
  {
    long: "build-fake-ancestor",
    key: "buildFakeAncestor",
    argument: "file",
    completes: "file",
    summary: "only write an index of the original blobs",
    manual:
      "Write an index file that holds each patched file as it was when the patch was made, and change nothing else. The blobs must be in the repository.",
  },
];

const fitting: OptionSpec[] = [
  {
    long: "reverse",
    short: "R",
    key: "reverse",
    summary: "undo the patch",
    manual: "Undo the patch. A series is undone last patch first.",
  },
  {
    long: "reject",
    key: "reject",
    summary: "put hunks that don't fit in .rej files",
    manual:
      "Apply the hunks that fit, and write the others to a `.rej` file beside their file. Exits with 1 if there are any.",
  },
  {
    short: "C",
    key: "context",
    argument: "n",
    summary: "let context shrink to <n> lines",
    manual:
      "Where a hunk doesn't fit, ignore its outer context lines one by one, but keep at least this many on each side.",
  },
  {
    long: "unidiff-zero",
    key: "unidiffZero",
    summary: "accept hunks without context",
    manual: "Accept a diff made with `-U0`: a hunk that lacks context is not tied to the start or end of its file.",
  },
  {
    long: "recount",
    key: "recount",
    summary: "don't trust the counts in hunk headers",
    manual: "Count the lines of each hunk rather than trust its `@@` line.",
  },
  {
    long: "inaccurate-eof",
    key: "inaccurateEof",
    summary: "expect a missing last newline to be unmarked",
    manual: "Take the last line of each hunk to have no newline, for diffs whose maker failed to say so.",
  },
  {
    long: "no-add",
    key: "noAdd",
    summary: "leave out added lines",
    manual: "Make the patch's removals but not its additions. `--add` takes this back.",
  },
  {
    long: "allow-overlap",
    key: "allowOverlap",
    summary: "let hunks overlap",
    manual: "Let a hunk match lines that an earlier hunk wrote.",
  },
  {
    long: "allow-empty",
    key: "allowEmpty",
    summary: "accept input with no patch in it",
    manual: "Succeed on input that holds no patch.",
  },
  {
    long: "whitespace",
    key: "whitespace",
    argument: "action",
    completes: ["nowarn", "warn", "fix", "error", "error-all"],
    summary: "nowarn, warn, fix, error or error-all",
    manual:
      "What to do about added lines that break the rules of `core.whitespace`: `nowarn` nothing, `warn` report the first five, `fix` (or `strip`) mend them too, `error` refuse the patch, `error-all` refuse it and report them all. The default is `apply.whitespace`, or else `warn` when applying and `nowarn` when not.",
  },
  {
    long: "ignore-whitespace",
    key: "ignoreWhitespace",
    summary: "match context despite changed white space",
    manual: "Match context even where runs of white space differ. The file keeps its own.",
  },
  { long: "ignore-space-change", key: "ignoreWhitespace", manual: "The same as `--ignore-whitespace`." },
  { long: "binary", manual: "Has no effect: binary patches always apply." },
  { long: "allow-binary-replacement", manual: "The same as `--binary`." },
];

const paths: OptionSpec[] = [
  {
    short: "p",
    key: "strip",
    argument: "n",
    summary: "drop <n> leading folders (default 1)",
    manual: "Remove this many leading components from each path. The default is 1, which drops `a/` and `b/`.",
  },
  {
    long: "directory",
    key: "directory",
    argument: "root",
    completes: "folder",
    summary: "put <root> before every path",
    manual: "Put this folder before each path, after `-p` has shortened it.",
  },
  {
    long: "include",
    key: "filters",
    argument: "pattern",
    completes: "file",
    final: true,
    summary: "patch only paths that match",
    manual:
      "Patch paths that match. Once this is given, a path that matches no pattern is skipped. Of all `--include` and `--exclude` patterns, the first that matches decides; `*` matches slashes too.",
  },
  {
    long: "exclude",
    key: "filters",
    argument: "pattern",
    completes: "file",
    final: true,
    summary: "skip paths that match",
    manual: "Skip paths that match.",
  },
  {
    long: "unsafe-paths",
    key: "unsafePaths",
    summary: "allow paths outside the tree",
    manual: "Allow paths that lead outside the tree. Ignored when the index is patched.",
  },
];

const damaged: OptionSpec[] = [
  {
    long: "repair",
    key: "repair",
    summary: "mend wrong counts, quoting, -p and line ends",
    manual:
      "Mend damage that takes a judgement, and report each repair: wrong or missing counts and line numbers, a quoted, indented or fenced patch, no-break spaces, a missing last newline, a wrong `-p`, and line ends that differ from the file's. A hunk that fits two places is refused.",
  },
  {
    long: "merge",
    key: "merge",
    summary: "write conflict markers; needs no blobs",
    manual:
      "Merge hunks that don't fit into the work tree, with conflict markers where they clash. Needs no blobs, clean index or repository. A hunk with no believable place goes to a `.rej` file. Exits with 1 if anything is left to resolve.",
  },
  {
    long: "relative",
    key: "relative",
    summary: "read paths from the current folder",
    manual: "Read the patch's paths from the current folder, not from the top of the repository.",
  },
  {
    long: "recover",
    key: "recover",
    summary: "clear up after a run that was killed",
    manual:
      "Restore the state from before a run that was killed, or finish that run if it had already committed. A file that was edited since is left alone, and its earlier content is kept beside it.",
  },
];

const queues: OptionSpec[] = [
  {
    long: "series",
    key: "series",
    argument: "file",
    completes: "file",
    summary: "apply the patches of a quilt series",
    manual:
      "Apply the patches that this file lists, one a line, relative to its folder. A name may be followed by `-p<n>` and `-R`; `#` starts a comment. Stops at the first patch that fails.",
  },
  {
    long: "skip-applied",
    key: "skipApplied",
    summary: "pass over patches that are already in",
    manual:
      "Pass over each patch that is already in the tree, even if a later one has rewritten its lines. A partly applied patch is an error.",
  },
  {
    long: "status",
    key: "status",
    summary: "only print the state of each patch",
    manual:
      "Print `applied`, `unapplied`, `partial` or `conflict`, a tab and the name for each patch, and change nothing. Exits with 1 if any is `partial` or `conflict`, and with 128 if any is corrupt.",
  },
  {
    long: "atomic",
    key: "atomic",
    summary: "apply all the patches or none",
    manual: "Apply all the patches or none. With `--check`, check each on top of those before it.",
  },
  {
    long: "commit",
    key: "commit",
    summary: "commit each mail with its author and message",
    manual:
      "Apply each mail of the input to index and work tree, and commit it with the mail's author, date and message. At a conflict, stop and print the command that commits the resolution.",
  },
  {
    long: "json",
    key: "json",
    summary: "print the result as JSON",
    manual:
      "Print one JSON document on standard output, with the outcome of each patch, file and hunk, on failure too.",
  },
];

const about: OptionSpec[] = [
  {
    long: "help",
    short: "h",
    key: "help",
    final: true,
    summary: "show this summary",
    manual: "Show a summary of the options. git turns `git tsapply --help` into a call of this manual.",
  },
  {
    long: "version",
    key: "version",
    final: true,
    summary: "show the version, and libgit2's",
    manual: "Show the version, and that of libgit2 or why it is missing.",
  },
  {
    long: "completion",
    key: "completion",
    argument: "shell",
    completes: ["bash", "zsh"],
    final: true,
    summary: "print the completion script for bash or zsh",
    manual: "Print the completion script for `bash` or `zsh`.",
  },
];

export const OPTION_GROUPS: readonly OptionGroup[] = [
  { title: "Reports", fromGit: true, options: reports },
  { title: "Index and merging", fromGit: true, options: target },
  { title: "Fitting", fromGit: true, options: fitting },
  { title: "Paths", fromGit: true, options: paths },
  { title: "Beyond git apply: difficult patches", fromGit: false, options: damaged },
  { title: "Beyond git apply: hooks and queues", fromGit: false, options: queues },
  { title: "About", fromGit: false, options: about },
];

export const OPTIONS: readonly OptionSpec[] = OPTION_GROUPS.flatMap(({ options }) => options);

export const USAGE = "git tsapply [<options>] [<patch>...]";
