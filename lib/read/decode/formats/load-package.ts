import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

/** Loads a dependency at its first use. Those for mail take longer to load than a plain run takes in all. */
export function loadPackage<Exports>(name: string): Exports {
  return createRequire(__filename)(name) as Exports;
}

/** The code of a dependency of one file, for a worker. Yarn's Plug'n'Play keeps it in a zip that a worker can't read. */
export function packageSource(name: string): string {
  return readFileSync(createRequire(__filename).resolve(name), "utf8");
}
