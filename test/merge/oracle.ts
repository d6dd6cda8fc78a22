import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

function inScratch(work) {
  const root = mkdtempSync(join(tmpdir(), "tsapply-merge-"));
  const env = { PATH: process.env.PATH, HOME: root, GIT_CONFIG_NOSYSTEM: "1", GIT_CONFIG_GLOBAL: "/dev/null" };
  const git = (args, input = undefined) => {
    const result = spawnSync("git", args, { cwd: root, env, input, maxBuffer: 1 << 30 });
    assert.ok(result.status === 0 || result.status === 1, `git ${args.join(" ")}: ${result.error ?? result.stderr}`);
    return result;
  };
  try {
    return work(root, git);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

/** git's changes for each `[before, after]`. */
export function gitDiffs(pairs) {
  return inScratch((root, git) => {
    ["a", "b"].forEach((folder, side) => {
      mkdirSync(join(root, folder));
      pairs.forEach((pair, index) => writeFileSync(join(root, folder, `${index}`), pair[side]));
    });
    // With -U0 git cuts off the common end of the files first, and may then find another diff.
    const { stdout } = git(["diff", "--no-index", "--no-indent-heuristic", "--no-renames", "--text", "-U1", "a", "b"]);
    const diffs = pairs.map(() => []);
    let changes, open, oldLine, newLine;
    for (const line of stdout.toString("latin1").split("\n")) {
      if (line.startsWith("diff ")) {
        changes = diffs[Number(/\d+$/.exec(line)[0])];
        oldLine = undefined;
      } else if (line.startsWith("@@")) {
        [oldLine, newLine] = [/-(\d+)/, /\+(\d+)/].map((start) => Math.max(Number(start.exec(line)[1]) - 1, 0));
        open = undefined;
      } else if (oldLine !== undefined && /^[-+ ]/.test(line)) {
        if (line[0] === " ") open = undefined;
        else if (!open) changes.push((open = { oldStart: oldLine, oldCount: 0, newStart: newLine, newCount: 0 }));
        if (line[0] === "-") open.oldCount++;
        if (line[0] === "+") open.newCount++;
        if (line[0] !== "+") oldLine++;
        if (line[0] !== "-") newLine++;
      }
    }
    return diffs;
  });
}

/**
 * For each of the `variants` (options of `mergeText`), what `git apply --3way` leaves of each `{ base, ours, theirs }`.
 * The only favour that every version of git offers here is "union".
 */
export function gitMerges(cases, variants) {
  return inScratch((root, git) => {
    git(["init", "--quiet", "--template="]);
    const stream = ["base", "ours", "theirs"].flatMap((version) => [
      `commit refs/heads/${version}\ncommitter T <t@example.com> 0 +0000\ndata 0\n`,
      ...cases.flatMap(({ [version]: text }, index) => [`M 644 inline ${index}\ndata ${text.length}\n`, text, "\n"]),
    ]);
    git(["fast-import", "--depth=0"], Buffer.concat(stream.map((part) => Buffer.from(part))));
    const patch = git(["diff", "--full-index", "--no-renames", "base", "theirs"]).stdout;

    return variants.map(({ style, favour, markerSize }) => {
      const attributes = `* conflict-marker-size=${markerSize} ${favour ? `merge=${favour}` : ""}\n`;
      writeFileSync(join(root, "attributes"), attributes);
      git(["read-tree", "--reset", "-u", "ours"]);
      const config = ["-c", `merge.conflictStyle=${style}`, "-c", "core.attributesFile=attributes"];
      const { stderr } = git([...config, "apply", "--3way", "--whitespace=nowarn"], patch);
      assert.doesNotMatch(stderr.toString(), /^(error|fatal|Falling back)/m);
      const unmerged = new Set(git(["ls-files", "--unmerged"]).stdout.toString().match(/\d+$/gm));
      return cases.map((_, index) => ({
        content: readFileSync(join(root, `${index}`)),
        conflicted: unmerged.has(`${index}`),
      }));
    });
  });
}

/** What `git merge-file` makes of one case with a favour. */
export function gitMergeFile(versions, { style, favour }) {
  return inScratch((root, git) => {
    for (const version of ["base", "ours", "theirs"]) writeFileSync(join(root, version), versions[version]);
    const flags = style === "merge" ? [] : [`--${style}`];
    return git(["merge-file", "--stdout", `--${favour}`, ...flags, "ours", "base", "theirs"]).stdout;
  });
}
