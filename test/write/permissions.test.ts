import assert from "node:assert/strict";
import fs from "node:fs";
import { describeIfWorks } from "../support/requirements";
import { type Sandbox, sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { modeChange, move } from "../support/text";
import { oldToNew, Rig } from "./rig";

const file = (mode: number) => ({ content: "old\n", mode });
const modeOf = (box: Sandbox, name: string) => (fs.statSync(box.path(name)).mode & 0o777).toString(8);

describe("a patched file's permissions", () => {
  it("are git's, but give nothing to those who could not read it", () => {
    const expected = { 600: "600", 400: "600", 640: "640", 660: "640", 700: "700", 604: "604", 444: "644", 666: "644" };
    const names = Object.keys(expected);
    const box = sandbox().write(Object.fromEntries(names.map((name) => [name, file(parseInt(name, 8))])));
    box.must("sh", ["-c", "umask 022; git tsapply"], { input: names.map(oldToNew).join("") });
    assert.deepEqual(Object.fromEntries(names.map((name) => [name, modeOf(box, name)])), expected);
  });

  it("stay private through a change of mode, a copy and renames", () => {
    const box = sandbox().write({ a: file(0o600), b: file(0o600), c: file(0o600), open: file(0o644) });
    const first =
      modeChange("a") + move("copy", "b", "copy") + move("rename", "c", "open") + move("rename", "open", "c");
    box.write({ "../1": first, "../2": move("rename", "open", "d/moved"), "../3": oldToNew("d/moved") });
    box.must("git", ["tsapply", "--atomic", "../1", "../2", "../3"]);
    assert.deepEqual(
      ["a", "copy", "d/moved", "c"].map((name) => modeOf(box, name)),
      ["700", "600", "600", "644"],
    );
  });

  it("are private from the moment that its new content is staged", () => {
    const rig = new Rig({ patch: oldToNew("edited") });
    const fills = rig.steps().findIndex((step) => /^open .*\.new/.test(step)) + 1;
    rig.box.write({ edited: file(0o600) });
    rig.killAt(fills);
    const staged = Object.entries(snapshot(rig.box).files).filter(([name]) => name.endsWith(".new"));
    assert.deepEqual(
      staged.map(([, content]) => content),
      ["600 ne"],
    );
  });
});

describeIfWorks('test "$(id -u)" = 0', "another user's private file", () => {
  it("is still theirs after root has patched it", () => {
    const box = sandbox().write({ a: file(0o640) });
    fs.chownSync(box.path("a"), 1234, 5678);
    box.must("git", ["tsapply"], { input: oldToNew("a") });
    const { uid, gid } = fs.statSync(box.path("a"));
    assert.deepEqual([uid, gid, modeOf(box, "a")], [1234, 5678, "640"]);
  });
});
