import assert from "node:assert/strict";
import path from "node:path";
import { apply, type ApplyOptions, type Patch } from "../../lib";
import { json, outcomes, patchFiles, queueOf, series } from "../queue/fixtures";
import { forEachStore } from "../support/oracle";
import { binFolder, repository, type Sandbox, sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { creation, edit, numbered } from "../support/text";

const inside = (box: Sandbox) => ({ cwd: box.dir, env: box.env });

describe("apply", () => {
  const cases: [string[], ApplyOptions][] = [
    [[], {}],
    [["--status"], { status: true }],
    [["--commit", "-3"], { commit: true, threeWay: true }],
    [["--reject"], { reject: true }],
    [["--status", "--atomic"], { status: true, atomic: true }],
  ];
  for (const [args, options] of cases) {
    it(`returns what --json prints: ${args.join(" ")}`, async () => {
      const [one, other] = [0, 1].map(() => queueOf().commit({ f: numbered(20, { 17: "mine" }) }));
      const result = await apply([], { ...inside(one), ...options, series: series[1] });
      assert.deepEqual({ ...result, status: result.exitCode }, json(other, [...args, ...series]));
      assert.deepEqual(snapshot(one), snapshot(other));
    });
  }

  it("takes text, bytes, named content and files", async () => {
    const box = sandbox().write({ "../p": creation("d") });
    const bytes = new TextEncoder().encode(`xx${creation("b")}`).subarray(2);
    const result = await apply(
      [creation("a"), bytes, { name: "é", content: creation("c") }, { path: "../p" }],
      inside(box),
    );
    assert.deepEqual(
      result.patches.map(({ name }) => name),
      ["<patch>", "<patch>", "é", "../p"],
    );
    assert.deepEqual(
      ["a", "b", "c", "d"].map((name) => box.read(name)),
      Array(4).fill("new\n"),
    );
  });

  forEachStore((store) => {
    it("lets calls at one tree take turns", async () => {
      const box = repository({ f: numbered(99) });
      const numbers = [10, 20, 30, 40, 50, 60];
      const patch = (n: number) => edit("f", `@@ -${n},2 +${n},2 @@`, `-line ${n}`, "+x", ` line ${n + 1}`);
      const options = { cwd: box.dir, env: { ...box.env, ...store }, index: true };
      const results = await Promise.all(numbers.map((n) => apply(patch(n), options)));
      assert.deepEqual(
        results.flatMap(outcomes),
        numbers.map(() => "applied"),
      );
      assert.equal(box.git("show", ":f"), numbered(99, Object.fromEntries(numbers.map((n) => [n, "x"]))));
    });
  });

  it("prints nothing, and leaves the process as it was", () => {
    const box = queueOf();
    const script = `
      const { apply } = require(${JSON.stringify(path.join(binFolder, ".."))});
      const state = () => JSON.stringify([process.cwd(), process.env, process.exitCode, process.umask(),
        ["SIGINT", "SIGTERM", "SIGHUP"].map((signal) => process.listenerCount(signal))]);
      (async () => {
        const [before, codes] = [state(), []];
        for (const options of [{ commit: true }, { reject: true }, { status: true, atomic: true }])
          codes.push((await apply([], { cwd: "work", series: "../patches/series", ...options })).exitCode);
        console.log(codes.join(), state() === before);
      })();`;
    assert.deepEqual(box.run("node", ["-e", script], { cwd: ".." }), {
      status: 0,
      stdout: "0,1,129 true\n",
      stderr: "",
    });
  });

  it("stops at a signal, before or during the run, and changes nothing", async () => {
    const box = queueOf()
      .config({ "filter.slow.smudge": "sleep 30" })
      .write({ ".git/info/attributes": "new/* filter=slow\n" });
    const before = snapshot(box);
    const patches = patchFiles(1, 2).map((path) => ({ path }));
    for (const signal of [AbortSignal.abort(), AbortSignal.timeout(300)]) {
      const { exitCode, error } = await apply(patches, { ...inside(box), index: true, atomic: true, signal });
      assert.deepEqual([exitCode, error], [128, signal.reason.message]);
      assert.deepEqual(snapshot(box), before);
    }
  });

  it("answers wrong arguments with a usage error, and writes nothing", async () => {
    const box = sandbox();
    const refusal = async (patches: unknown, options: unknown) => {
      const { exitCode, error = "" } = await apply(patches as Patch, options as ApplyOptions);
      assert.equal(exitCode, 129);
      return error;
    };
    for (const patches of [undefined, null, 7, {}, [[""]], { path: 1 }, { name: "p", content: 1 }]) {
      assert.match(await refusal(patches, inside(box)), /must be a string/);
    }
    const wrong = {
      dryRun: true,
      stat: true,
      check: "yes",
      strip: -1,
      context: "1",
      favour: "mine",
      filters: ["x"],
      signal: {},
      env: 1,
    };
    for (const [name, value] of Object.entries(wrong)) {
      assert.match(await refusal(creation("f"), { ...inside(box), [name]: value }), new RegExp(`option '${name}'`));
    }
    assert.match(await refusal("", null), /options must be an object/);
    assert.match(await refusal("", { cwd: box.path("none") }), /none' is not a folder/);
    assert.deepEqual(snapshot(box).files, {});
  });
});
