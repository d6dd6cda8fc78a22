/* A series planned in memory on given versions of its files, just as `--check --skip-applied` would plan it on disk. */
import type { ByteString } from "../../base/bytes";
import { baseName } from "../../base/paths";
import type { Hint } from "../../hints/hint";
import { Overlay } from "../../plan/overlay";
import type { Input } from "../../queue/inputs";
import { PatchRecord } from "../../queue/patch-record";
import { pathsOf } from "../../queue/refresh/effects";
import { keepFirstReading } from "../../read/readings";
import { ATTRIBUTES_FILE } from "../../repo/convert/attributes";
import { Workspace } from "../../repo/workspace";
import { Transcript } from "../../report/transcript";
import { type History, versionAfter } from "../../sync/history";
import { isSame, layVersions, type Version, versionAt } from "../../sync/version";
import { takePatches } from "../all-patches";
import { diagnosticsInto, Run } from "../run";

export interface Replay {
  status: number;
  records: PatchRecord[];
  /** For each path that was given, or that a patch changed. */
  histories: Map<ByteString, History>;
  /** Passes on its errors, warnings and hints. Until then nothing is heard of it. */
  printMessages(): void;
}

export interface SeriesPaths {
  byPatch: ByteString[][];
  /** Those that the series expects not to exist. */
  created: Set<ByteString>;
  /** Where its traditional diffs start, if it has any. As in git, that is the current folder. */
  folder?: ByteString;
}

export async function pathsOfSeries(run: Run, inputs: Input[]): Promise<SeriesPaths> {
  let folder: ByteString | undefined;
  const spell = (path: ByteString): ByteString => run.workspace.disk.spelling(path);
  const byPatch: ByteString[][] = [];
  const created = new Set<ByteString>();
  const seen = new Set<ByteString>();
  for (const input of inputs) {
    keepFirstReading(input.load(), run.setupFor(input).parse);
    const trial = await run.read(input);
    for (const { file } of trial.selected) {
      if (file.format !== "git") folder = run.options.parse.folder;
      const isNew = file.creates || file.move || (file.hunks.length === 1 && file.hunks[0].oldStart === 0);
      if (isNew && file.newPath !== undefined && !seen.has(spell(file.newPath))) created.add(spell(file.newPath));
    }
    byPatch.push(pathsOf(trial).map(spell));
    for (const path of byPatch[byPatch.length - 1]) seen.add(path);
  }
  return { byPatch, created, folder };
}

/** The tree on disk, with these versions in place of its own. */
export function treeWith({ workspace }: Run, versions: Iterable<[ByteString, Version]>): Overlay {
  const tree = new Overlay(workspace.disk, workspace);
  layVersions(versions, tree);
  return tree;
}

/** A hint knows only of its one patch. These options mean something else for a whole `--sync`, or can't go with it. */
function holdsForSeries({ option = "" }: Hint): boolean {
  return !["--merge", "--index", "--skip-applied", "--atomic"].includes(option);
}

class SeriesTranscript extends Transcript {
  override hint(hint: Hint): void {
    if (holdsForSeries(hint)) super.hint(hint);
  }
}

/** With `skipsMisfits`, a patch that doesn't fit is passed over, as by `--status`. */
export async function replay(
  outer: Run,
  inputs: Input[],
  start: ReadonlyMap<ByteString, Version>,
  skipsMisfits = false,
): Promise<Replay> {
  const said: Buffer[] = [];
  const transcript = new SeriesTranscript((stream, bytes) => stream === "stderr" && said.push(bytes));
  transcript.display = outer.transcript.display;
  const notices = { hints: [], warnings: [] };
  const workspace = new Workspace(outer.workspace.repository, false, diagnosticsInto(transcript, notices), true);
  const given = { ...outer.options.given, atomic: false, skipApplied: !skipsMisfits, status: skipsMisfits };

  const histories = new Map([...start].map(([path, before]): [ByteString, History] => [path, { before, steps: [] }]));
  const noted: Overlay["files"] = new Map();
  const noteSteps = (count: number): void => {
    const { tree } = run.writer;
    for (const [path, file] of tree.files) {
      if (noted.get(path) === file) continue;
      noted.set(path, file);
      const history = histories.get(path) ?? { before: versionAt(path, workspace.disk), steps: [] };
      histories.set(path, history);
      const after = versionAt(path, tree);
      if (!isSame(after, versionAfter(history))) history.steps.push({ patch: count - 1, after });
    }
  };
  const observer = { wantsDetails: outer.observer.wantsDetails, progress: noteSteps };
  const run = new Run(workspace, { ...outer.options, given, applies: false }, transcript, observer, notices);
  try {
    const laid = layVersions(start, run.writer.tree);
    if (laid.some((path) => baseName(path) === ATTRIBUTES_FILE)) workspace.readAttributesFrom(run.writer.tree);
    const records = inputs.map((input) => new PatchRecord(input));
    const status = await takePatches(run, { records, afterTo: [] });
    for (const [path, origin] of run.writer.tree.origins) {
      const [target, source] = [histories.get(path), histories.get(origin)];
      const isRenamed = target && !target.before && versionAfter(target) && source?.before && !versionAfter(source);
      if (isRenamed) target.renamedFrom = origin;
    }
    for (const { hints } of records) hints.push(...hints.splice(0).filter(holdsForSeries));
    const printMessages = (): void => {
      transcript.flush();
      outer.transcript.relay(Buffer.concat(said));
      outer.notices.hints.push(...notices.hints);
      outer.notices.warnings.push(...notices.warnings);
    };
    return { status, records, histories, printMessages };
  } finally {
    await workspace.close();
  }
}
