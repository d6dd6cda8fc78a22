import assert from "node:assert/strict";
import { executable, type Files, type Sandbox, sandbox } from "../support/sandbox";
import { creation, crlf, edit, lines, move, noise, numbered } from "../support/text";
import { base, overlapping, patchFiles, queueOf, series, stamps } from "../queue/fixtures";

function states(box: Sandbox, ...options: string[]): string {
  const before = stamps(box);
  const { status, stdout } = box.tsapply([...series, "--status", ...options]);
  assert.equal(status, /partial|conflict/.test(stdout) ? 1 : 0);
  assert.deepEqual(stamps(box), before);
  return stdout.replace(/\t.*\n/g, " ").trim();
}

/** Runs twice: the second run must pass and touch nothing. */
function settle(box: Sandbox, ...options: string[]): void {
  const args = [...series, "--skip-applied", ...options];
  const first = box.tsapply(args);
  assert.equal(first.status, 0, first.stderr);
  const before = stamps(box);
  const second = box.tsapply(args);
  assert.equal(second.status, 0, second.stderr);
  assert.deepEqual(stamps(box), before);
}

describe("--status", () => {
  it("prints the state, a tab and the name", () => {
    const box = queueOf();
    box.tsapply(patchFiles(1, 2));
    const stdout = "applied\t1.patch\napplied\t2.patch\nunapplied\t3.patch\n";
    assert.deepEqual(box.tsapply([...series, "--status"]), { status: 0, stdout, stderr: "" });
  });

  const [first, second] = overlapping;
  const table: Record<string, [Files[], Files, string]> = {
    "a partly applied patch that rewrote an earlier one": [overlapping, { f: second.f }, "applied partial unapplied"],
    "a conflict": [overlapping, { g: "mine\n" }, "unapplied unapplied conflict"],
    "a revert of a patch that is not applied": [
      [first, { g: "x\n" }, base],
      { g: "mine\n" },
      "unapplied conflict conflict",
    ],
    "a new patch before applied ones": [[{ h: "h\n" }, first, second], second, "unapplied applied applied"],
    "a patch that upstream took": [[first, { g: "x\n" }, { h: "h\n" }], { g: "x\n" }, "unapplied applied unapplied"],
  };
  for (const [title, [changes, tree, expected]] of Object.entries(table)) {
    it(`tells ${title}`, () => assert.equal(states(queueOf(changes).write(tree)), expected));
  }

  it("lists the patches after a corrupt one, and exits 128", () => {
    const box = queueOf([first, { h: "h\n" }]).write({ "../patches/1.patch": edit("f", "@@ -1,9 +1 @@", "-a") });
    const { status, stdout, stderr } = box.tsapply([...series, "--status"]);
    assert.deepEqual([status, stdout], [128, "conflict\t1.patch\nunapplied\t2.patch\n"]);
    assert.match(stderr, /corrupt patch/);
  });

  it("keeps an odd name on one line", () => {
    const box = sandbox().write({ "a\nb": creation("f") });
    assert.equal(box.tsapply(["--status", "a\nb"]).stdout, 'unapplied\t"a\\nb"\n');
    assert.equal(box.tsapply(["--status", "-z", "a\nb"]).stdout, "unapplied\ta\nb\0");
  });
});

describe("--skip-applied", () => {
  for (const options of [[], ["--index"], ["--cached"], ["-3"], ["--atomic"]]) {
    it(`finishes a queue that is applied up to some point: ${options.join(" ")}`, () => {
      const box = queueOf();
      box.tsapply([...options, ...patchFiles(1, 2)]);
      settle(box, ...options);
      assert.equal(options[0] === "--cached" ? box.git("show", ":f") : box.read("f"), overlapping[2].f);
    });
  }

  const kinds: Record<string, Files[]> = {
    modes: [{ g: executable(numbered(5)) }, { g: executable("x\n") }, { h: "" }],
    "binary files": [{ b: noise(99) }, { b: noise(99, 2) }],
    links: [{ l: { link: "f" } }, { l: { link: "g" } }, { g: { link: "f" } }],
    renames: [{ f: null, h: numbered(20) }, { f: "another\n" }, { h: numbered(20, { 3: "x" }) }],
    "a file's ends": [{ g: numbered(6) }, { g: `top\n${numbered(6)}` }, { g: `top\n${numbered(6)}line 6` }],
  };
  for (const [title, changes] of Object.entries(kinds)) {
    it(`knows ${title}, both ways`, () => {
      const box = queueOf(changes);
      assert.equal(states(box), changes.map(() => "unapplied").join(" "));
      settle(box);
      assert.equal(states(box), changes.map(() => "applied").join(" "));
      settle(box, "-R");
      assert.equal(box.git("status", "--short"), "");
    });
  }

  const alone = (files: Files, patch: string) =>
    sandbox().write({ ...files, "../patches/series": "p\n", "../patches/p": patch });

  it("is not misled by patches that are empty or filtered out", () => {
    const box = queueOf([{ h: "h\n" }, ...overlapping.slice(0, 2)]);
    box.write({
      "../patches/empty": "",
      "../patches/series": lines("empty", "2.patch", "1.patch", "empty", "3.patch"),
    });
    box.tsapply(patchFiles(2));
    assert.match(states(box, "--exclude=h"), /^applied applied .* unapplied$/);
    settle(box, "--exclude=h");
    assert.equal(box.git("status", "--short"), " M f\n?? new/\n");
  });

  it("knows a copy", () => {
    const box = alone({ f: "a\n" }, move("copy", "f", "g"));
    settle(box);
    assert.equal(box.read("g"), "a\n");
  });

  it("knows a patch with CRLF line ends, and one whose whitespace was fixed", () => {
    const patch = edit("f", "@@ -1,2 +1,3 @@", " a", "+new ", " b");
    const [damaged, fixed] = [alone({ f: "a\nb\n" }, crlf(patch)), alone({ f: "a\nb\n" }, patch)];
    settle(damaged);
    settle(fixed, "--whitespace=fix");
    assert.deepEqual([damaged.read("f"), fixed.read("f")], ["a\nnew \nb\n", "a\nnew\nb\n"]);
  });

  it("doesn't add an insertion without context twice", () => {
    const box = alone({ f: numbered(9) }, edit("f", "@@ -4,0 +5 @@", "+new"));
    settle(box, "--unidiff-zero");
    assert.equal(box.read("f"), numbered(9, { 4: "line 4\nnew" }));
  });

  it("stops at an insertion in repeated lines that have moved, since it may be there or not", () => {
    const box = alone({ f: lines("x", "x", "x", "end") }, edit("f", "@@ -9,2 +9,3 @@", " x", "+x", " end"));
    const { status, stderr } = box.tsapply([...series, "--skip-applied"]);
    assert.deepEqual([status, box.read("f")], [1, lines("x", "x", "x", "end")]);
    assert.match(stderr, /^error: p: cannot tell whether.*\nhint: Hunk #1 of f may be there already at line/);
  });

  for (const option of ["-3", "--merge"]) {
    it(`knows a patch that ${option} merged`, () => {
      const box = queueOf([{ f: numbered(20, { 5: "a", 15: "b" }), h: "h\n" }]).commit({
        f: numbered(20, { 7: "mine" }),
      });
      settle(box, option);
      assert.equal(box.read("f"), numbered(20, { 5: "a", 7: "mine", 15: "b" }));
    });
  }

  it("refuses a partly applied patch", () => {
    const box = queueOf([{ f: numbered(20, { 2: "a", 18: "b" }) }]).write({ f: numbered(20, { 2: "a" }) });
    const before = stamps(box);
    const { status, stderr } = box.tsapply([...series, "--skip-applied"]);
    assert.equal(status, 1);
    assert.match(stderr, /^error: 1.patch: the patch is partly applied\n(hint: .*\n)*error: stopped at 1.patch\n$/);
    assert.deepEqual(stamps(box), before);
  });
});
