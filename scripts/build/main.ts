/**
 * Builds dist/: the command, the library and its types, the builder of the addon, and the manual.
 * `npm run build -- --quick` is for development: it makes only the library and a command that starts more slowly.
 */
import { rmSync, writeFileSync } from "node:fs";
import { build, type BuildOptions } from "esbuild";
import { reportFailure } from "../process";
import { buildCommand } from "./command";
import { licenceNotices } from "./licences";

/** For a coverage report, the bundles map back to lib/. */
const forCoverage = Boolean(process.env.COVERAGE);

const isQuick = process.argv.includes("--quick");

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

async function main(): Promise<void> {
  rmSync("dist", { recursive: true, force: true });
  const modules = { index: "lib/index.ts", "build-nodegit": "scripts/build/nodegit/main.ts" };
  const { metafile } = await build({ ...shared, entryPoints: modules, metafile: true });
  const command = await buildCommand(shared, forCoverage || isQuick);
  if (isQuick) return;
  // Loading TypeScript takes longer than all of a quick build.
  const [{ manualPage }, { writeTypes }] = await Promise.all([import("./manual"), import("./types")]);
  writeFileSync("dist/git-tsapply.1", manualPage());
  writeTypes();
  writeFileSync("dist/LICENSES", licenceNotices([metafile, command]));
}

main().catch(reportFailure);
