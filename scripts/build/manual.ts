/** The manual page. Its options come from the option table, the differences and the JSON from docs/; the rest is here. */
import { version } from "../../package.json";
import { synopsis } from "../../lib/cli/help";
import { OPTION_GROUPS, USAGE } from "../../lib/cli/option-table";
import { differences, jsonReference } from "./from-docs";

type Item = [term: string, text: string];

const DESCRIPTION = [
  "Applies patches to the work tree, the index, or both. It takes the options of `git apply` and gives its results, messages and exit statuses, so either can stand in for the other. Each <patch> is a file; `-`, or none at all, is standard input. It may be a git diff or a unified diff, alone or in a mail.",
  "A patch is applied whole or not at all. A run that fails or is interrupted puts everything back, and after one that was killed, `--recover` does.",
  "A patch that was saved with a byte-order mark, in UTF-16, with CRLF line ends, in colour or without its last newline is read as it was meant, with a note. When a patch doesn't fit, `hint:` lines say why and name the option that helps.",
  "In a subfolder of a repository, the paths of a git diff still start at the top, and files outside the folder are skipped: see `--relative`. A submodule's commit is changed only in the index; in the work tree it is just a folder.",
];

const EXAMPLES: Item[] = [
  ["git tsapply -3 fix.patch", "Apply a patch, merging where the files have moved on."],
  ["git tsapply --check --stat fix.patch", "See what a patch changes and whether it fits."],
  ["git tsapply --repair --merge from-chat.txt", "Take a patch out of prose, and mark the places where it clashes."],
  [
    "git tsapply --series patches/series --skip-applied",
    "Bring a tree up to date with a quilt queue, as often as you like.",
  ],
  ["git tsapply --commit -3 *.patch", "Commit the output of `git format-patch`."],
  ['PATH="$(git tsapply --shim):$PATH" guilt push -a', "Run a tool that calls `git apply`, with this in its place."],
];

const STATUSES: Item[] = [
  ["0", "The patch was applied, or would be."],
  ["1", "It doesn't fit, or conflicts or rejected hunks are left to resolve."],
  ["128", "The input can't be read or is corrupt, or something failed."],
  ["129", "The options are wrong."],
];

const CONFIGURATION: Item[] = [
  ["apply.whitespace", "The default for `--whitespace`."],
  ["apply.ignoreWhitespace", "`change` turns `--ignore-whitespace` on."],
  ["core.whitespace", "What counts as a whitespace error; the `whitespace` attribute overrides it for a path."],
  ["merge.conflictStyle", "`merge`, `diff3` or `zdiff3`: how `--3way` and `--merge` mark conflicts."],
  ["advice.tsapply", "`false` silences hints."],
  ["color.ui", "Whether hints are coloured; `color.advice` overrides it."],
];

const ENVIRONMENT: Item[] = [
  ["GIT_ADVICE", "`0` silences hints."],
  ["NO_COLOR", "If not empty, nothing is coloured."],
  [
    "TSAPPLY_STORE",
    "`nodegit` or `git`: use that store for blobs and the index, or fail. By default nodegit serves wherever it can, and git's plumbing elsewhere.",
  ],
  ["XDG_CACHE_HOME", "Where the compiled nodegit is kept, in place of `~/.cache`."],
];

const FILES: Item[] = [
  [
    ".git/.tsapply-*.journal",
    "The record of a run that is writing, or was killed. `--recover` reads it. Outside a repository it is at the top of the tree.",
  ],
  [
    ".tsapply-*",
    "Old and new content during a run, beside the patched files and the index. After a kill, don't delete these or run `git clean`: `--recover` needs them, and removes them.",
  ],
  ["<file>.before-tsapply-*", "The old content of a file that was edited after a kill, which `--recover` left alone."],
  ["<file>.rej", "The hunks that `--reject` could not apply."],
  [
    "~/.cache/git-tsapply/",
    "The compiled nodegit, one for each version of it and of Node. Deleting it makes the next install compile again.",
  ],
  [
    "<prefix>/share/doc/git-tsapply/",
    "The full documentation, in Markdown. After an install by npm it is in `$(npm root -g)/git-tsapply/docs/`.",
  ],
];

function roff(text: string): string {
  const escaped = text.replaceAll("\\", "\\e").replace(/^[.']/, "\\&$&");
  return escaped.replace(/`([^`]*)`/g, (_whole, literal: string) => `\\fB${literal.replaceAll("-", "\\-")}\\fR`);
}

function list(items: Item[]): string[] {
  return items.flatMap(([term, text]) => [".TP", roff(`\`${term}\``), roff(text)]);
}

function differencesSection(): string[] {
  const rows = differences().flatMap(([when, git, ours]) => [
    ".TP",
    roff(when),
    roff(`\`git apply\`: ${git}`),
    ".br",
    roff(`\`git tsapply\`: ${ours}`),
  ]);
  return [roff("`compatibility.md` in the documentation (see FILES) has the whole list."), ...rows];
}

function jsonSection(): string[] {
  const { page, outline, fields, outcomes } = jsonReference();
  const rows = (table: string[][]): string[] => table.flatMap(([term, text]) => [".TP", roff(term), roff(text)]);
  return [
    roff(
      `\`--json\` prints one object of this shape. Fields that don't apply are left out, and releases may add more. \`${page}\` in the documentation describes them all.`,
    ),
    ...[".PP", ".nf", ...outline, ".fi"],
    ...rows(fields),
    ...[".PP", roff("The `outcome` of a patch is one of these:")],
    ...rows(outcomes),
  ];
}

export function manualPage(): string {
  const options = OPTION_GROUPS.flatMap(({ title, options: group }) => [
    `.SS ${title}`,
    ...list(group.map((option) => [synopsis(option), option.manual])),
  ]);
  const sections: Record<string, string[]> = {
    NAME: ["git-tsapply \\- apply a patch to files or the index, without losing work"],
    SYNOPSIS: [roff(`\`${USAGE}\``)],
    DESCRIPTION: DESCRIPTION.flatMap((paragraph) => [".PP", roff(paragraph)]),
    OPTIONS: [roff("A long option may be shortened to a unique prefix, and most have a `--no-` form."), ...options],
    EXAMPLES: list(EXAMPLES),
    "EXIT STATUS": list(STATUSES),
    "DIFFERENCES FROM GIT APPLY": differencesSection(),
    JSON: jsonSection(),
    CONFIGURATION: list(CONFIGURATION),
    ENVIRONMENT: list(ENVIRONMENT),
    FILES: list(FILES),
    "SEE ALSO": [roff("`git-apply`(1), `git-am`(1), `gitattributes`(5), `quilt`(1)")],
  };
  const body = Object.entries(sections).flatMap(([title, lines]) => [`.SH "${title}"`, ...lines]);
  return [`.TH GIT-TSAPPLY 1 "" "git-tsapply ${version}" "Git Manual"`, ".nh", ".ad l", ...body, ""].join("\n");
}
