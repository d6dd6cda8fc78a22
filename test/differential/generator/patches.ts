/** The patch between two trees, made by `git diff-tree` or by `diff -u`, in one of the many forms they take. */
import assert from "node:assert/strict";
import fc from "fast-check";
import type { Sandbox } from "../../support/sandbox";
import { flag, oneKey, someOf, sometimes, type ValueOf } from "./chance";
import { clear, writeFiles, writeGitFolder, writeTree } from "./repository";
import { isRegular, type Tree, under } from "./trees";

export const format = fc.record({
  traditional: flag(24),
  context: sometimes(35, 0, 0, 1, 1, 2, 5, 10),
  prefix: oneKey({ usual: 86, none: 8, deep: 6 }),
  bareEmptyLines: flag(8),
  translated: flag(15),
  inMail: flag(8),
  gitOptions: someOf(
    sometimes(65, "-M", "-M30%", "-C", "-C --find-copies-harder"),
    sometimes(30, "-B", "-B20%/20%"),
    sometimes(88, "--binary"),
    sometimes(15, "--full-index", "--abbrev=12"),
    sometimes(12, "--patience", "--histogram", "--inter-hunk-context=3", "--function-context"),
    sometimes(1, "--irreversible-delete"),
  ),
  unquotedNames: flag(20),
  stamp: oneKey({ tab: 4, east: 2, west: 2, spaces: 2, noZone: 1, devNull: 3 }),
  backupSuffix: sometimes(20, ".orig", "~"),
});

type Format = ValueOf<typeof format>;

const prefixes = { usual: ["a/", "b/"], none: ["", ""], deep: ["old/v1/", "new/v2/"] };
export const prefixDepth = ({ prefix }: Format) => prefixes[prefix][0].split("/").length - 1;

/** What follows a name in a traditional header: for a file that exists, and for one that doesn't. */
const stamps = {
  tab: ["\t2021-03-04 05:06:07.123456789 +0000", "\t1970-01-01 00:00:00.000000000 +0000"],
  east: ["\t2021-03-04 05:06:07 +05:30", "\t1970-01-01 05:30:00 +05:30"],
  west: ["\t2021-03-04 05:06:07.000000000 -0800", "\t1969-12-31 16:00:00.000000000 -0800"],
  spaces: ["  2021-03-04 05:06:07.000000000 +0100", "  1970-01-01 01:00:00.000000000 +0100"],
  noZone: ["\tThu Mar  4 05:06:07 2021", "\tThu Jan  1 00:00:00 1970"],
};

function gitDiff(studio: Sandbox, from: Tree, to: Tree, format: Format): string {
  writeGitFolder(studio, {
    "diff.suppressBlankEmpty": `${Boolean(format.bareEmptyLines)}`,
    "core.quotePath": `${!format.unquotedNames}`,
  });
  const [oldPrefix, newPrefix] = prefixes[format.prefix];
  return studio.git(
    "diff-tree",
    `-U${format.context ?? 3}`,
    `--src-prefix=${oldPrefix}`,
    `--dst-prefix=${newPrefix}`,
    ...format.gitOptions.flatMap((option) => option.split(" ")),
    writeTree(studio, from),
    writeTree(studio, to),
  );
}

function traditionalDiff(studio: Sandbox, from: Tree, to: Tree, format: Format): string {
  const regular = (tree: Tree) => Object.fromEntries(Object.entries(tree).filter(([, item]) => isRegular(item)));
  studio.write({ "a/": "", "b/": "" });
  writeFiles(studio, { ...under("a", regular(from)), ...under("b", regular(to)) });
  const options = ["-rN", `-U${format.context ?? 3}`, ...(format.bareEmptyLines ? ["--suppress-blank-empty"] : [])];
  const { status, stdout, stderr } = studio.run("diff", [...options, "a", "b"]);
  assert.ok(status === 0 || status === 1, stderr);

  const nameLine = /(?<=\n)(---|\+\+\+) ("?)[ab]\/([^\t\n]+?)\2\t(\d{4})-[^\n]*/g;
  return stdout.replace(nameLine, (_, mark, quote, name, year) => {
    const absent = year === "1970";
    if (absent && format.stamp === "devNull") return `${mark} /dev/null`;
    const [prefix, suffix] =
      mark === "---" ? [prefixes[format.prefix][0], format.backupSuffix ?? ""] : [prefixes[format.prefix][1], ""];
    const stamp = format.stamp === "devNull" ? "" : stamps[format.stamp][Number(absent)];
    return `${mark} ${quote}${prefix}${name}${suffix}${quote}${stamp}`;
  });
}

const MAIL_HEAD = "From: Pat <pat@example.com>\nSubject: [PATCH] Change things\n\nWhy.\n---\n a.txt | 2 +-\n\n";

/** `studio` is a sandbox to work in, whose contents are lost. */
export function patchBetween(studio: Sandbox, from: Tree, to: Tree, format: Format): string {
  clear(studio);
  const patch = (format.traditional ? traditionalDiff : gitDiff)(studio, from, to, format);
  return format.translated
    ? patch.replaceAll("\n\\ No newline at end of file", "\n\\ Kein Zeilenende am Schluss")
    : patch;
}

export const inMail = (patch: string) => `${MAIL_HEAD}${patch}-- \n2.0.0\n\n`;
