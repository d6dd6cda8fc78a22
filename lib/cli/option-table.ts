/* The whole command line: the options of a run, and the flags that start none. */
import { longName, type OptionSpec as Spec, type OptionSpecs } from "../base/option-spec";
import { DIFFICULT_PATCHES, FITTING, PATHS, QUEUES, REPORTS, TARGET } from "../run/options/specs";

/** The flags that concern the program itself, and no patch. */
export interface AboutOptions {
  help?: boolean;
  version?: boolean;
  completion?: string;
  shim?: boolean;
  buildNodegit?: boolean;
}

/** A flag with its defaults filled in, and the key of the option that it sets. */
export interface OptionSpec extends Spec {
  key: string;
  long?: string;
  rank: number;
}

export interface OptionGroup {
  title: string;
  /** git apply has these options too, so their abbreviations come first. */
  fromGit: boolean;
  options: OptionSpec[];
}

const RELICS = {
  ignored: [
    { long: "binary", manual: "Has no effect: binary patches always apply." },
    { long: "allow-binary-replacement", manual: "The same as `--binary`." },
  ],
};

const ABOUT: OptionSpecs<AboutOptions> = {
  help: {
    short: "h",
    final: true,
    summary: "show this summary",
    manual: "Show a summary of the options. git turns `git tsapply --help` into a call of this manual.",
  },
  version: {
    final: true,
    summary: "show the version, and libgit2's",
    manual: "Show the version, and that of libgit2 or why it is missing.",
  },
  completion: {
    argument: "shell",
    completes: ["bash", "zsh"],
    final: true,
    summary: "print the completion script for bash or zsh",
    manual: "Print the completion script for `bash` or `zsh`.",
  },
  shim: {
    final: true,
    rank: 2,
    summary: "print a PATH entry that replaces git apply",
    manual:
      "Print a folder to put first on `PATH`. The `git` in it sends `git apply` to this program and every other command to the real git, for tools that call `git apply` themselves.",
  },
  buildNodegit: {
    final: true,
    rank: 2,
    summary: "compile nodegit for this version of Node",
    manual:
      "Compile nodegit for the running Node, or take it from the cache: after an upgrade of Node, or an install without it. This needs npm and a C++ compiler.",
  },
};

function group(title: string, fromGit: boolean, specs: Record<string, Spec | Spec[]>): OptionGroup {
  const options = Object.entries(specs).flatMap(([key, flags]) =>
    [flags].flat().map((flag) => ({ rank: fromGit ? 0 : 1, ...flag, key, long: longName(key, flag) })),
  );
  return { title, fromGit, options };
}

export const OPTION_GROUPS: readonly OptionGroup[] = [
  group("Reports", true, REPORTS),
  group("Index and merging", true, TARGET),
  group("Fitting", true, { ...FITTING, ...RELICS }),
  group("Paths", true, PATHS),
  group("Beyond git apply: difficult patches", false, DIFFICULT_PATCHES),
  group("Beyond git apply: hooks and queues", false, QUEUES),
  group("About", false, ABOUT),
];

export const OPTIONS: readonly OptionSpec[] = OPTION_GROUPS.flatMap(({ options }) => options);

export const USAGE = "git tsapply [<options>] [<patch>...]";
