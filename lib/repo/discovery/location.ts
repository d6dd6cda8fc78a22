import type { ByteString } from "../../base/bytes";
import type { HashName } from "../../base/object-id";
import type { Config } from "./config";

export interface GitFolders {
  dir: ByteString;
  commonDir: ByteString;
  objects: ByteString;
  index: ByteString;
  bare: boolean;
}

/** What discovery finds. */
export interface Location {
  folder: ByteString;
  git?: GitFolders;
  config: Config;
  hash: HashName;
  /** Where the system-wide attributes are, if git was asked and is new enough to say. */
  systemAttributes?: ByteString;
}
