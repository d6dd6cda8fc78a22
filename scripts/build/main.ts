/** Builds dist/: the command, the library, its types, the manual and the code cache. */
import { rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, buildSync } from "esbuild";
import { writeCodeCache } from "./code-cache";
import { manualPage } from "./manual";
import { writeTypes } from "./types";

const shared: BuildOptions = {
  outdir: "dist",
  bundle: true,
  platform: "node",
  target: "node20",
  // These two are loaded only when needed. yargs' parser is needed by every run, and is bundled.
  external: ["yargs", "tmp"],
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "__filename" },
  logLevel: "warning",
};

rmSync("dist", { recursive: true, force: true });
buildSync({ ...shared, entryPoints: { index: "lib/index.ts", launch: "lib/cli/launch.ts" } });
buildSync({
  ...shared,
  entryPoints: { cli: "lib/cli/main.ts" },
  banner: { js: "(function (module, require, __filename) {" },
  footer: { js: "})" },
});
writeFileSync("dist/git-tsapply.1", manualPage());
writeTypes();
writeCodeCache();
