import { closeSync, openSync, readFileSync, truncateSync, unlinkSync, writeFileSync } from "node:fs";
import { OWN_FILE_PREFIX } from "../plan/safe-path";
import type { Repository } from "../repo/discovery/repository";
import { ownDescriptors } from "../repo/process/inherited";
import { ifPresent, readableNamesIn, realPath, statIfPresent, systemPath } from "../repo/system-path";
import { b, type ByteString } from "../base/bytes";
import { codeOf, Fatal } from "../base/errors";
import { joinPath, relativePath } from "../base/paths";
import { headerRecord } from "./journal-format";
import { isRunning, RUN_ID } from "./run-id";

const JOURNAL_NAME = new RegExp(`^\\${OWN_FILE_PREFIX}(${RUN_ID})\\.journal$`);
const READ_ONLY = ["EACCES", "EPERM", "EROFS"];

export interface FoundJournal {
  id: ByteString;
  folder: ByteString;
  path: ByteString;
  running: boolean;
}

/** The repository's folder; failing that, or if it is read-only, the top of the tree. */
function journalFolders({ git, root }: Repository): ByteString[] {
  return git && git.dir !== root ? [git.dir, root] : [root];
}

/** Each run has a journal of its own, so that runs on different files need not wait for each other. */
export function findJournals(repository: Repository): FoundJournal[] {
  return journalFolders(repository).flatMap((folder) =>
    readableNamesIn(folder).flatMap((name) => {
      const id = JOURNAL_NAME.exec(name)?.[1];
      if (id === undefined) return [];
      const path = joinPath(folder, name);
      const found = { id, folder, path, running: isRunning(id, path) };
      // A run that has just ended well is not running either.
      return statIfPresent(found.path) ? [found] : [];
    }),
  );
}

export function refuseAfterDeadRun(repository: Repository): void {
  const dead = findJournals(repository).find(({ running }) => !running);
  if (!dead) return;
  throw new Fatal(b`an earlier run was cut short (${dead.path}); run 'git tsapply --recover' first`, "fatal");
}

/**
 * Takes back the state `placed`, which reads as committed once the draft index is gone. Cutting the line off, unlike
 * adding another, works on a full disk.
 */
export function withdrawPlaced(path: ByteString): void {
  const bytes = readFileSync(systemPath(path));
  truncateSync(systemPath(path), bytes.lastIndexOf("\n", bytes.lastIndexOf("\n") - 1) + 1);
}

/** The journal of this run. Every record is in it before what it announces is begun. */
export class Journal {
  private constructor(
    readonly path: ByteString,
    private descriptor: number | undefined,
  ) {
    if (descriptor !== undefined) ownDescriptors.add(descriptor);
  }

  /** Undefined if every place for a journal is read-only. */
  static create(repository: Repository, id: ByteString, index: ByteString | undefined): Journal | undefined {
    for (const folder of journalFolders(repository)) {
      const from = realPath(folder);
      const relative = (path: ByteString): ByteString => relativePath(from, path);
      const header = headerRecord({ root: relative(realPath(repository.root)), index: index && relative(index) });
      const path = joinPath(folder, b`${OWN_FILE_PREFIX}${id}.journal`);
      let journal: Journal | undefined;
      try {
        journal = new Journal(path, openSync(systemPath(path), "wx"));
        journal.append(header);
        return journal;
      } catch (error) {
        journal?.remove();
        if (journal || !READ_ONLY.includes(codeOf(error) ?? "")) throw error;
      }
    }
    return undefined;
  }

  append(record: string): void {
    if (this.descriptor !== undefined) writeFileSync(this.descriptor, record);
  }

  close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }

  remove(): void {
    ifPresent(() => unlinkSync(systemPath(this.path)));
    this.close();
  }
}
