import assert from "node:assert/strict";
import { it } from "node:test";
import { edit } from "../support/text";
import { Folder } from "./folder";

const { TEST_NPM = "", TEST_TARBALL, TEST_REGISTRY, TEST_NPM_CACHE } = process.env;

it("the tarball installs with npm, and a postinstall script patches a package", () => {
  const name = "node_modules/is-number/index.js";
  const folder = new Folder({
    "package.json": JSON.stringify({
      // Wine's cmd.exe gives up in the middle of the batch file that npm writes for any command.
      scripts: { postinstall: "node node_modules/git-tsapply/bin/git-tsapply --series patches/series --sync" },
      dependencies: { "git-tsapply": `file:${TEST_TARBALL}`, "is-number": "7.0.0" },
    }),
    "patches/series": "loose.patch\r\n",
    "patches/loose.patch": edit(name, "@@ -7,3 +7,3 @@", " ", "-'use strict';", "+// patched", " "),
  });
  const npm = (...args: string[]) => {
    const options = [
      "--no-audit",
      "--no-fund",
      "--foreground-scripts",
      "--offline",
      `--registry=${TEST_REGISTRY}`,
      `--cache=${TEST_NPM_CACHE}`,
    ];
    const { status, stdout, stderr } = folder.run(process.execPath, [TEST_NPM, ...args, ...options]);
    assert.equal(status, 0, stdout + stderr);
    return stdout;
  };
  assert.match(npm("install"), /^> node scripts\/postinstall\.mjs/m);
  assert.match(folder.read("node_modules/.bin/git-tsapply.cmd"), /bin\\git-tsapply" %\*/);
  assert.match(folder.read(name), /^\/\/ patched$/m);
  assert.match(folder.run(process.execPath, ["node_modules/git-tsapply/bin/git-tsapply", "-h"]).stdout, /--3way/);
});
