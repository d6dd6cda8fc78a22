import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { addon } from "../../package.json";
import { ownFolder } from "../../lib/repo/store/nodegit-addon";
import { binFolder, type Env, executable, sandbox } from "../support/sandbox";
import { creation, lines } from "../support/text";

const checkout = path.dirname(binFolder);
const addonName = path.basename(ownFolder());
const own = `../package/node_modules/.git-tsapply/${addonName}`;
const cached = `../home/.cache/git-tsapply/${addonName}`;

/** An install that has no addon, with an npm that gives empty tarballs. scripts/check-install.sh does compile. */
function installed() {
  const box = sandbox();
  for (const name of ["bin", "dist", "package.json", "node_modules/tmp"])
    fs.cpSync(`${checkout}/${name}`, box.path(`../package/${name}`), { recursive: true, dereference: true });
  const npm = `while [ "$1" != --pack-destination ]; do shift; done; : >"$2/nodegit-${addon.sources.nodegit.version}.tgz"`;
  box.write({ "../tools/npm": executable(lines("#!/bin/sh", npm)) });
  Object.assign(box.env, {
    PATH: [box.path("../package/bin"), box.path("../tools"), box.env.PATH].join(":"),
    CXX: "absent",
  });
  return Object.assign(box, {
    putAddon: (folder: string) => fs.cpSync(ownFolder(), box.path(folder), { recursive: true }),
    library: () => box.git("tsapply", "--version").replace(/.*\n/, ""),
    postinstall: (env?: Env) => box.run("node", ["../package/dist/build-nodegit.js", "--optional"], { env }),
  });
}

describe("git tsapply --build-nodegit", () => {
  it("is named by --version when the addon is another Node's, and takes the right one from the cache", () => {
    const box = installed().init();
    box.putAddon(own.replace(/abi\d+/, "abi1"));
    box.putAddon(cached);
    const [, command] = /^libgit2 is missing: .* not built for Node \d+; .*\nTo build it, run: (.*)\n$/.exec(
      box.library(),
    )!;
    box.must("sh", ["-c", command]);
    box.write({ "../home/.cache": null });
    assert.match(box.library(), /^libgit2 \d/);
    box.must("git", ["tsapply", "--index"], { input: creation("n"), env: { TSAPPLY_STORE: "nodegit" } });
    assert.equal(box.git("show", ":n"), "new\n");
    assert.match(box.read(`${own}/LICENSES`), /^nodegit\n[^]*^libgit2\n[^]*LINKING EXCEPTION[^]*^nan\n/m);
  });

  it("replaces a damaged addon, from the cache that XDG_CACHE_HOME names", () => {
    const box = installed().write({ [`${own}/nodegit.node`]: "damaged" });
    box.putAddon(`../xdg/git-tsapply/${addonName}`);
    assert.match(box.library(), /^libgit2 is missing: .*nodegit\.node.*\nTo build it/);
    box.must("git", ["tsapply", "--build-nodegit"], { env: { XDG_CACHE_HOME: box.path("../xdg") } });
    assert.match(box.library(), /^libgit2 \d/);
  });

  it("passes over a damaged cache, and names the compiler that it lacks", () => {
    const box = installed().write({ [`${cached}/nodegit.node`]: "damaged", [`${cached}/LICENSES`]: "" });
    const { status, stderr } = box.tsapply(["--build-nodegit"]);
    assert.equal(status, 128);
    assert.match(stderr, /^fatal: nodegit could not be built: the compiler 'absent' was not found .*\n$/);
    assert.ok(!fs.existsSync(box.path(own)));
  });

  it("refuses sources that are not the pinned ones, and leaves no scratch folder", () => {
    const header = `#define NODE_MODULE_VERSION ${process.versions.modules}\n`;
    const box = installed().write({ "../node/include/node/node_version.h": header });
    const env = { CC: "true", CXX: "true", npm_config_nodedir: box.path("../node") };
    const { status, stderr } = box.tsapply(["--build-nodegit"], { env });
    assert.equal(status, 128);
    assert.match(stderr, /^fatal: .* does not have the checksum/m);
    assert.deepEqual(fs.readdirSync(box.path("../tmp")), []);
  });
});

describe("the install script", () => {
  for (const env of [{ NODEGIT: "no" }, { npm_config_omit: "dev\n\noptional" }, { _PACOTE_NO_PREPARE_: "url" }]) {
    it(`does nothing with ${JSON.stringify(env)}`, () => {
      const box = installed();
      box.putAddon(cached);
      assert.deepEqual(box.postinstall(env), { status: 0, stdout: "", stderr: "" });
      assert.match(box.library(), /^libgit2 is missing/);
    });
  }

  it("only warns if it can't compile", () => {
    const { status, stderr } = installed().postinstall();
    assert.equal(status, 0);
    assert.match(stderr, /^warning: nodegit could not be built: .*\nGoing on without it/);
  });
});

describe("a nodegit that is installed beside the package", () => {
  it("serves only if it is the pinned version", () => {
    const box = installed();
    box.putAddon("../node_modules/nodegit/build/Release");
    const libraryWith = (version: string) =>
      box.write({ "../node_modules/nodegit/package.json": JSON.stringify({ version }) }).library();
    assert.match(libraryWith("0.27.0"), /^libgit2 is missing/);
    assert.match(libraryWith(addon.sources.nodegit.version), /^libgit2 \d/);
  });
});
