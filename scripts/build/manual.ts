/** The manual page. Its options come from the option table; the rest is written here. */
import { version } from "../../package.json";
import { synopsis } from "../../lib/cli/help";
import { OPTION_GROUPS, USAGE } from "../../lib/cli/option-table";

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
];

function roff(text: string): string {
  const escaped = text.replaceAll("\\", "\\e").replace(/^[.']/, "\\&$&");
  return escaped.replace(/`([^`]*)`/g, (_whole, literal: string) => `\\fB${literal.replaceAll("-", "\\-")}\\fR`);
}

function list(items: Item[]): string[] {
  return items.flatMap(([term, text]) => [".TP", roff(`\`${term}\``), roff(text)]);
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
    CONFIGURATION: list(CONFIGURATION),
    ENVIRONMENT: list(ENVIRONMENT),
    "SEE ALSO": [roff("`git-apply`(1), `git-am`(1), `gitattributes`(5), `quilt`(1)")],
  };
  const body = Object.entries(sections).flatMap(([title, lines]) => [`.SH "${title}"`, ...lines]);
  return [`.TH GIT-TSAPPLY 1 "" "git-tsapply ${version}" "Git Manual"`, ".nh", ".ad l", ...body, ""].join("\n");
}
