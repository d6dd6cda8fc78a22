import type { StoredBlob } from "../../plan/snapshot";
import type { ByteString } from "../../base/bytes";
import type { StatData } from "../index/index-listing";

export interface NewEntry {
  stage: number;
  mode: number;
  id: string;
  intentToAdd?: boolean;
  /** Given when the file on disk is known to be this entry's. */
  stat?: StatData;
  assumeUnchanged?: boolean;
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
  /** Applies the updates and writes the file. Entries that they don't name keep all their data. */
  write(updates: IndexUpdate[]): Promise<void>;
}

/** Blobs and index entries. */
export interface Store {
  /**
   * Whether, when it rewrites an index, it marks the entries whose files changed too recently for stat data to show.
   */
  readonly checksRacyEntries: boolean;
  /** The blob with this id, or the one blob whose id starts so. */
  readBlob(id: string): Promise<StoredBlob | undefined>;
  /** Returns their ids. */
  writeBlobs(contents: Buffer[]): Promise<string[]>;
  /** `file` is a private copy of the index, or doesn't exist yet. Reading it may go on in the background. */
  editIndex(file: ByteString): IndexEditor;
  close(): Promise<void>;
}
