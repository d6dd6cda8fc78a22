/** The manual page. Its options come from the option table, and its tables from docs/. */
import { version } from "../../package.json";
import { synopsis } from "../../lib/cli/help";
import { OPTION_GROUPS, USAGE } from "../../lib/cli/option-table";
import { jsonOutline, tableUnder } from "./from-docs";

type Item = [term: string, text: string];

const DESCRIPTION = [
  "Applies patches to the work tree, the index, or both. It takes the options of `git apply` and gives its results, messages and exit statuses, so either can stand in for the other. Each <patch> is a file; `-`, or none at all, is standard input. It may be a git diff or a unified diff, alone or in a mail, and compressed with gzip, bzip2 or xz.",
  "A patch is applied whole or not at all. A run that fails or is interrupted puts everything back, and after one that was killed, `--recover` does.",
  "A patch that was saved with a byte-order mark, in UTF-16, with CRLF line ends, in colour or without its last newline is read as it was meant, with a note. When a patch doesn't fit, `hint:` lines say why and name the option that helps.",
  "In a subfolder of a repository, the paths of a git diff still start at the top, and files outside the folder are skipped: see `--relative`. A submodule's commit is changed only in the index; in the work tree it is just a folder.",
];

const EXAMPLES: Item[] = [
  ["git tsapply -3 fix.patch", "Apply a patch, merging where the files have moved on."],
  ["git tsapply --check --stat fix.patch", "See what a patch changes and whether it fits."],
  ["git tsapply --repair --merge from-chat.txt", "Take a patch out of prose, and mark the places where it clashes."],
  ["git tsapply --series patches/series --sync", "Make the tree follow a quilt series, as from a checkout hook."],
  ["git tsapply --series patches/series --save fix.patch", "Put your edits into a new or existing patch."],
  [
    "git tsapply --series patches/series --save fix.patch --base ../clean node_modules/kettle",
    "The same for a folder that git doesn't track.",
  ],
  ["git tsapply --series patches/series --merge --refresh", "Carry the series to a new upstream."],
  ["git tsapply --continue --moved tea.c=src/tea.c", "Go on from a stop at a file that upstream has moved."],
  ["git tsapply --commit -3 *.patch", "Commit the output of `git format-patch`."],
  ['PATH="$(git tsapply --shim):$PATH" guilt push -a', "Run a tool that calls `git apply`, with this in its place."],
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
  [".git/.tsapply-sync", "What `--sync` has applied, so that it can take it off again."],
  [".git/.tsapply-queue", "Where a queue has stopped, for `--continue`, `--drop` and `--abort`."],
  ["<file>.edited", "An edit that `--drop` or `--abort` had to undo."],
  ["<file>.rej", "The hunks that `--reject` or `--merge` could not apply."],
  [
    "~/.cache/git-tsapply/",
    "The compiled nodegit, one for each version of it and of Node. Deleting it makes the next install compile again.",
  ],
  [
    "<prefix>/share/doc/git-tsapply/",
    "The guide, `guide.md`, and the rest of the documentation. After an install by npm it is in `$(npm root -g)/git-tsapply/docs/`.",
  ],
];

function roff(text: string): string {
  const escaped = text.replaceAll("\\", "\\e").replace(/^[.']/, "\\&$&");
  return escaped.replace(/`([^`]*)`/g, (_whole, literal: string) => `\\fB${literal.replaceAll("-", "\\-")}\\fR`);
}

function list(items: Item[]): string[] {
  return items.flatMap(([term, text]) => [".TP", roff(`\`${term}\``), roff(text)]);
}

function rowsUnder(page: string, heading: string): string[] {
  return tableUnder(page, heading, 2).flatMap(([term, text]) => [".TP", roff(term), roff(text)]);
}

function differencesSection(): string[] {
  const rows = tableUnder("compatibility.md", "That you may notice", 3).flatMap(([when, git, ours]) => [
    ".TP",
    roff(when),
    roff(`\`git apply\`: ${git}`),
    ".br",
    roff(`\`git tsapply\`: ${ours}`),
  ]);
  return [roff("`compatibility.md` in the documentation (see FILES) has the whole list."), ...rows];
}

function jsonSection(): string[] {
  return [
    roff(
      `\`--json\` prints one object of this shape. Fields that don't apply are left out, and releases may add more. \`library.md\` in the documentation describes them all.`,
    ),
    ...[".PP", ".nf", ...jsonOutline(), ".fi"],
    ...rowsUnder("library.md", "The result"),
    ...[".PP", roff("The `outcome` of a patch is one of these:")],
    ...rowsUnder("library.md", "A patch"),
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
    "EXIT STATUS": rowsUnder("reference.md", "Exit statuses"),
    "DIFFERENCES FROM GIT APPLY": differencesSection(),
    JSON: jsonSection(),
    "CONFIGURATION AND ENVIRONMENT": rowsUnder("reference.md", "Settings"),
    FILES: list(FILES),
    "SEE ALSO": [roff("`git-apply`(1), `git-am`(1), `gitattributes`(5), `quilt`(1)")],
  };
  const body = Object.entries(sections).flatMap(([title, lines]) => [`.SH "${title}"`, ...lines]);
  return [`.TH GIT-TSAPPLY 1 "" "git-tsapply ${version}" "Git Manual"`, ".nh", ".ad l", ...body, ""].join("\n");
}
