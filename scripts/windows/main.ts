/**
 * Usage: main.ts <folder that set-up.sh has filled> [pattern for the names of tests]
 *
 * Runs test/windows/ under Wine. The tests are bundled into one script for node.exe, since Wine is slow to start and
 * tsx has no binary for Windows here.
 */
import { spawnSync } from "node:child_process";
import { realpathSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { creation } from "../../test/support/text";
import { npm } from "../packages";
import { inScratchFolder, output, runScript } from "../process";

const [wine, pattern = "."] = process.argv.slice(2);
const onWindows = (path: string): string => `Z:${realpathSync(path)}`;

runScript(() =>
  inScratchFolder((scratch) => {
    const outfile = join(scratch, "tests.js");
    buildSync({ entryPoints: ["test/windows/all.ts"], outfile, bundle: true, platform: "node", logLevel: "warning" });
    const tarball = npm(".", "pack", "--silent", "--ignore-scripts", "--pack-destination", scratch).trim();
    // Node under Wine may have no network, so npm works there from a cache that is filled here.
    const cache = join(scratch, "cache");
    const packages = [`./${tarball}`, "is-number@7.0.0"];
    npm(scratch, "install", `--prefix=${scratch}`, `--cache=${cache}`, "--ignore-scripts", "--no-audit", ...packages);
    // Windows has no such programs, so the patches for test/windows/install.ts are packed here.
    for (const program of ["xz", "bzip2"])
      writeFileSync(join(scratch, `new.${program}`), output(".", [program], Buffer.from(creation(program))));
    const env = {
      ...process.env,
      TEST_PACKAGE: onWindows("."),
      TEST_TARBALL: onWindows(join(scratch, tarball)),
      // npm is all JavaScript, so this system's serves there too.
      TEST_NPM: onWindows(output(".", ["sh", "-c", "command -v npm"]).toString().trim()),
      TEST_NPM_CACHE: onWindows(cache),
      TEST_REGISTRY: npm(".", "config", "get", "registry").trim(),
    };
    const args = ["node", "--test-reporter=spec", `--test-name-pattern=${pattern}`, onWindows(outfile)];
    // With addresses at random, Wine now and then finds one that it needs taken, and fails to start a program.
    process.exitCode =
      spawnSync("setarch", ["-R", resolve(wine, "run"), ...args], { cwd: scratch, env, stdio: "inherit" }).status ?? 1;
  }),
);
