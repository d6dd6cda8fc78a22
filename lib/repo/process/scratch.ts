import { rmSync } from "node:fs";

/** Lends `use` a temporary folder, and removes it afterwards. */
export async function withScratchFolder<T>(use: (folder: string) => Promise<T> | T): Promise<T> {
  const { dirSync } = await import("tmp");
  const { name } = dirSync({ prefix: "tsapply", keep: true });
  try {
    return await use(name);
  } finally {
    rmSync(name, { recursive: true, force: true });
  }
}
