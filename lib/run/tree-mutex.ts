const lastInLine = new Map<string, Promise<unknown>>();

/** Runs in one process take turns at a tree. Otherwise each would plan against files that another is replacing. */
export async function withTreeMutex<T>(tree: string, work: () => Promise<T>): Promise<T> {
  const turn = (lastInLine.get(tree) ?? Promise.resolve()).then(work, work);
  lastInLine.set(tree, turn);
  try {
    return await turn;
  } finally {
    if (lastInLine.get(tree) === turn) lastInLine.delete(tree);
  }
}
