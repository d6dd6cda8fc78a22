import assert from "node:assert/strict";
import { forEachStore } from "../support/oracle";
import { describeIfWorks } from "../support/requirements";
import { executable, repository, sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { creation, crlf, deletion, edit, lines, numbered } from "../support/text";
import { base, overlapping, patchFiles, queueOf, series } from "./fixtures";

describe("--series", () => {
  it("reads comments, blank lines, -pN and -R, with either line end", () => {
    const text = lines("# the queue", "", "  sub/one.patch   # why", "two#.patch -p0", "three.patch -R -p 2", "empty");
    for (const content of [text, crlf(text)]) {
      const box = sandbox().write({
        f: "a\n",
        "../patches/series": content,
        "../patches/sub/one.patch": edit("f", "@@ -1 +1 @@", "-a", "+b"),
        "../patches/two#.patch": lines("--- /dev/null", "+++ d/made", "@@ -0,0 +1 @@", "+made"),
        "../patches/three.patch": lines("--- x/y/f", "+++ x/y/f", "@@ -1 +1 @@", "-c", "+b"),
        "../patches/empty": "",
      });
      assert.deepEqual(box.tsapply(series), { status: 0, stdout: "", stderr: "" });
      assert.deepEqual([box.read("f"), box.read("d/made")], ["c\n", "made\n"]);
      assert.equal(box.tsapply([...series, "--status"]).stdout.match(/^applied\t/gm)?.length, 4);
      assert.equal(box.tsapply([...series, "-R"]).status, 0);
      assert.equal(box.read("f"), "a\n");
    }
  });

  forEachStore((env) => {
    it("writes the index once, and is undone last first", () => {
      const box = queueOf().write({ ".git/hooks/post-index-change": executable("#!/bin/sh\necho written\n") });
      const before = snapshot(box);
      assert.deepEqual(box.tsapply([...series, "--index"], { env }), { status: 0, stdout: "", stderr: "written\n" });
      assert.equal(box.git("diff", "--cached", "--name-status"), "M\tf\nD\tg\nA\tnew/file\n");
      assert.equal(box.tsapply([...series, "--index", "-R"], { env }).status, 0);
      assert.deepEqual(snapshot(box), before);
    });

    it("keeps the patches before one that doesn't fit, in the index too", () => {
      const box = queueOf().commit({ g: "changed\n" });
      const { status, stderr } = box.tsapply([...series, "--index"], { env });
      assert.equal(status, 1);
      assert.match(stderr, /^error: stopped at 3.patch$/m);
      assert.equal(box.git("status", "--short"), "M  f\nA  new/file\n");
    });
  });

  it("turns a file into a folder and back", () => {
    const box = sandbox().write({ x: "old\n", "../patches/series": lines("1", "2") });
    box.write({ "../patches/1": deletion("x"), "../patches/2": creation("x/y") });
    assert.equal(box.tsapply(series).stderr, "");
    assert.equal(box.read("x/y"), "new\n");
    assert.equal(box.tsapply([...series, "--status"]).stdout, "applied\t1\napplied\t2\n");
  });

  for (const [text, message] of [
    ["1.patch\nlost.patch\n", /series:2: can't open patch 'lost.patch'/],
    ["1.patch\n2.patch -E\n", /series:2: unknown option '-E'/],
  ] as const) {
    it(`refuses ${JSON.stringify(text)} before writing anything`, () => {
      const box = queueOf().write({ "../patches/series": text });
      const before = snapshot(box);
      const { status, stderr } = box.tsapply(series);
      assert.equal(status, 128);
      assert.match(stderr, message);
      assert.deepEqual(snapshot(box), before);
    });
  }

  it("stops at whitespace errors that are not allowed", () => {
    const box = queueOf([{ one: "1\n" }, { two: "2 \n" }, { three: "3\n" }]);
    const { status, stderr } = box.tsapply([...series, "--whitespace=error"]);
    assert.equal(status, 128);
    assert.match(stderr, /1 line adds whitespace errors.\nerror: stopped at 2.patch\n$/);
    assert.equal(box.git("status", "--short"), "?? one\n");
  });

  it("stops after the patch that leaves rejects", () => {
    const box = queueOf().write({ f: numbered(20, { 5: "mine" }) });
    assert.match(box.tsapply([...series, "--reject"]).stderr, /^error: stopped at 1.patch$/m);
    assert.equal(box.git("status", "--short"), " M f\n?? f.rej\n");
  });
});

describeIfWorks("quilt --version", "a queue made by quilt", () => {
  it("gives the tree that quilt push -a gives, and pop -a with -R", () => {
    const box = sandbox().write({ ...base, "with space": "old\n" });
    const quilt = (...args: string[]) => box.must("quilt", ["--quiltrc", "-", ...args]);
    const tree = () => Object.entries(snapshot(box).files).filter(([name]) => !name.startsWith(".pc"));
    const styles = [["-p1"], ["-p0"], ["-pab", "--no-index"], []];
    for (const [index, change] of [...overlapping, { "with space": "no newline" }].entries()) {
      quilt("new", `fixes/${index}.patch`);
      quilt("add", ...Object.keys(change));
      box.write(change);
      quilt("refresh", ...styles[index]);
    }
    quilt("pop", "-a");
    const popped = tree();
    quilt("push", "-a");
    const pushed = tree();
    quilt("pop", "-a");
    assert.deepEqual(box.tsapply(["--series", "patches/series"]), { status: 0, stdout: "", stderr: "" });
    assert.deepEqual(tree(), pushed);
    assert.equal(box.tsapply(["--series", "patches/series", "--skip-applied"]).status, 0);
    assert.equal(box.tsapply(["--series", "patches/series", "-R"]).status, 0);
    const files = (entries: typeof popped) => entries.filter(([, content]) => content !== "empty folder");
    assert.deepEqual(files(tree()), files(popped));
  });
});

describe("--atomic", () => {
  for (const options of [[], ["--index"], ["--cached"], ["-3"]]) {
    it(`changes nothing if a later patch fails: ${options.join(" ")}`, () => {
      const box = queueOf().commit({ f: numbered(20, { 15: "mine" }), ...(options[0] !== "-3" && { g: "mine\n" }) });
      const before = snapshot(box);
      const { status, stderr } = box.tsapply(["--atomic", ...options, ...patchFiles(1, 2, 3)]);
      assert.equal(status, 1);
      assert.match(stderr, /^error: stopped at ..\/patches\/3.patch$/m);
      assert.deepEqual(snapshot(box), before);
    });
  }

  it("changes nothing if a later patch is missing or corrupt", () => {
    const box = queueOf().write({ "../bad": edit("f", "@@ -1,9 +1 @@", "-a") });
    for (const name of ["../bad", "../missing"]) {
      assert.equal(box.tsapply(["--atomic", ...patchFiles(1), name]).status, 128);
      assert.equal(box.git("status", "--short"), "");
    }
  });

  it("checks each patch on top of those before it", () => {
    const box = queueOf();
    assert.equal(box.tsapply(["--check", ...patchFiles(1, 2, 3)]).status, 1);
    assert.equal(box.tsapply(["--check", "--atomic", ...patchFiles(1, 2, 3)]).status, 0);
    assert.equal(box.tsapply(["--check", "--atomic", ...patchFiles(1, 1)]).status, 1);
    assert.equal(box.git("status", "--short"), "");
  });
});

describeIfWorks("script -qec true /dev/null", "progress", () => {
  const longQueue = () => {
    const names = Array.from({ length: 30 }, (_, index) => `p${index}`);
    const patches = Object.fromEntries(names.map((name) => [`../patches/${name}`, creation(name)]));
    return repository().write({ ...patches, "../patches/series": lines(...names) });
  };
  const onTerminal = (options: string) =>
    longQueue().must("script", ["-qec", `git tsapply ${series.join(" ")} ${options}`, "/dev/null"]);

  it("is shown on a terminal, and wiped", () => {
    assert.match(onTerminal(""), /^\rPatches: +\d+% \(1\/30\).*\r\x1b\[K$/s);
  });

  it("is not shown with -q, or in a pipe", () => {
    assert.equal(onTerminal("-q"), "");
    assert.equal(longQueue().tsapply(series).stderr, "");
  });
});
