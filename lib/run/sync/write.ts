/* The two writes of `--sync`: the files with the record, and then the record again with their stat data. */
import { Fatal } from "../../base/errors";
import { SYMLINK } from "../../base/mode";
import { readIfPresent } from "../../repo/system-path";
import { stampsOf, type Watched } from "../../sync/idle";
import { layVersions } from "../../sync/version";
import type { SideFile } from "../../write/side-files";
import type { Run } from "../run";
import type { Changes } from "./patch-changes";
import type { SyncPlan } from "./plan";
import { optionsKey, pathFromTop } from "./queue-name";
import { type Recorded, recordMaker, type Series } from "./recorded";
import { sayWhatChanged } from "./report";

/** The files that the next run need only stat, to know that it has nothing to do. */
function watchedFiles({ workspace: { repository } }: Run, series: Series, plan: SyncPlan): Watched[] {
  const watched: Watched[] = [[series.series, series.content]];
  for (const { file } of series.inputs) if (file) watched.push([pathFromTop(repository, file.path), file.load()]);
  for (const path of plan.applied.files.keys()) {
    const version = plan.wanted.get(path) ?? null;
    watched.push([path, version?.mode === SYMLINK ? undefined : (version?.content ?? null)]);
  }
  return watched;
}

function differsFromDisk({ path, content }: SideFile): boolean {
  const old = readIfPresent(path) ?? null;
  return old && content ? !old.equals(content) : old !== content;
}

export async function writeSync(
  run: Run,
  series: Series,
  recorded: Recorded,
  plan: SyncPlan,
  changes: Changes,
): Promise<void> {
  const { repository } = run.workspace;
  const makeRecord = recordMaker(run, series, plan.applied, recorded.others);
  if (changes.files.length > 0) sayWhatChanged(run, changes);
  layVersions(changes.files, run.writer.tree);
  if (changes.isNew || changes.staying.length > 0 || recorded.isDamaged) await run.write(true, [makeRecord()]);

  // Stat data can be had only once the files are in place. Without it the next run is slower, and no less right.
  try {
    const stamps = stampsOf(repository.root, watchedFiles(run, series, plan));
    const record = makeRecord(stamps && { options: optionsKey(run.options.given, repository), stamps });
    if (differsFromDisk(record)) await run.write(true, [record]);
  } catch (error) {
    if (!(error instanceof Fatal)) throw error;
  }
}
