import type { StoredBlob } from "../../plan/snapshot";
import type { ByteString } from "../../base/bytes";
import type { IndexForm } from "../index/index-listing";
import type { Stamp } from "../index/stamp";

export interface NewEntry extends Stamp {
  stage: number;
  mode: number;
  id: string;
}

/** Replaces every stage of one path. */
export interface IndexUpdate {
  path: ByteString;
  /** The stages that the path has now. */
  oldStages: number[];
  entries: NewEntry[];
}

/** An index file that is being edited. */
export interface IndexEditor {
  /**
   * Applies the updates and writes the file. Entries that they don't name keep all their data. `checkedRacy` says
   * whether it marked the entries whose files changed too recently for their stat data to show it.
   */
  write(updates: IndexUpdate[]): Promise<{ checkedRacy: boolean }>;
}

/** Blobs and index entries. */
export interface Store {
  /** The blob with this id, or the one blob whose id starts so. */
  readBlob(id: string): Promise<StoredBlob | undefined>;
  /** Returns their ids. */
  writeBlobs(contents: Buffer[]): Promise<string[]>;
  /** `file` is a private copy of the index, or doesn't exist yet. Reading it may go on in the background. */
  editIndex(file: ByteString, form: IndexForm): IndexEditor;
  close(): Promise<void>;
}
