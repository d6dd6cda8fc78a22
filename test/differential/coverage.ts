/** What the cases reached, judged by what git did with them. A generator that stops reaching something fails. */
import { gitIsTarget } from "../support/requirements";
import { type Case, isThreeWay } from "./generator/cases";
import type { Outcome } from "./runs";

interface Seen extends Case, Outcome {
  patch: string;
  line: string;
  /** The settings and attributes, as text. */
  settings: string;
  /** Exit status 0, in a run that writes. */
  applied: boolean;
}

type Test = (seen: Seen) => unknown;

const said =
  (pattern: RegExp): Test =>
  ({ stderr }) =>
    pattern.test(stderr);
const printed =
  (pattern: RegExp): Test =>
  ({ stdout }) =>
    pattern.test(stdout);
const given =
  (pattern: RegExp): Test =>
  ({ line }) =>
    pattern.test(line);
const set =
  (pattern: RegExp): Test =>
  ({ settings }) =>
    pattern.test(settings);
const has =
  (pattern: RegExp): Test =>
  ({ patch }) =>
    pattern.test(patch);
const left =
  (pattern: RegExp): Test =>
  ({ files }) =>
    Object.values(files).some((file) => pattern.test(file));
const all =
  (...tests: Test[]): Test =>
  (seen) =>
    tests.every((test) => test(seen));
const applied = (...tests: Test[]) => all((seen) => seen.applied, has(/^(@@|diff --git) /m), ...tests);
const traditional = has(/^diff -r/m);
const reversed: Test = ({ reverse }) => reverse;
const conflict: Test = ({ index }) => index.some((entry) => / 3\t/.test(entry));
const flagged =
  (flag: string): Test =>
  ({ repository, target }) =>
    target !== "workTree" && Object.values<string>(repository?.flags ?? {}).includes(flag);
const merged = said(/Applied patch to '.*' cleanly/);
const fixed = said(/applied after fixing whitespace/);
const samePathTwice = has(/^(diff --git [^\n]*\n)[^]*\n\1/m);

/** Each group's key says how rare its members may be: at least one case in so many must reach each. */
const goals: Record<number, Record<string, Test>> = {
  5: { applied: applied(), "exit 1": ({ status }) => status === 1, "three-way": isThreeWay },
  50: {
    "three-way: clean": merged,
    "three-way: conflict": conflict,
    "three-way: fell back": said(/Falling back to direct/),
    "the nodegit store": ({ store }) => store === "nodegit",
    "the git store": ({ store }) => store === "git",
    "a hunk failed": said(/patch failed:/),
    reversed: applied(reversed),
    "traditional diff": applied(traditional),
    "whitespace errors": said(/whitespace errors?\./),
    "no last newline": applied(has(/^\\ /m)),
    creation: applied(has(/^new file/m)),
  },
  200: {
    "exit 128": ({ status }) => status === 128,
    offset: said(/\(offset -?\d+ lines?\)/),
    ".rej file": ({ files }) => Object.keys(files).some((name) => name.endsWith(".rej")),
    "whitespace fixed": fixed,
    "CRLF lines": applied(has(/\r\n/)),
    deletion: applied(has(/^deleted file/m)),
    rename: applied(has(/^rename from/m)),
    "--unidiff-zero": applied(given(/--unidiff-zero/), has(/^@@ -\d+,0 \+[^\n]*\n\+/m)),
    "one path twice": applied(samePathTwice),
    "conflict with its base shown": left(/\n\|{7}/),
    "in a subfolder": applied(({ cwd }) => cwd === "src"),
    "outside a repository": applied(({ repository }) => !repository),
    "--directory": applied(given(/--directory/)),
    "options after operands, or --": applied(given(/\.patch -| -- /)),
    reports: ({ stdout, status }) => stdout !== "" && status === 0,
  },
  5000: {
    "exit 129": ({ status }) => status === 129,
    "abbreviated option": applied(given(/--(rev|3|cach|rej|ind) /)),
    "bundled options": applied(given(/ -[3RvqzN]{2}/)),
    "--no- form, or --add": applied(given(/--no-(check|stat)|--add/)),
    "--allow-overlap": applied(given(/--allow-overlap/), has(/\n@@ [^]*\n@@ /)),
    "several inputs": applied(({ patchFiles }) => patchFiles.length > 1),
    "--build-fake-ancestor": ({ fakeAncestor }) => fakeAncestor.length > 0,
    "three-way: blob missing": said(/lacks the necessary blob/),
    "three-way: add/add": all(conflict, ({ index }) => !index.some((entry) => / 1\t/.test(entry))),
    "three-way: binary conflict": said(/Cannot merge binary/),
    "three-way: rename": all(conflict, has(/^rename from/m)),
    "three-way: deletion": applied(isThreeWay, has(/^deleted file/m)),
    "three-way: submodule": applied(isThreeWay, has(/^.Subproject commit/m)),
    "three-way: zdiff3": all(left(/\n\|{7}/), set(/zdiff3/)),
    "three-way: CRLF markers": left(/<{7} ours\r\n/),
    "three-way: marker size": left(/<{12} ours/),
    "three-way: union": all(merged, set(/merge=union/)),
    "three-way: rerere": ({ rerere }) => rerere !== "",
    "three-way: refs/replace": all(said(/Applied patch to/), ({ repository }) => repository?.replaced),
    "negative offset": said(/\(offset -\d/),
    "context reduced": said(/Context reduced/),
    "some hunks rejected, some not": all(said(/Rejected hunk/), said(/Hunk #\d+ applied cleanly/)),
    "traditional: epoch in a zone": applied(has(/\t(1969-12-31|1970-01-01 05)/)),
    "traditional: spaces before the time": applied(has(/^\+\+\+ .* {2}2021-/m)),
    "traditional: backup name": applied(has(/^--- .*(\.orig|~)\s/m)),
    "traditional: guessed -p": applied(traditional, has(/^\+\+\+ [^/]*\n/m), ({ line }) => !line.includes(" -p")),
    "traditional: in a subfolder": applied(traditional, ({ cwd }) => cwd === "src"),
    "translated no-newline line": applied(has(/^\\ Kein/m)),
    "empty context line": applied(has(/^@@ .*\n(?:[ +-].*\n)*\n[ +-]/m)),
    "in a mail": applied(has(/^Subject: /m)),
    copy: applied(has(/^copy from/m)),
    "mode change": applied(has(/^old mode/m)),
    "unexpected mode": said(/has type \d+, expected/),
    "binary literal": applied(has(/^literal /m)),
    "binary delta": applied(has(/^delta /m)),
    "symbolic link": applied(has(/ 120000\n/)),
    "quoted name": applied(has(/^diff --git "/m)),
    "swapped renames": applied(has(/^rename from (.*)\nrename to (.*)\n[^]*^rename from \2\nrename to \1\n/m)),
    "rename, then edit": applied(has(/^rename to (.*)\n[^]*^diff --git a\/\1 b\/\1\nindex/m)),
    "delete, then create": applied(has(/^(diff --git .*\n)deleted file[^]*^\1new file/m)),
    "a file becomes a folder": applied(has(/\/inner\nnew file/)),
    "one path twice, reversed": applied(samePathTwice, reversed),
    "a folder becomes a file or link": applied(has(/^diff --git a\/(\w+) .*\nnew file[^]*^diff --git a\/\1\//m)),
    "whitespace attribute": all(said(/whitespace error/), set(/\* whitespace|c whitespace=/)),
    tabwidth: all(fixed, set(/tabwidth/)),
    "blank at the end": said(/new blank line at EOF/),
    "fix, ignoring whitespace": all(fixed, given(/--ignore-/)),
    "errors squelched": said(/squelched \d+/),
    "line-end conversion": applied(set(/autocrlf":"true|eol=crlf/), left(/\r\n/)),
    "CRLF context under conversion": applied(set(/autocrlf|text=auto|eol=crlf/), has(/^ .*\r\n/m)),
    "--stat: scaled": printed(/\| +(?:[89]\d|\d{3}) [+-]{1,70}\n/),
    "--stat: shortened name": printed(/^ \.\.\./m),
    "--summary: rename with braces": printed(/\{.* => .*\}/),
    "--summary: rewrite": printed(/^ rewrite /m),
    "--numstat -z": printed(/\0/),
    "core.quotePath off": printed(/[\x80-\xff]/),
    "skipped by a filter or folder": said(/Skipped patch/),
    "emptied folder": applied(
      ({ disk, files }) =>
        Object.keys(disk).some((name) => name.startsWith("doc/")) && !/(^|,)doc/.test(Object.keys(files).join()),
    ),
    "emptied current folder": applied(
      ({ cwd, disk, files }) =>
        files[cwd] === "empty folder" && Object.keys(disk).some((name) => name.startsWith("src/")),
    ),
    umask: applied(left(/^(600|664|640) /)),
    "core.sharedRepository": applied(set(/sharedRepository/), has(/^new file/m)),
    "core.symlinks off": applied(set(/symlinks/), has(/ 120000\n/)),
    "skip-worktree entry": flagged("skip-worktree"),
    "intent-to-add entry": flagged("intent-to-add"),
    "file differs from the index": said(/does not match index/),
    "--index with a file missing": applied(
      ({ target, dirty, disk, files }) => target === "index" && dirty.some((name) => !(name in disk) && name in files),
    ),
    "bare repository": applied(set(/bare":"true/)),
    "inside .git": applied(set(/bare":"false/), ({ cwd }) => cwd === ".git"),
  },
};

/** What only git 2.55 can judge, and so only it is given. */
const targetGoals: typeof goals = {
  5000: {
    "three-way: --ours": all(merged, given(/--ours/)),
    "three-way: --theirs": all(merged, given(/--theirs/)),
    "three-way: --union": all(merged, given(/--union/)),
    "-N marks a file": applied(
      ({ target, index, repository }) =>
        target === "workTree" &&
        index.some((entry) => entry.endsWith(" intent-to-add")) &&
        !Object.keys(repository?.flags ?? {}).length,
    ),
    "--directory to be normalised": applied(given(/--directory=(\.|vendor\/z)/)),
    "core.fileMode off": applied(set(/fileMode/), has(/ 100755\n/)),
    "incomplete line": said(/no newline at the end of file/),
    "incomplete line fixed": all(fixed, said(/no newline at the end of file/)),
    "unexpected mode, reversed": all(reversed, said(/has type \d+, expected/)),
  },
};

/**
 * The numbers of cases that reach every goal between them. They run besides those that are drawn, so that even a
 * short run fails when a goal is lost. A change to what the generator draws changes them: run 5,000 cases, and copy
 * the list that is printed last.
 */
export const WITNESSES = [
  12000042, 12000043, 12000176, 12000240, 12000426, 12000853, 12000899, 13000014, 13000015, 13000021, 13000038,
  13000040, 13000060, 13000067, 13000074, 13000076, 13000080, 13000086, 13000090, 13000103, 13000117, 13000135,
  13000140, 13000141, 13000159, 13000197, 13000209, 13000211, 13000216, 13000238, 13000278, 13000361, 13000383,
  13000389, 13000482, 14000099, 14000803, 14001152,
];

export class Coverage {
  private cases = 0;
  private readonly goals = [goals, ...(gitIsTarget() ? [targetGoals] : [])]
    .flatMap((groups) => Object.entries(groups))
    .flatMap(([rarity, group]) =>
      Object.entries(group).map(([name, test]) => ({
        name,
        test,
        rarity: Number(rarity),
        reachedBy: new Set<number>(),
      })),
    );
  private readonly verdicts = new Map<string, number>();

  record(number: number, one: Case, git: Outcome, reasons: string[] | undefined): void {
    const { config, infoAttributes, index } = one.repository ?? {};
    const line = ` ${one.args.join(" ")} `;
    const writes = /--(apply|no-check|no-stat) /.test(line) || !/--(check|stat|numstat|summary|build-fake)/.test(line);
    const seen: Seen = {
      ...one,
      ...git,
      line,
      patch: one.patches.join(""),
      settings: JSON.stringify([config, infoAttributes, index?.[".gitattributes"]]),
      applied: git.status === 0 && writes,
    };
    this.cases++;
    for (const { test, reachedBy } of this.goals) if (test(seen)) reachedBy.add(number);
    const verdict = reasons ? reasons.join("; ") || "the same" : "DIFFERENT";
    this.verdicts.set(verdict, (this.verdicts.get(verdict) ?? 0) + 1);
  }

  /** The goals that were not reached, or too seldom for a run of this length. */
  missed(): string[] {
    return this.goals
      .filter(({ rarity, reachedBy }) => reachedBy.size < Math.max(1, Math.floor(this.cases / rarity)))
      .map(({ name }) => name);
  }

  /** Few cases that reach all that was reached: for the rarest open goal, the one that closes the most. */
  private witnesses(): number[] {
    const chosen: number[] = [];
    let open = this.goals.map(({ reachedBy }) => reachedBy).filter(({ size }) => size > 0);
    open.sort((a, b) => a.size - b.size);
    while (open.length > 0) {
      const closes = (number: number) => open.filter((cases) => cases.has(number)).length;
      const best = [...open[0]].reduce((a, b) => (closes(b) > closes(a) ? b : a));
      chosen.push(best);
      open = open.filter((cases) => !cases.has(best));
    }
    return chosen.sort((a, b) => a - b);
  }

  toString(): string {
    const rows = [
      ...this.goals.map(({ name, reachedBy }) => [name, reachedBy.size]),
      ["cases, of which:", this.cases],
      ...[...this.verdicts].sort(([, a], [, b]) => b - a),
    ];
    const table = rows.map(([name, count]) => `${String(count).padStart(7)}  ${name}\n`).join("");
    return `${table}witnesses: ${this.witnesses().join(", ")}`;
  }
}
