/** A recipe is what fast-check draws and shrinks: everything that is left to chance in a case. */
import fc from "fast-check";
import { choice, flag, listOf, oneKey, someOf, sometimes, type ValueOf, weighted } from "./chance";
import { style } from "./contents";
import { format } from "./patches";
import type { EntryFlag } from "./repository";
import { attributes, config, options, WHITESPACE_RULES } from "./settings";
import {
  change,
  diskChange,
  driftChange,
  firstFiles,
  largeFiles,
  linksAndSubmodules,
  patchChange,
  shortIncompleteFile,
} from "./trees";

const step = listOf(patchChange, 1, 3);

const anything = fc.record({
  style,
  files: firstFiles,
  /** The patch is the diffs of these steps, one after the other. */
  steps: weighted([78, listOf(step, 1, 1)], [22, listOf(step, 2, 3)]),
  drift: listOf(driftChange, 1, 2),
  drifts: oneKey({ never: 10, ifThreeWay: 48, always: 42 }),
  diskChanges: weighted([86, listOf(diskChange, 0, 0)], [14, listOf(diskChange, 1, 1)]),
  entryFlag: sometimes<EntryFlag>(6, "skip-worktree", "intent-to-add", "assume-unchanged"),
  subject: choice,
  blobs: oneKey({ all: 45, preimages: 45, none: 7, replaced: 3 }),
  place: oneKey({ top: 66, subfolder: 12, directory: 7, elsewhere: 15 }),
  /** Whether the files that may be absent from the disk are: a skip-worktree one, or all for a run inside `.git`. */
  bare: flag(50),
  trackedAttributes: flag(60),
  umask: sometimes(10, 0o077, 0o002, 0o027),
  /** Under -R, git 2.39 and 2.55 differ where a file's mode is not the patch's, and on a deleted executable. */
  plainModesInReverse: fc.constant<boolean>(false),
  format,
  options,
  config,
  attributes,
});

export type Recipe = ValueOf<typeof anything>;

type Nested = "format" | "options" | "config";
type Theme = Partial<Omit<Recipe, Nested>> & { [Key in Nested]?: Partial<Recipe[Key]> };

/** Independent draws seldom bring together all that a hard case needs, so a theme fixes some of them. */
function themed(theme: fc.Arbitrary<Theme>): fc.Arbitrary<Recipe> {
  return fc.tuple(anything, theme).map(([base, fixed]) => ({
    ...base,
    ...fixed,
    format: { ...base.format, ...fixed.format },
    options: { ...base.options, ...fixed.options },
    config: { ...base.config, ...fixed.config },
  }));
}

const anEdit = change({ edit: 1 });
const onlyEdits = anEdit.map((one) => [[one]]);
const direct = oneKey({ workTree: 6, index: 1, cached: 1 });

const placing = fc.record({
  style: oneKey({ repetitive: 3, nearlyUniform: 3, code: 2, distinct: 1 }),
  steps: onlyEdits,
  drift: listOf(
    anEdit.map((one) => ({ ...one, edits: one.edits.slice(0, 2) })),
    1,
    1,
  ),
  drifts: fc.constant("always" as const),
  options: fc.record({
    target: direct,
    verbosity: fc.constant("-v"),
    others: someOf(sometimes(50, "-C0", "-C1", "-C2"), sometimes(20, "--allow-overlap")),
  }),
});

const whitespace = fc.record({
  style: fc.constant("spaced" as const),
  steps: weighted([3, onlyEdits], [1, listOf(listOf(anEdit, 1, 1), 2, 2)]),
  drift: listOf(change({ reformat: 5, edit: 1 }), 1, 1),
  drifts: oneKey({ always: 3, never: 1 }),
  options: fc.record({
    others: someOf(sometimes(80, "--whitespace=fix"), sometimes(45, "--ignore-whitespace"), sometimes(10, "-C1")),
  }),
  config: fc.record({ "core.whitespace": sometimes(50, ...WHITESPACE_RULES) }),
});

/** Short files, so that most hunks reach a last line that has no newline. */
const lastLines = fc.record({
  style: fc.constant("spaced" as const),
  files: shortIncompleteFile,
  steps: onlyEdits,
  drift: listOf(change({ reformat: 1 }), 1, 1),
  drifts: oneKey({ always: 1, never: 1 }),
  options: fc.record({
    others: someOf(
      sometimes(65, "--whitespace=fix"),
      sometimes(35, "--ignore-whitespace"),
      sometimes(10, "--inaccurate-eof"),
    ),
  }),
  config: fc.record({ "core.whitespace": sometimes(60, "incomplete-line", "incomplete-line,-blank-at-eol") }),
});

const otherModes = fc.record({
  steps: listOf(listOf(change({ edit: 5, chmod: 2, delete: 2, rename: 2 }), 1, 2), 1, 1),
  drift: listOf(change({ chmod: 1 }), 1, 1),
  diskChanges: listOf(change({ chmod: 1 }), 0, 1),
  options: fc.record({ reverse: flag(50) }),
  config: fc.record({ "core.fileMode": sometimes(40, "false") }),
});

/** Both sides edit the same file, at nearly the same lines, and at times in the same way. */
const merging = fc
  .tuple(change({ edit: 8, rename: 1, chmod: 1 }), anEdit, oneKey({ threeWay: 4, threeWayCached: 1 }))
  .map(([theirs, ours, target]): Theme => {
    const edits = ours.edits.map((own, at) => {
      const other = theirs.edits[at] ?? own;
      return own.at % 5 === 0 ? other : { ...own, at: other.at + (own.at % 4) };
    });
    return {
      steps: [[theirs]],
      drift: [{ ...ours, edits }],
      drifts: "always",
      format: { traditional: undefined },
      options: { target },
    };
  });

const move = change({ swap: 3, rename: 5, copy: 2, rewrite: 2, edit: 5, delete: 1 });
const moving = fc.record({
  style: fc.constant("distinct" as const),
  files: largeFiles,
  steps: listOf(listOf(move, 1, 2), 1, 3),
  drifts: oneKey({ never: 3, ifThreeWay: 1 }),
  format: fc.record({
    traditional: fc.constant(undefined),
    gitOptions: fc.constantFrom(["-B", "-M"], ["-B", "-C", "--find-copies-harder"], ["-M"], ["-B"]),
  }),
  options: fc.record({ others: someOf(sometimes(55, "--stat --summary --apply")) }),
  config: fc.record({ "core.quotePath": sometimes(50, "false") }),
});

const specialFiles = fc.record({
  files: linksAndSubmodules,
  format: fc.constant({ traditional: undefined }),
  config: fc.record({ "core.symlinks": sometimes(35, "false") }),
});

const addedOnBothSides = fc.record({
  steps: change({ create: 4, rename: 1, copy: 1 }).map((one) => [[one]]),
  drift: listOf(change({ anticipate: 1 }), 1, 1),
  options: fc.record({ target: oneKey({ threeWay: 3, threeWayCached: 1 }) }),
});

export const recipe = weighted(
  [42, anything],
  [11, themed(placing)],
  [11, themed(whitespace)],
  [16, themed(merging)],
  [9, themed(moving)],
  [4, themed(specialFiles)],
  [3, themed(lastLines)],
  [2, themed(otherModes)],
  [2, themed(addedOnBothSides)],
);

/** The recipe without what git changed between 2.39 and 2.55, for a git that can't judge that. */
export function forOlderGit(drawn: Recipe): Recipe {
  const { options, config, attributes, place } = drawn;
  const marksFiles = options.target === "workTree" && place !== "elsewhere";
  const oldRule = (rule: string) => rule.replace("incomplete-line", "blank-at-eof");
  return {
    ...drawn,
    plainModesInReverse: true,
    options: {
      ...options,
      favour: undefined,
      oddDirectory: undefined,
      intentToAdd: marksFiles ? undefined : options.intentToAdd,
    },
    config: {
      ...config,
      "core.fileMode": undefined,
      "core.whitespace": config["core.whitespace"] && oldRule(config["core.whitespace"]),
    },
    attributes: attributes.map((line) => (line === "* whitespace" ? `${line}=indent-with-non-tab` : oldRule(line))),
  };
}
