/* The hints that name `--exclude`. */
import { b, type ByteString, plural } from "../../base/bytes";
import { compileGlob, literalGlob } from "../../base/glob";
import { PATH_LIMIT } from "../../base/limits";
import { ancestorsOf } from "../../base/paths";
import { pathOf, sourceOf } from "../../patch/model";
import type { FileResult } from "../../plan/result";
import type { Adviser, Failure } from "../failure";
import { asWord, type Hint } from "../hint";

const PATTERNS_NAMED = 10;
const FILES_NAMED = 3;

function named(results: FileResult[]): ByteString {
  const paths = [...new Set(results.map(({ declared }) => pathOf(declared)))];
  const others = paths.length - FILES_NAMED;
  return b`${paths.slice(0, FILES_NAMED).join(", ")}${others > 0 ? b` and ${plural(others, "other file")}` : ""}`;
}

/** The whole of the outermost folder that is missing, or else the file alone. */
function patternFor({ declared, failure: why }: FileResult, { setup }: Failure): ByteString {
  const path = pathOf(declared);
  const folders = why?.reason === "missing" && setup.plan.workTree ? [...ancestorsOf(path.slice(0, PATH_LIMIT))] : [];
  const missing = folders.findLast((folder) => setup.tree.probe(folder).mode === undefined);
  return missing === undefined ? literalGlob(path) : b`${literalGlob(missing)}/*`;
}

/** The filters go last, as they do when they are added to the command: the first filter that matches a path decides. */
async function excluding(patterns: ByteString[], failure: Failure): Promise<Hint[]> {
  const distinct = [...new Set(patterns)];
  if (distinct.length === 0 || distinct.length > PATTERNS_NAMED) return [];
  const filters = distinct.map((pattern) => ({ include: false, matches: compileGlob(pattern) }));
  if (!(await failure.appliesWith({ filters: [...failure.setup.plan.filters, ...filters] }))) return [];
  const option = distinct.map((pattern) => b`--exclude=${asWord(pattern)}`).join(" ");
  return [{ code: "exclude", text: b`The rest applies with ${option}.`, option }];
}

/** For a patch of which whole files are there already, where no merge is to be had. */
export const leaveOutApplied: Adviser = async (failure) => {
  const { state, trial } = (await failure.examined()) ?? {};
  const done = state === "partial" ? (trial?.plan?.files.filter(({ isAlreadyThere }) => isAlreadyThere) ?? []) : [];
  const patterns = done.map(({ declared }) => literalGlob(pathOf(declared)));
  return excluding(patterns, failure);
};

/** For parts that can never apply here: files that the tree doesn't have, and binary changes with no data. */
export const leaveOutImpossible: Adviser = async (failure) => {
  const { failedFiles, trial, setup } = failure;
  const empty = failedFiles.filter(
    ({ failure, declared }) =>
      failure?.reason === "binary" && declared.binary && !declared.binary.forward && !declared.binary.backward,
  );
  // Where the patch finds none of its files, the tree is more likely the wrong one.
  const findsOthers = trial.plan?.files.some((result) => !result.failure && !result.file.creates);
  // A file that git tracks belongs to this tree, and has only been deleted from the disk.
  const absent = failedFiles.filter(
    ({ failure, declared }) => failure?.reason === "missing" && !setup.tree.entry(sourceOf(declared)),
  );
  const mayBeDone = absent.every(({ declared }) => declared.deletes === true || declared.move === "rename");
  // A file that another part of the patch renames may just have got its new name already.
  const renamed = new Set(trial.selected.flatMap(({ file }) => (file.move === "rename" ? [file.oldPath] : [])));
  const mayBeRenamed = absent.some(({ declared }) => !declared.move && renamed.has(declared.oldPath));
  const missing = findsOthers && !mayBeDone && !mayBeRenamed ? absent : [];
  const hints: Hint[] = [];
  if (empty.length > 0) {
    const text = b`The patch says that ${named(empty)} changed, but has no data for that. Make it again with 'git diff --binary'.`;
    hints.push({ code: "binary-without-data", text });
  }
  const left = [...empty, ...missing];
  if (left.length < failedFiles.length) return empty.length > 0 ? hints : undefined;
  if (missing.length > 0) {
    const text = b`This tree doesn't have ${named(missing)}. A release often leaves out tests and docs.`;
    hints.push({ code: "not-in-tree", text });
  }
  const patterns = left.map((result) => patternFor(result, failure));
  return hints.length > 0 ? [...hints, ...(await excluding(patterns, failure))] : undefined;
};
