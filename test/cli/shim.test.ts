import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { binFolder, executable, repository, type Sandbox, sandbox } from "../support/sandbox";
import { creation, lines } from "../support/text";

const shim = path.join(binFolder, "shim");

/** Makes `../<name>/git`, which prints its name and arguments, and returns its folder. */
function fakeGit(box: Sandbox, name: string): string {
  box.write({ [`../${name}/git`]: executable(lines("#!/bin/sh", `printf '[%s]' ${name} "$@"`)) });
  return box.path(`../${name}`);
}

describe("git tsapply --shim", () => {
  it("names a folder whose git applies patches that only we take, with the global options", () => {
    const box = repository({ "sub/keep": "" }).write({ "../p": `\xff\xfe${creation("n").replace(/[^]/g, "$&\0")}` });
    const apply = "git -C work -c core.autocrlf=true --no-pager apply --index ../p";
    assert.equal(box.run("sh", ["-c", apply], { cwd: ".." }).status, 128);
    box.must("sh", ["-c", `PATH="$(git tsapply --shim):$PATH" ${apply}`], { cwd: ".." });
    assert.deepEqual([box.read("n"), box.git("show", ":n")], ["new\r\n", "new\n"]);
  });
});

describe("the shim", () => {
  const unchanged = [
    [],
    ["status", "apply"],
    ["stash", "apply"],
    ["-C", "apply", "status"],
    ["-c", "apply"],
    ["--git-dir", "apply", "log"],
    ["--help", "apply"],
    ["--version", "apply"],
    ["", "apply"],
    ["commit", "-m", "a  b\n*", ""],
  ];
  for (const args of unchanged) {
    it(`leaves alone: git ${JSON.stringify(args)}`, () => {
      const box = sandbox();
      const printed = box.must("git", args, { env: { PATH: `${shim}:${fakeGit(box, "real")}` } });
      assert.equal(printed, ["real", ...args].map((word) => `[${word}]`).join(""));
    });
  }

  const globalOptions = [
    [],
    ["-C", "apply", "-C", ""],
    ["-C", "-C"],
    ["-c", "a.b=c d", "--no-pager", "--literal-pathspecs"],
    ["--git-dir", "g", "--work-tree=w", "--work-tree", "w"],
    ["--namespace", "n", "--config-env", "a.b=C", "--attr-source", "HEAD", "--shallow-file", "s"],
  ];
  for (const options of globalOptions) {
    it(`replaces only the command after ${JSON.stringify(options)}`, () => {
      const box = sandbox();
      const env = { PATH: `${shim}:${fakeGit(box, "real")}` };
      assert.equal(
        box.must("git", [...options, "apply", "apply", "", "* b"], { env }),
        ["real", ...options, "tsapply", "apply", "", "* b"].map((word) => `[${word}]`).join(""),
      );
    });
  }

  it("passes over itself, a link to itself, another install's shim, and a git that can't run", () => {
    const box = sandbox().write({ "../link": { link: shim }, "../plain/git": "", "../folder/git/": "" });
    fs.cpSync(binFolder, box.path("../other"), { recursive: true });
    const others = ["../other/shim", "../link", "../plain", "../folder"].map((name) => box.path(name));
    const PATH = [shim, ...others, `${shim}/`, fakeGit(box, "real")].join(":");
    assert.equal(box.must("git", ["log"], { env: { PATH } }), "[real][log]");
  });

  it("takes the git after it on PATH, and failing that the first", () => {
    const box = sandbox();
    const [first, second] = [fakeGit(box, "first"), fakeGit(box, "second")];
    const chosen = (...folders: string[]) => box.must(`${shim}/git`, [], { env: { PATH: folders.join(":") } });
    assert.deepEqual([chosen(first, shim, second), chosen(first, second)], ["[second]", "[first]"]);
  });

  it("says so when there is no other git", () => {
    assert.deepEqual(sandbox().run("git", ["log"], { env: { PATH: shim } }), {
      status: 127,
      stdout: "",
      stderr: "fatal: git-tsapply's shim found no other git on PATH\n",
    });
  });

  it("finds git-tsapply through a link to itself, and passes on its input, errors and status", () => {
    const box = repository({ n: "old\n" }).write({ "../tools/git": { link: `${shim}/git` } });
    const PATH = [
      box.path("../tools"),
      ...box.env.PATH!.split(":").filter((folder) => !fs.existsSync(`${folder}/git-tsapply`)),
    ];
    const env = { PATH: PATH.join(":") };
    const through = box.run("git", ["apply", "--json"], { input: creation("n"), env });
    assert.equal(through.status, 1);
    assert.deepEqual(through, box.tsapply(["--json"], { input: creation("n") }));
  });
});
