/** Builds dist/: the command, the library and its types, the builder of the addon, the manual, and the code cache. */
import { isAscii } from "node:buffer";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { build, type BuildOptions } from "esbuild";
import { reportFailure } from "../process";
import { writeCodeCaches, writeEmptyCaches } from "./code-cache";
import { lateBuiltins } from "./late-builtins";
import { licenceNotices } from "./licences";
import { manualPage } from "./manual";
import { writeTypes } from "./types";

/** For a coverage report, the bundles map back to lib/ and have no code cache, which would hide their branches. */
const forCoverage = Boolean(process.env.COVERAGE);

const shared: BuildOptions = {
  outdir: "dist",
  bundle: true,
  platform: "node",
  target: "node20",
  // These two are loaded only when needed. yargs' parser is needed by every run, and is bundled.
  external: ["yargs", "tmp"],
  supported: { "dynamic-import": false },
  sourcemap: forCoverage,
  logLevel: "warning",
};

/** The command is a function of `require`, for bin/git-tsapply to call. */
const command: BuildOptions = {
  entryPoints: { cli: "lib/cli/main.ts" },
  plugins: [lateBuiltins],
  minify: !forCoverage,
  define: { "import.meta.url": '""', __filename: '""' },
  banner: { js: "(function (require) { const launcherRequire = require, module = {};" },
  footer: { js: "return module.exports; })" },
};

async function main(): Promise<void> {
  rmSync("dist", { recursive: true, force: true });
  const modules = { index: "lib/index.ts", "build-nodegit": "scripts/build/nodegit/main.ts" };
  const bundles = [
    await build({ ...shared, entryPoints: modules, metafile: true }),
    await build({ ...shared, ...command, metafile: true }),
  ];
  // esbuild escapes other characters in strings, but not in patterns or tagged templates.
  if (!forCoverage && !isAscii(readFileSync("dist/cli.js"))) throw new Error("bin/git-tsapply needs dist/cli.js in ASCII");
  writeFileSync("dist/LICENSES", licenceNotices(bundles.map(({ metafile }) => metafile)));
  writeFileSync("dist/git-tsapply.1", manualPage());
  writeTypes();
  if (forCoverage) writeEmptyCaches();
  else writeCodeCaches();
}

main().catch(reportFailure);
