import assert from "node:assert/strict";
import { resolve } from "node:path";
import { it } from "node:test";
import { creation, edit, lines } from "../support/text";
import { Folder } from "./folder";

const { TEST_NPM = "", TEST_TARBALL, TEST_REGISTRY, TEST_NPM_CACHE } = process.env;

const MAIL = lines(
  ...["From: A <a@example.com>", "Subject: =?UTF-8?Q?caf=C3=A9?=", "Content-Type: multipart/mixed; boundary=b", ""],
  ...["--b", "Content-Type: text/x-patch", "Content-Transfer-Encoding: base64", "", btoa(creation("mail")), "--b--"],
);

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

  // Each of these needs a dependency that is loaded only for it.
  const installed = (args: string[], input = "") =>
    folder.run(process.execPath, ["node_modules/git-tsapply/bin/git-tsapply", ...args], { input });
  assert.match(installed(["-h"]).stdout, /--3way/);
  assert.match(installed(["--version"]).stdout, /git's plumbing serves instead\n$/);
  const { status, stderr } = installed([resolve("new.xz"), resolve("new.bzip2"), "-"], MAIL);
  assert.equal(status, 0, stderr);
  for (const made of ["xz", "bzip2", "mail"]) assert.equal(folder.read(made), "new\n");
});
