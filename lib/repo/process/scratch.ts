import { rmSync } from "node:fs";
import { b } from "../../base/bytes";
import { describeError, Fatal } from "../../base/errors";

async function makeScratchFolder(): Promise<string> {
  const { dirSync } = await import("tmp");
  let failure: unknown;
  // git needs no TMPDIR for this work, so one that is missing must not stop it.
  for (const tmpdir of [undefined, "/tmp"]) {
    try {
      return dirSync({ prefix: "tsapply", keep: true, tmpdir }).name;
    } catch (error) {
      failure ??= error;
    }
  }
  throw new Fatal(b`unable to create a temporary folder: ${describeError(failure)}`, "fatal");
}

/** Lends `use` a temporary folder, and removes it afterwards. */
export async function withScratchFolder<T>(use: (folder: string) => Promise<T> | T): Promise<T> {
  const folder = await makeScratchFolder();
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
