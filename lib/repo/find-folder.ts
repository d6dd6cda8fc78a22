import { readdirSync } from "node:fs";
import { b, type ByteString } from "../base/bytes";
import { joinPath } from "../base/paths";
import { statIfPresent, systemPath } from "./system-path";

/** A hint is not worth a walk of a whole large tree. */
const FOLDER_LIMIT = 2000;

/** The folders below `start`, shallowest first, that have a file at `path`. */
export function* foldersWith(start: ByteString, path: ByteString): Generator<ByteString> {
  const queue: ByteString[] = [""];
  for (const folder of queue) {
    try {
      if (folder !== "" && statIfPresent(joinPath(start, b`${folder}/${path}`))) yield folder;
      if (queue.length >= FOLDER_LIMIT) continue;
      for (const entry of readdirSync(systemPath(joinPath(start, folder)), {
        withFileTypes: true,
        encoding: "latin1",
      })) {
        if (entry.isDirectory() && entry.name !== ".git" && queue.length < FOLDER_LIMIT)
          queue.push(joinPath(folder, entry.name as ByteString));
      }
    } catch {
      // A folder that can't be read has nothing to offer.
    }
  }
}
