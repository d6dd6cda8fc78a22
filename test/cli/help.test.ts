import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { version } from "../../package.json";
import { OPTION_GROUPS, OPTIONS } from "../../lib/cli/option-table";
import { binFolder, sandbox } from "../support/sandbox";
import { creation } from "../support/text";

const checkout = path.dirname(binFolder);

describe("git tsapply -h", () => {
  it("lists each option under its group, git's before ours", () => {
    const { status, stdout, stderr } = sandbox().tsapply(["-h"]);
    assert.deepEqual([status, stderr], [129, ""]);
    const titles = stdout.split("\n").filter((line) => /^\S.*:$/.test(line));
    assert.deepEqual(
      titles,
      OPTION_GROUPS.map(({ title }) => `${title}:`),
    );
    assert.ok(stdout.indexOf("--unsafe-paths") < stdout.indexOf("--repair"));
    assert.match(stdout, /^ {2}-3, --3way +merge/m);
    assert.match(stdout, /^ {2}-p <n> +drop/m);
    for (const { summary } of OPTIONS) if (summary) assert.ok(stdout.includes(summary), summary);
    assert.ok(stdout.split("\n").every((line) => line.length <= 80));
  });
});

describe("git tsapply --help", () => {
  it("shows the manual, with every option, without a complaint from the formatter", () => {
    const box = sandbox().write({ "../man/man1/git-tsapply.1": fs.readFileSync(`${checkout}/dist/git-tsapply.1`) });
    const env = { MANPATH: box.path("../man"), MANPAGER: "cat", MANOPT: "--warnings", MANWIDTH: "100" };
    const { status, stdout, stderr } = box.tsapply(["--help"], { env });
    assert.deepEqual([status, stderr], [0, ""]);
    for (const { long, short } of OPTIONS)
      assert.match(stdout, new RegExp(`^ {7}(-., )?${long ? `--${long}` : `-${short}`}\\b`, "m"));
    assert.match(stdout, /^EXAMPLES\n[^]*^EXIT STATUS\n/m);
    assert.match(stdout, /^DIFFERENCES FROM GIT APPLY\n[^]*git apply: .*\n +git tsapply: [^]*^FILES\n/m);
    assert.match(stdout, /^JSON\n[^]*\{ version, exitCode, [^]* hunks: \[\n[^]*^ +unresolved\n/m);
    assert.doesNotMatch(stdout, /\]\(|\*\*\w/, "Markdown is left");
  });
});

describe("git tsapply --version", () => {
  it("gives the versions of the package and of libgit2", () => {
    assert.match(
      sandbox().git("tsapply", "--version"),
      new RegExp(`^git-tsapply ${version}\nlibgit2 1\\.\\d+\\.\\d+ \\(nodegit `),
    );
  });

  it("says why libgit2 is missing, and then patches the index all the same", () => {
    const box = sandbox().init();
    for (const folder of ["bin", "dist"])
      fs.cpSync(`${checkout}/${folder}`, box.path(`../bare/${folder}`), { recursive: true });
    const command = box.path("../bare/bin/git-tsapply");
    assert.match(box.must(command, ["--version"]), /^libgit2 is missing: nodegit is not installed/m);
    assert.deepEqual(box.run(command, ["--index"], { input: creation("n") }), { status: 0, stdout: "", stderr: "" });
    assert.equal(box.git("show", ":n"), "new\n");
    const forced = box.run(command, ["--index"], { input: creation("m"), env: { TSAPPLY_STORE: "nodegit" } });
    assert.equal(forced.status, 128);
    assert.match(forced.stderr, /^fatal: TSAPPLY_STORE=nodegit can't be used: nodegit is not installed/);
  });
});

describe("a checkout that is not built", () => {
  it("says so, without a stack trace", () => {
    const box = sandbox();
    fs.cpSync(binFolder, box.path("bin"), { recursive: true });
    const { status, stderr } = box.run(box.path("bin/git-tsapply"), []);
    assert.equal(status, 128);
    assert.match(stderr, /^fatal: git-tsapply is not built; run 'make build' .*\n$/);
  });
});

describe("a patch from a terminal", () => {
  it("is announced, and then read", () => {
    const box = sandbox();
    const screen = box.must("script", ["-qec", "git tsapply", "/dev/null"], { input: `${creation("n")}\x04` });
    assert.match(screen, /Reading the patch from the terminal; end it with Ctrl-D\./);
    assert.equal(box.read("n"), "new\n");
  });
});
