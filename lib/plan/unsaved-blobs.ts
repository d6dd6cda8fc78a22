import { blobId, type HashName } from "../base/object-id";
import type { PlannedBlob } from "./result";
import type { StoredBlob } from "./snapshot";

/** The sides of a patch's merges so far, which are not in the repository yet but may be a later file's base. */
export class UnsavedBlobs {
  private readonly unhashed: Buffer[] = [];
  /** By the shortest abbreviation of their ids. */
  private readonly hashed = new Map<string, StoredBlob[]>();

  constructor(private readonly hash: HashName) {}

  add(contents: readonly Buffer[]): void {
    this.unhashed.push(...contents);
  }

  find(prefix: string): PlannedBlob | undefined {
    for (const content of this.unhashed.splice(0)) {
      const id = blobId(content, this.hash);
      this.hashed.set(id.slice(0, 4), [...(this.hashed.get(id.slice(0, 4)) ?? []), { id, content }]);
    }
    const found = this.hashed.get(prefix.slice(0, 4))?.find(({ id }) => id.startsWith(prefix));
    return found && { content: found.content };
  }
}
