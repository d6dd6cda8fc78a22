/**
 * Builds the command, once for each kind of run in warm-up.ts. bin/git-tsapply chooses one by its arguments, and any of
 * them can do all that the others do. For a kind, dist/cli/ has:
 *
 *   <kind>.js          the modules that such runs call, as V8's coverage of them shows
 *   <kind>.js.cache    V8's code for the functions that they call
 *   rest-<hash>.js     all other modules, and a cache of their top level and of any function that those runs call
 */
import { isAscii } from "node:buffer";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import type { Profiler } from "node:inspector";
import { join, resolve } from "node:path";
import { Script } from "node:vm";
import { build, type BuildOptions, type Metafile } from "esbuild";
import { inScratchFolder } from "../process";
import { lateBuiltins } from "./late-builtins";
import { ENTRY, splitCommand } from "./split";
import { type Kind, KINDS, warmUp } from "./warm-up";

const FOLDER = "dist/cli";

/** Makes a run save its code when it exits. The next run starts from that, and adds its own. */
const SAVE_CACHE = `
  const vm = require("node:vm");
  vm.Script = class extends vm.Script {
    constructor(source, options) {
      super(source, options);
      process.on("exit", () => require("node:fs").writeFileSync(options.filename + ".cache", this.createCachedData()));
    }
  };
`;

function writePart(name: string, source: string): void {
  // esbuild escapes other characters in strings, but not in patterns or tagged templates.
  if (!isAscii(Buffer.from(source))) throw new Error("bin/git-tsapply reads the command as ASCII, and it is not");
  writeFileSync(join(FOLDER, name), source);
  writeFileSync(join(FOLDER, `${name}.cache`), new Script(source).createCachedData());
}

/** The modules in which a kind of run calls a function. In the whole bundle, a comment names each module. */
function calledModules(kind: Kind): Set<string> {
  const headings = [...readFileSync(join(FOLDER, `${kind}.js`), "latin1").matchAll(/^\/\/ (\S+)$/gm)];
  const modules = inScratchFolder((folder) => {
    warmUp(kind, { coverage: folder });
    return readdirSync(folder)
      .flatMap(
        (name) =>
          (JSON.parse(readFileSync(join(folder, name), "utf8")) as { result: Profiler.ScriptCoverage[] }).result,
      )
      .filter(({ url }) => url.endsWith(`/${kind}.js`))
      .flatMap(({ functions }) => functions.map(({ ranges }) => ranges[0]))
      .filter(({ count }) => count > 0)
      .map(({ startOffset }) => headings.findLast(({ index }) => index < startOffset)?.[1] ?? "");
  });
  return new Set(modules.filter((path) => /^lib\/.*\.ts$/.test(path)));
}

/** A command that `staysWhole` is not split and has no code cache, which would hide branches from a coverage report. */
export async function buildCommand(shared: BuildOptions, staysWhole: boolean): Promise<Metafile> {
  const options: BuildOptions = {
    ...shared,
    outdir: resolve(FOLDER),
    plugins: [lateBuiltins],
    define: { "import.meta.url": '""', __filename: '""' },
  };
  const { metafile } = await build({
    ...options,
    entryPoints: Object.fromEntries(KINDS.map((kind) => [kind, ENTRY])),
    banner: { js: '(function (require) { "use strict"; const launcherRequire = require, module = {};' },
    footer: { js: "return module.exports; })" },
    metafile: true,
  });
  for (const kind of KINDS) {
    writeFileSync(join(FOLDER, `${kind}.js.cache`), "");
    if (staysWhole) continue;
    const { first, rest, restName } = await splitCommand(calledModules(kind), options);
    writePart(restName, rest);
    writePart(`${kind}.js`, first);
    warmUp(kind, { preload: SAVE_CACHE });
  }
  return metafile;
}
