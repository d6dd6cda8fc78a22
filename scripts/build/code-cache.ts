import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { dirSync } from "tmp";

const CACHE = "dist/cli.js.cache";
const PATCH = "diff --git a/f b/f\nindex 7898192..6178079 100644\n--- a/f\n+++ b/f\n@@ -1 +1 @@\n-a\n+b\n";

/** V8 caches only functions that have run. So each run here adds those of one common use to the cache so far. */
const WARM_UP = `
  const vm = require("node:vm");
  vm.Script = class extends vm.Script {
    constructor(...args) {
      super(...args);
      process.on("exit", () => require("node:fs").writeFileSync(${JSON.stringify(resolve(CACHE))}, this.createCachedData()));
    }
  };
  require(${JSON.stringify(resolve("bin/git-tsapply"))});
`;

export function writeCodeCache(): void {
  const folder = dirSync({ unsafeCleanup: true });
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1", GIT_CONFIG_GLOBAL: "/dev/null" };
  const run = (program: string, ...args: string[]): unknown =>
    execFileSync(program, args, { cwd: folder.name, env, stdio: "pipe" });
  try {
    writeFileSync(CACHE, "");
    for (const [name, text] of Object.entries({ f: "a\n", patch: PATCH, "warm-up.js": WARM_UP })) {
      writeFileSync(`${folder.name}/${name}`, text);
    }
    run("git", "init");
    run("git", "add", "f");
    run(process.execPath, "warm-up.js", "-3", "patch");
    run(process.execPath, "warm-up.js", "-R", "patch");
  } finally {
    folder.removeCallback();
  }
}
