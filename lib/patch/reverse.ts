import type { FilePatch, Hunk } from "./model";

function reverseHunk(hunk: Hunk): Hunk {
  return {
    ...hunk,
    oldStart: hunk.newStart,
    oldCount: hunk.newCount,
    newStart: hunk.oldStart,
    newCount: hunk.oldCount,
    added: hunk.removed,
    removed: hunk.added,
    reversed: !hunk.reversed,
  };
}

export function reverseFile(file: FilePatch): FilePatch {
  // The mode on an `index` line holds for both sides, and stays the one to expect.
  const swapsModes = file.newMode !== 0 || file.deletes !== false;
  return {
    ...file,
    oldPath: file.newPath,
    newPath: file.oldPath,
    oldMode: swapsModes ? file.newMode : file.oldMode,
    newMode: swapsModes ? file.oldMode : file.newMode,
    creates: file.deletes,
    deletes: file.creates,
    oldId: file.newId,
    newId: file.oldId,
    hunks: file.hunks.map(reverseHunk),
    binary: file.binary && { forward: file.binary.backward, backward: file.binary.forward },
    reversed: !file.reversed,
  };
}
