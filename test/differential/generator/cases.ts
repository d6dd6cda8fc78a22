/** A case is the repository, patch and command line that a recipe comes to. */
import path from "node:path";
import type { Sandbox } from "../../support/sandbox";
import { chosen } from "./chance";
import { toCrlf } from "./contents";
import { inMail, patchBetween, prefixDepth } from "./patches";
import type { Recipe } from "./recipes";
import type { EntryFlag } from "./repository";
import { commandLine } from "./settings";
import { changed, differingPaths, firstTree, isRegular, mapItems, modes, type Tree, under } from "./trees";

/** Plain data, so that it can be saved and run again. */
export interface Case {
  /** `null` outside a repository. */
  repository: {
    index: Tree;
    flags: Record<string, EntryFlag>;
    /** Contents that are in the object store, besides those of the index. */
    blobs: string[];
    /** A blob's content, and the content that `refs/replace` puts in its place. */
    replaced?: [string, string];
    infoAttributes: string;
    config: Record<string, string>;
  } | null;
  disk: Tree;
  /** The paths where the disk is not a clean checkout of the index. */
  dirty: string[];
  patches: string[];
  /** The paths that the patches change, and those of them that are absent before, between or after the patches. */
  touched: string[];
  transient: string[];
  /** The diffs that the patches consist of, in the order in which they apply. */
  steps: string[];
  /** The operands that name the patches. With none, the one patch is standard input. */
  patchFiles: string[];
  args: string[];
  cwd: string;
  umask: number;
  target: Recipe["options"]["target"];
  reverse: boolean;
  store?: string;
}

export const FAKE_ANCESTOR = "ancestor.index";

export const isThreeWay = ({ target }: { target: Case["target"] }) => target.startsWith("threeWay");

/** The trees that the patch leads through, and the index and disk that it is applied to. */
function treesOf(recipe: Recipe) {
  const { style, options, drifts, diskChanges } = recipe;
  const versions = [firstTree(recipe.files, style)];
  for (const changes of recipe.steps) versions.push(changed(versions.at(-1)!, changes, style));
  const [first, last] = [versions[0], versions.at(-1)!];
  const [start, goal] = options.reverse ? [last, first] : [first, last];
  const drift = drifts === "always" || (drifts === "ifThreeWay" && isThreeWay(options)) ? recipe.drift : [];
  const index = changed(start, drift, style, goal);
  const disk = changed(index, diskChanges, style, goal);

  const disturbed = drift.length + diskChanges.length > 0 || recipe.config["core.symlinks"];
  const fitsExactly = !disturbed && versions.length === 2 && options.wrongStrip === undefined;
  const dropsExecutable = differingPaths(first, last).some((name) => first[name]?.mode === modes.executable);
  const plainModes =
    recipe.plainModesInReverse && options.reverse && !recipe.format.traditional && (!fitsExactly || dropsExecutable);
  const settle = (tree: Tree) => (plainModes ? mapItems(tree, (item) => ({ ...item, mode: modes.file })) : tree);
  return { versions: versions.map(settle), index: settle(index), disk: settle(disk) };
}

/** Where the tree lies, and where the command runs. */
function placeOf({ place, options: { target }, format, bare }: Recipe) {
  const cached = target === "cached" || target === "threeWayCached";
  const inGitFolder = place === "elsewhere" && cached;
  const subfolder = place === "subfolder" ? "src" : "";
  return {
    // The paths of a traditional diff start at the current folder, and those of a git diff at the top.
    root: place === "directory" ? "vendor/x" : format.traditional ? subfolder : "",
    cwd: inGitFolder ? ".git" : subfolder || ".",
    isBare: inGitFolder && bare,
    hasRepository: !(place === "elsewhere" && target === "workTree"),
  };
}

function optionWords({ options, format, place, subject }: Recipe): string[] {
  const targets = { workTree: "", index: "--index", cached: "--cached", threeWay: "-3", threeWayCached: "-3 --cached" };
  const depth = options.wrongStrip ?? prefixDepth(format);
  const guessed = options.guessedStrip && format.traditional && depth === 0;
  return [
    targets[options.target],
    options.reverse && "-R",
    options.reject && !isThreeWay(options) && "--reject",
    options.verbosity,
    options.intentToAdd && "-N",
    isThreeWay(options) && options.favour,
    options.fakeAncestor && !options.reverse && place === "top" && `--build-fake-ancestor=${FAKE_ANCESTOR}`,
    options.unidiffZero && format.context === 0 && "--unidiff-zero",
    depth !== 1 && !guessed && `-p${depth}`,
    place === "directory" &&
      chosen([`--directory=${options.oddDirectory ?? "vendor/x"}`, "--directory vendor/x/"], subject),
    ...options.others,
  ].filter((word): word is string => Boolean(word));
}

/** A tree as git would check it out under these settings. */
function checkedOut(tree: Tree, { config, attributes }: Recipe): Tree {
  const crlf = config["core.autocrlf"] === "true" || attributes.includes("* text eol=crlf");
  return mapItems(tree, (item) => {
    if (item.mode === modes.link && config["core.symlinks"]) return { ...item, mode: modes.file };
    return crlf && isRegular(item) && !/[\r\0]/.test(item.content) ? { ...item, content: toCrlf(item.content) } : item;
  });
}

function storedBlobs({ blobs, options }: Recipe, versions: Tree[]): string[] {
  const preimages = options.reverse ? versions.slice(1) : versions.slice(0, -1);
  const trees = blobs === "none" ? [] : blobs === "all" ? versions : preimages;
  return [...new Set(trees.flatMap((tree) => Object.values(tree).map(({ content }) => content)))];
}

/**
 * Several mails are taken in turn, which git is no oracle for if they move, delete or create files, or leave rejects or
 * conflicts. Such diffs share one mail.
 */
function oneInput(diffs: string[], { format, options }: Recipe): string {
  const all = diffs.join("");
  if (!format.inMail) return all;
  const onlyEdits = !format.traditional && !/^(rename from|copy from|deleted file|new file) /m.test(all);
  return onlyEdits && !options.reject && !isThreeWay(options) ? diffs.map(inMail).join("") : inMail(all);
}

/** `studio` is a sandbox in which the patch is made. */
export function caseOf(recipe: Recipe, studio: Sandbox): Case {
  const { options, entryFlag, subject } = recipe;
  const { versions, ...trees } = treesOf(recipe);
  const { root, cwd, isBare, hasRepository } = placeOf(recipe);
  const [index, disk] = [under(root, trees.index), under(root, trees.disk)];

  const attributes = recipe.attributes.map((line) => `${line}\n`).join("");
  const tracked = attributes !== "" && recipe.trackedAttributes && hasRepository;
  if (tracked) index[".gitattributes"] = disk[".gitattributes"] = { mode: modes.file, content: attributes };

  const flagged = entryFlag && chosen(Object.keys(index), subject);
  if (flagged && entryFlag === "skip-worktree" && recipe.bare) delete disk[flagged];
  // The folder that the command runs in must be one.
  if (cwd === "src") delete disk.src;

  const steps = versions.slice(1).map((tree, at) => patchBetween(studio, versions[at], tree, recipe.format));
  const separate = options.reverse ? steps.toReversed() : steps;
  const patches =
    options.input === "filePerStep" ? separate.map((step) => oneInput([step], recipe)) : [oneInput(steps, recipe)];
  const fromStdin = options.input === "stdin" || options.input === "dash";
  const patchFiles = fromStdin ? [] : patches.map((_, at) => path.relative(`/work/${cwd}`, `/${at + 1}.patch`));

  const placed = versions.map((tree) => under(root, tree));
  const touched = [...new Set(placed.slice(1).flatMap((tree, at) => differingPaths(placed[at], tree)))];

  const blobs = storedBlobs(recipe, versions);
  // git would take the replacement for a result too, or check it out for a missing file, and deliberately we don't.
  const results = recipe.options.reverse ? versions.slice(0, -1) : versions.slice(1);
  const isResult = (blob: string) =>
    results.some((tree) => Object.values(tree).some(({ content }) => content === blob));
  const replaceable = differingPaths(index, disk).length === 0 ? blobs.filter((blob) => !isResult(blob)) : [];
  const replaced = recipe.blobs === "replaced" && replaceable.length > 0 ? chosen(replaceable, subject) : undefined;
  const config = Object.entries({ ...recipe.config, "core.bare": isBare ? "true" : "false" });
  const repository: Case["repository"] = {
    index,
    flags: flagged ? { [flagged]: entryFlag } : {},
    blobs,
    replaced: replaced === undefined ? undefined : [replaced, `replacement\n${replaced}`],
    infoAttributes: tracked ? "" : attributes,
    config: Object.fromEntries(config.filter((setting): setting is [string, string] => setting[1] !== undefined)),
  };
  return {
    repository: hasRepository ? repository : null,
    disk: isBare ? {} : hasRepository ? checkedOut(disk, recipe) : disk,
    dirty: differingPaths(index, isBare ? {} : disk),
    patches,
    steps: separate,
    touched,
    transient: touched.filter((name) => placed.some((tree) => !(name in tree))),
    patchFiles,
    args: commandLine(optionWords(recipe), options, patchFiles),
    cwd,
    umask: recipe.umask ?? 0o022,
    target: options.target,
    reverse: Boolean(options.reverse),
  };
}
