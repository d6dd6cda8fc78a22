import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { describe, it } from "node:test";
import { creation, crlf, deletion, edit, lines, numbered } from "../support/text";
import { Folder } from "./folder";

/** A patch that turns one line of a numbered file into `text`. */
const setLine = (name: string, at: number, text: string) =>
  edit(name, `@@ -${at - 1},3 +${at - 1},3 @@`, ` line ${at - 1}`, `-line ${at}`, `+${text}`, ` line ${at + 1}`);

const SERIES = ["--series", "..\\patches\\series"];
const NO_GIT = { env: { PATH: "C:\\windows" } };

function withQueue(files = { f: numbered(20) }): Folder {
  return new Folder(files).write({
    "../patches/series": crlf(lines("a.patch", "more\\b.patch")),
    "../patches/a.patch": setLine("f", 5, "five") + creation("d/new"),
    "../patches/more/b.patch": setLine("f", 15, "fifteen"),
  });
}
const PATCHED = { f: numbered(20, { 5: "five", 15: "fifteen" }), "d/new": "new\n" };

/** Options under which the command runs `code` before its rename of that number. */
function beforeRename(folder: Folder, number: number, code: string) {
  const script = `
    const fs = require("fs"), real = fs.renameSync;
    let count = 0;
    fs.renameSync = (from, to) => { if (++count === ${number}) { ${code} } real(from, to); };`;
  folder.write({ "../preload.js": script });
  return { env: { NODE_OPTIONS: "--require ../preload.js" } };
}
const KILL = 'process.kill(process.pid, "SIGKILL");';

describe("a series", () => {
  it("may have CRLF, backslashes and a drive", () => {
    const folder = withQueue();
    folder.exits(0, ["--series", folder.path("../patches/series")]);
    assert.deepEqual(folder.files(), PATCHED);
    folder.exits(0, [...SERIES, "-R"]);
    assert.deepEqual(folder.files(), { f: numbered(20) });
  });

  it("takes two spellings for one file, and --abort puts that back", () => {
    const folder = withQueue().write({ "../patches/more/b.patch": setLine("F", 15, "fifteen") + creation("D/two") });
    folder.exits(0, SERIES);
    assert.deepEqual(folder.files(), { ...PATCHED, "d/two": "new\n" });
    folder.write({ d: null, f: numbered(20, { 15: "mine" }) }).exits(1, [...SERIES, "--merge"]);
    folder.exits(0, ["--abort"]);
    assert.deepEqual(folder.files(), { f: numbered(20, { 15: "mine" }) });
  });

  it("is merged, continued and refreshed, with its patches on another drive", (test) => {
    const folder = withQueue({ f: numbered(20, { 15: "theirs" }) }).init();
    const patches = fs.mkdtempSync(path.join(process.env.TEMP!, "patches"));
    test.after(() => fs.rmSync(patches, { recursive: true }));
    for (const [name, content] of Object.entries(folder.files("../patches")))
      folder.write({ [`${patches}/${name}`]: content });
    folder.exits(1, ["--series", `${patches}\\series`, "--merge", "--refresh"]);
    assert.match(folder.read("f"), /^<<<<<<< /m);
    folder.write({ f: PATCHED.f }).exits(0, ["--continue"]);
    assert.match(folder.read(`${patches}/more/b.patch`), /^-theirs\n\+fifteen\n/m);
    assert.deepEqual(Object.keys(folder.files(patches)).sort(), ["a.patch", "more/b.patch", "series"]);
  });

  it("of mails is committed", () => {
    const folder = new Folder({ f: numbered(20) }).init();
    folder.git("add", "f");
    folder.git("commit", "-m", "Base");
    const mail = lines("From: A U <a@example.com>", "Subject: [PATCH] Five", "", "---") + setLine("f", 5, "five");
    folder.exits(0, ["--commit"], { input: mail });
    assert.equal(folder.git("log", "-1", "--format=%an: %s") + folder.git("status", "--short"), "A U: Five\n");
  });
});

describe("--sync", () => {
  const SYNC = ["--series", "patches\\series", "--sync"];
  const name = "node_modules/tea/index.js";
  const withPatches = (file: string, ends = (text: string) => text) =>
    new Folder({
      [file]: ends(numbered(20)),
      "patches/series": crlf(lines("a.patch", "b.patch")),
      "patches/a.patch": setLine(file, 5, "five") + creation("run.sh", "new", "100755"),
      "patches/b.patch": setLine(file, 15, "fifteen"),
    });

  it("follows the series in a plain tree with no git, through an edit, a new file and a reinstall", () => {
    const folder = withPatches(name);
    folder.exits(0, SYNC, NO_GIT);
    assert.equal(folder.exits(0, SYNC, NO_GIT), "");
    folder.write({ "patches/series": "b.patch\r\n", "node_modules/tea/log": "" });
    folder.write({ [name]: folder.read(name).replace("line 10", "mine") }).exits(0, SYNC, NO_GIT);
    assert.equal(folder.read(name), numbered(20, { 10: "mine", 15: "fifteen" }));
    assert.ok(!("run.sh" in folder.files()));
    folder.write({ node_modules: null, [name]: numbered(20) }).exits(0, SYNC, NO_GIT);
    assert.equal(folder.read(name), numbered(20, { 15: "fifteen" }));
    folder.exits(0, [...SYNC, "-R"], NO_GIT);
    assert.equal(folder.read(name), numbered(20));
  });

  it("and --save work on tracked files under core.autocrlf", () => {
    const folder = withPatches("f", crlf).init({ "core.autocrlf": "true" });
    folder.git("add", "f");
    folder.git("commit", "-m", "Base");
    folder.exits(0, SYNC);
    const edited = crlf(numbered(20, { 5: "five", 10: "mine", 15: "fifteen" }));
    folder.write({ f: edited }).exits(0, ["--series", folder.path("patches/series"), "--save", "patches\\c.patch"]);
    assert.equal(folder.read("patches/series"), crlf(lines("a.patch", "b.patch", "c.patch")));
    assert.match(folder.read("patches/c.patch"), /^-line 10\n\+mine\n/m);
    assert.doesNotMatch(folder.read("patches/c.patch"), /run\.sh/);
    folder.exits(0, [...SYNC, "-R"]);
    assert.equal(folder.read("f"), crlf(numbered(20)));
    folder.exits(0, SYNC);
    assert.equal(folder.read("f"), edited);
  });

  it("is recovered after a kill, and takes over the dead run's lock", () => {
    const folder = withPatches(name);
    const before = folder.files();
    assert.notEqual(folder.tsapply(SYNC, beforeRename(folder, 3, KILL)).status, 0);
    folder.exits(0, ["--recover"]);
    folder.exits(0, [...SYNC, "--check"]);
    assert.equal(folder.read(name), before[name]);
    folder.exits(0, SYNC);
    assert.equal(folder.read(name), numbered(20, { 5: "five", 15: "fifteen" }));
    assert.deepEqual(
      Object.keys(folder.files())
        .filter((each) => !(each in before))
        .sort(),
      [".tsapply-sync", "run.sh"],
    );
  });
});

describe("the transaction", () => {
  const before = { a: numbered(9), b: numbered(9), "d/gone": "old\n" };
  const input = setLine("a", 5, "five") + setLine("b", 5, "five") + deletion("d/gone") + creation("e/new");
  const staged = () => {
    const folder = new Folder(before).init();
    folder.git("add", "--all");
    return folder;
  };

  it("is undone by --recover, at whichever rename it was killed", () => {
    const folder = staged();
    let kills = 0;
    while (folder.tsapply(["--index"], { input, ...beforeRename(folder, kills + 1, KILL) }).status !== 0) {
      if (++kills === 3) assert.match(folder.exits(128, [], { input }), /an earlier run was cut short/);
      assert.match(folder.exits(0, ["--recover"]), /Restored/);
      assert.deepEqual(folder.files(), before);
      assert.equal(folder.git("diff-files", "--name-only"), "");
    }
    assert.equal(kills, 7);
    assert.equal(folder.git("ls-files"), "a\nb\ne/new\n");
  });

  it("is left alone by --recover while it runs", () => {
    const folder = new Folder(before);
    const recover = `
      const said = require("child_process").spawnSync(process.execPath, [process.argv[1], "--recover"], { env: { ...process.env, NODE_OPTIONS: "" } });
      fs.writeSync(1, said.stderr);`;
    assert.match(folder.exits(0, [], { input, ...beforeRename(folder, 2, recover) }), /is still running here/);
  });

  /** As an editor or a scanner may: libuv's flag for a file that is shared with nobody. */
  const hold = 'const held = fs.openSync("b", 0x10000000);';

  it("waits for a file that is open for a moment", () => {
    const folder = new Folder(before);
    const briefly = `${hold}
      const wait = Atomics.wait;
      Atomics.wait = (...args) => { Atomics.wait = wait; fs.closeSync(held); fs.writeSync(1, "waited"); };`;
    assert.equal(folder.exits(0, [], { input, ...beforeRename(folder, 1, briefly) }), "waited");
    assert.equal(folder.read("b"), numbered(9, { 5: "five" }));
  });

  it("is rolled back if a file stays open", () => {
    const folder = staged();
    const said = folder.exits(128, ["--index"], { input, ...beforeRename(folder, 1, hold) });
    assert.equal(said, "error: unable to write file 'b': Device or resource busy\n");
    assert.deepEqual(folder.files(), before);
  });

  it("reaches a path of more than 260 characters", () => {
    const name = `${"long/".repeat(60)}f`;
    const folder = new Folder();
    folder.exits(0, [], { input: creation(name) });
    assert.equal(folder.read(name), "new\n");
  });
});

describe("with no git", () => {
  it("a series applies to a plain tree, and no git.exe of that tree is run", () => {
    const folder = withQueue();
    fs.copyFileSync(process.execPath, folder.path("git.exe"));
    folder.exits(0, SERIES, NO_GIT);
    assert.deepEqual(folder.write({ "git.exe": null }).files(), PATCHED);
  });

  it("a run in a repository says so in one line", () => {
    const said = withQueue().init().exits(128, SERIES, NO_GIT);
    assert.equal(said, "fatal: cannot run git: it is not on PATH, and this run needs it\n");
  });
});
