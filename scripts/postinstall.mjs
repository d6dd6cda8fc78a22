/*
 * Gives an installed package its addon. A checkout has no dist/ yet, and gets the addon from prepare.mjs.
 * Both are JavaScript, since they must run on any system, with no dependency installed.
 */
import { existsSync } from "node:fs";
import process from "node:process";
import { URL } from "node:url";

const builder = new URL("../dist/build-nodegit.js", import.meta.url);
if (existsSync(builder)) {
  process.argv.push("--optional");
  await import(builder.href);
}
