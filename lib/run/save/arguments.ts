/* What the arguments of `--save` mean: which patch gets the edits, and which paths are looked at. */
import { b, type ByteString, fromText } from "../../base/bytes";
import { Fatal, UsageError } from "../../base/errors";
import { SYMLINK } from "../../base/mode";
import { containingFolder, isWithin, joinPath, parentOf } from "../../base/paths";
import { withSlashes } from "../../base/platform";
import { isSafePath } from "../../plan/safe-path";
import type { Input } from "../../queue/inputs";
import { statIfPresent } from "../../repo/system-path";
import { CleanCopy } from "../../sync/clean-copy";
import type { Search } from "../../sync/unsaved";
import type { Run } from "../run";
import { pathFromTop } from "../sync/queue-name";
import type { Series } from "../sync/recorded";

/** The series with the patch in it, and that patch's place. It is named as in the series, or by the path of its file. */
export function findTarget(
  { options: { given }, workspace }: Run,
  series: Series,
): { inputs: Input[]; target: number } {
  const { repository, settings } = workspace;
  const typed = withSlashes(fromText(given.save ?? ""));
  const [folder, asPath] = [parentOf(series.series), pathFromTop(repository, typed)];
  const name =
    folder !== "" && asPath.startsWith(`${folder}/`) && typed.includes("/") ? asPath.slice(folder.length + 1) : typed;
  const isIt = (input: Input): boolean => input.name === name || input.name === typed;
  const target = series.inputs.findIndex(isIt);
  if (target !== series.inputs.findLastIndex(isIt))
    throw new Fatal(b`cannot save into ${name}: it is in the series twice`);
  if (target >= 0) return { inputs: series.inputs, target };

  const typedSeries = withSlashes(fromText(given.series ?? ""));
  // A project in a subfolder gives `--relative`, and may well have a series of its own.
  const isForTop = repository.folder !== "" && !given.relative;
  if (!series.content && isForTop && statIfPresent(joinPath(repository.root, typedSeries)))
    throw new Fatal(b`there is no ${series.series}; for the series at the top of the tree, run --save from there`);
  if (/^#|[ \t\r\n]/.test(name) || !isSafePath(name, false, settings) || joinPath(folder, name) === series.series)
    throw new UsageError(b`'${typed}' can't be the name of a patch in a series`);
  const path = joinPath(containingFolder(typedSeries), name);
  if (statIfPresent(joinPath(repository.cwd, path)))
    throw new Fatal(b`${path} exists, but is not in the series; add it there, or choose another name`);
  const load = (): Buffer => Buffer.alloc(0);
  const input = { name, load, file: { path, load }, seriesEntry: { name, line: 0, reverse: false } };
  return { inputs: [...series.inputs, input], target: series.inputs.length };
}

export function scopeOf(
  run: Run,
  series: Series,
  inputs: Input[],
  typed: string[],
): Pick<Search, "named" | "includes" | "shouldDescend" | "copy"> {
  const { repository, disk } = run.workspace;
  const named = typed.map((each) => {
    const path = pathFromTop(repository, fromText(each));
    if (path !== "" && !isSafePath(path, false, repository.settings))
      throw new Fatal(b`'${fromText(each)}' is outside the tree`);
    if (run.options.given.base !== undefined && disk.probe(path).mode === SYMLINK)
      throw new Fatal(b`'${fromText(each)}' is a symbolic link, which no patch can follow; name the folder itself`);
    return disk.spelling(path);
  });
  const { base } = run.options.given;
  const basePath = base === undefined ? undefined : pathFromTop(repository, fromText(base));
  const patchFiles = inputs.flatMap(({ file }) => (file ? pathFromTop(repository, file.path) : []));
  const leftOut = [parentOf(series.series), series.series, ...patchFiles, basePath ?? ""].filter((path) => path !== "");
  const target = series.target.slice(0, -1);
  const wanted = named.length > 0 ? named : [target];
  const isLeftOut = (path: ByteString): boolean => leftOut.some((each) => isWithin(path, each));
  const likely = [...named, target, repository.folder.slice(0, -1)];
  return {
    named,
    includes: (path) => !isLeftOut(path) && wanted.some((each) => isWithin(path, each)),
    shouldDescend: (folder) =>
      !isLeftOut(folder) && wanted.some((each) => isWithin(folder, each) || isWithin(each, folder)),
    copy:
      basePath === undefined
        ? undefined
        : new CleanCopy(joinPath(repository.root, basePath), fromText(base ?? ""), likely, run.workspace),
  };
}
