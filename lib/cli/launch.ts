import { readFileSync } from "node:fs";
import { Script } from "node:vm";

/*
 * Starts the bundled command from V8's code cache, which saves compiling it on every run. The build makes the cache.
 * V8 turns down one from another version of Node, and then simply compiles.
 */

export interface Program {
  main(): Promise<void>;
}

export const CACHE_FILE = `${__dirname}/cli.cache`;

export function load(cachedData?: Buffer): { script: Script; program: Program } {
  const filename = `${__dirname}/cli.js`;
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
  const module = { exports: {} };
  (script.runInThisContext() as (...scope: unknown[]) => void)(module, require, filename);
  return { script, program: module.exports as Program };
}

function readCache(): Buffer | undefined {
  try {
    return readFileSync(CACHE_FILE);
  } catch {
    return undefined;
  }
}

export function launch(): Promise<void> {
  return load(readCache()).program.main();
}
