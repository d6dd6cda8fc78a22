import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { binFolder, type Files, type Sandbox, sandbox, utf8 } from "../support/sandbox";
import { readTree } from "../support/snapshot";
import { creation, deletion, edit, lines, numbered } from "../support/text";
import { bundle } from "../write/rig";

const preloads = { "../home/macos.cjs": bundle("../systems/like-macos.ts"), "../home/inject.cjs": bundle("inject.ts") };
const [JOINED, APART] = [utf8("caf\u00e9"), utf8("cafe\u0301")];
const SERIES = ["--series", "../home/series"];

const setLine = (name: string, at: number, text: string) =>
  edit(name, `@@ -${at - 1},3 +${at - 1},3 @@`, ` line ${at - 1}`, `-line ${at}`, `+${text}`, ` line ${at + 1}`);
const oldToNew = (name: string) => edit(name, "@@ -1 +1 @@", "-old", "+new");

function withSeries(files: Files, ...patches: string[]): Sandbox {
  const named = Object.fromEntries(patches.map((patch, at) => [`../home/${at}`, patch]));
  return sandbox().write({
    ...preloads,
    ...files,
    ...named,
    "../home/series": lines(...patches.map((_, at) => `${at}`)),
  });
}

/** Runs the command, and returns its status and messages. `faults` are as test/write/inject.ts reads them. */
function onMac(box: Sandbox, args: string[], { input = "", faults = {}, cwd = "." } = {}) {
  const env = {
    NODE_OPTIONS: Object.keys(preloads)
      .map((name) => `--require "${box.path(name)}"`)
      .join(" "),
    FOLDING_DISK: box.dir,
    STEP_LOG: box.path("../home/steps"),
    FAULTS: JSON.stringify(faults),
  };
  const { status, stdout, stderr } = box.run("node", [`${binFolder}/git-tsapply`, ...args], { input, env, cwd });
  return { status, said: stdout + stderr };
}

function exits(wanted: number, ...call: Parameters<typeof onMac>): string {
  const { status, said } = onMac(...call);
  assert.equal(status, wanted, said);
  return said;
}

function assertFiles(box: Sandbox, wanted: Record<string, string>): void {
  const found = Object.entries(readTree(box).files).map(([name, text]) => [name, text.replace(/^\d+ /, "")]);
  assert.deepEqual(Object.fromEntries(found), wanted);
}

describe("on a simulated macOS", () => {
  for (const [kind, one, other] of [
    ["case", "Makefile", "makefile"],
    ["normalisation", JOINED, APART],
    ["the case of a folder", "Src/f", "src/f"],
  ]) {
    describe(`two spellings that differ in ${kind}`, () => {
      const edits = [setLine(one, 5, "five"), setLine(other, 15, "fifteen")];
      const both = numbered(20, { 5: "five", 15: "fifteen" });

      it("are one file to a series", () => {
        const box = withSeries({ [one]: numbered(20) }, ...edits.toReversed());
        exits(0, box, SERIES);
        assertFiles(box, { [one]: both });
        exits(0, box, [...SERIES, "-R"]);
        assertFiles(box, { [one]: numbered(20) });
      });

      it("are one file if the series itself makes it", () => {
        const box = withSeries({}, creation(one, "old"), oldToNew(other));
        exits(0, box, SERIES);
        assertFiles(box, { [one]: "new\n" });
      });

      it("can't both be made", () => {
        const box = withSeries({}, creation(one), creation(other));
        assert.match(exits(1, box, [...SERIES, "--atomic"]), /already exists in working directory/);
        assert.match(exits(128, box, [], { input: creation(one) + creation(other) }), /are one file on this disk/);
        assertFiles(box, {});
      });

      it("are refused within one patch, where git would lose a change", () => {
        const box = withSeries({ [one]: numbered(20) });
        assert.match(exits(128, box, [], { input: edits.join("") }), /are one file on this disk/);
        assertFiles(box, { [one]: numbered(20) });
      });

      it("are one file to --continue and --abort", () => {
        const files = { [one]: numbered(20), g: "mine\n", h: "mine\n" };
        const box = withSeries(files, edits[0] + oldToNew("g"), edits[1] + oldToNew("h"));
        exits(1, box, [...SERIES, "--merge"]);
        exits(1, box.write({ g: "new\n" }), ["--continue"]);
        assert.equal(box.read(one), both);
        exits(0, box, ["--abort"]);
        assert.equal(box.read(one), numbered(20));
        assert.deepEqual(
          Object.keys(readTree(box).files).filter((name) => !name.startsWith("g")),
          [one, "h"].sort(),
        );
      });

      it("are one file to --sync, from run to run", () => {
        for (const files of [{}, { [one]: "old\n" }]) {
          const isThere = one in files;
          const newToNewer = edit(other, "@@ -1 +1 @@", "-new", "+newer");
          const box = withSeries(files, isThere ? oldToNew(one) : creation(one), newToNewer);
          exits(0, box, [...SERIES, "--sync"]);
          assert.equal(box.read(one), "newer\n");
          exits(0, box.write({ "../home/series": "0\n" }), [...SERIES, "--sync"]);
          assert.equal(box.read(one), "new\n");
          exits(0, box, [...SERIES, "--sync", "-R"]);
          assertFiles(box, files);
        }
      });

      it("stay two files on a disk that tells them apart", () => {
        const box = withSeries({}, creation(one, "first"), creation(other, "old"), oldToNew(other));
        box.git("tsapply", ...SERIES);
        assertFiles(box, { [one]: "first\n", [other]: "new\n" });
      });
    });
  }

  describe("a file that a series deletes and makes again in another case", () => {
    const renaming = (text = "old", rest: string[] = []) =>
      withSeries({ README: "old\n", g: "mine\n" }, deletion("README"), creation("Readme", text), ...rest);

    it("has its old name again after --abort", () => {
      const box = renaming("new", [oldToNew("g")]);
      exits(1, box, [...SERIES, "--merge"]);
      assert.equal(box.read("Readme"), "new\n");
      exits(0, box, ["--abort"]);
      assertFiles(box, { README: "old\n", g: "mine\n" });
    });

    it("has its old name again after --sync -R", () => {
      const box = renaming("new");
      exits(0, box, [...SERIES, "--sync"]);
      assert.equal(box.read("Readme"), "new\n");
      exits(0, box, [...SERIES, "--sync", "-R"]);
      assertFiles(box, { README: "old\n", g: "mine\n" });
    });

    it("has one name or the other after a kill at any step, even of the recovery", () => {
      const names = new Set<string>();
      for (
        let step = 0, box;
        onMac((box = renaming()), SERIES, { faults: { [step]: "SIGKILL" } }).status !== 0;
        step++
      ) {
        onMac(box, ["--recover"], { faults: { [step % 3]: "SIGKILL" } });
        exits(0, box, ["--recover"]);
        const name = "README" in readTree(box).files ? "README" : "Readme";
        assertFiles(box, { [name]: "old\n", g: "mine\n" });
        names.add(name);
      }
      assert.equal(names.size, 2);
    });
  });

  it("no file is written through a link that an earlier patch made in another case", () => {
    const box = withSeries({ "../outside/": "" }, creation("L", "../outside", "120000"), creation("l/x"));
    assert.match(exits(1, box, [...SERIES, "--atomic"]), /beyond a symbolic link/);
    assertFiles(box, { "../outside": "empty folder" });
  });

  it("nor through one that the same patch puts in the place of a folder", () => {
    const box = withSeries({ "../outside/": "", "L/a": "old\n" });
    exits(128, box, [], { input: deletion("L/a") + creation("L", "../outside", "120000") + creation("l/d/x") });
    assertFiles(box, { "../outside": "empty folder", "L/a": "old\n" });
  });

  it("core.precomposeUnicode joins the accents of the current folder and of arguments", () => {
    const box = withSeries({ [`${APART}/${APART}`]: "old\n" }).init();
    const run = { input: oldToNew(`${JOINED}/${JOINED}`), cwd: "cafe\u0301" };
    exits(0, box, ["--include=*/cafe\u0301"], run);
    assert.equal(box.read(`${APART}/${APART}`), "old\n");
    exits(0, box.config({ "core.precomposeUnicode": "true" }), ["--include=*/cafe\u0301"], run);
    assertFiles(box, { [`${APART}/${APART}`]: "new\n" });
  });

  it("a run counts as dead once its pid is a later process's", (done) => {
    const other = spawn("sleep", ["60"]).on("exit", () => done());
    try {
      const journal = (start: number) => ({ [`.tsapply-${other.pid}-${start}-x.journal`]: "" });
      assert.match(exits(1, withSeries(journal(Date.now())), ["--recover"]), /is still running/);
      assert.match(exits(0, withSeries(journal(Date.now() - 60_000)), ["--recover"]), /Restored/);
    } finally {
      other.kill();
    }
  });

  it("filters run, with the inherited descriptors", () => {
    const box = withSeries({ "../home/key": "KEY\n" }).init().write({ ".git/info/attributes": "f filter=x\n" });
    box.config({ "filter.x.smudge": "cat - /dev/fd/7" });
    const env = { NODE_OPTIONS: `--require ${box.path("../home/macos.cjs")}`, FOLDING_DISK: box.dir };
    box.must("sh", ["-c", "git-tsapply 7<../home/key"], { input: creation("f"), env });
    assertFiles(box, { f: "new\nKEY\n" });
  });
});
