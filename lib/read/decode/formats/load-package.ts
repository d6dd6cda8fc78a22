import { createRequire } from "node:module";

/** Loads a dependency at its first use. Those for mail take longer to load than a plain run takes in all. */
export function loadPackage<Exports>(name: string): Exports {
  return createRequire(__filename)(name) as Exports;
}

/** The file of a dependency, for a worker to load. */
export function packagePath(name: string): string {
  return createRequire(__filename).resolve(name);
}
