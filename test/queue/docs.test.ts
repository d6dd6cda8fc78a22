import assert from "node:assert/strict";
import { parseSeries } from "../../lib/queue/series";
import { executable, type Sandbox } from "../support/sandbox";
import { numbered } from "../support/text";
import { examplesIn, project } from "./examples";
import { overlapping, stamps } from "./fixtures";

const patched = overlapping[2].f;
const sh = (box: Sandbox, code: string) => box.must("sh", ["-ec", code]);

const checks: Record<string, (code: string, box: Sandbox) => void> = {
  "Patch the tree after every checkout": (code, box) => {
    box.write({ ".git/hooks/post-checkout": executable(code) });
    box.git("worktree", "add", "-q", "../linked");
    assert.equal(box.read("../linked/f"), patched);
    assert.equal(box.git("status", "--short"), "");
    for (const cwd of [".", "../linked"]) {
      const checkouts = [["--detach"], ["-"], ["-b", `topic${cwd.length}`], ["-f", "HEAD"], ["--", "patches"], ["-"]];
      for (const args of checkouts) {
        // A forced checkout resets tracked files, and leaves those that a patch created.
        if (args[0] === "-f") box.must("git", ["clean", "-fdq"], { cwd });
        assert.equal(box.run("git", ["checkout", "-q", ...args], { cwd }).stderr, "");
        assert.equal(box.read(`${cwd}/f`), patched);
        assert.equal(box.must("git", ["status", "--short"], { cwd }), " M f\n D g\n?? new/\n");
      }
    }
    const files = () => stamps(box).filter((stamp) => !stamp.startsWith(".git"));
    const before = files();
    box.git("checkout", "-q", "--detach");
    assert.deepEqual(files(), before);
  },
  "Take the queue off": (code, box) => {
    box.git("tsapply", "patches/1.patch", "patches/2.patch");
    sh(box, code);
    assert.equal(box.git("status", "--short"), "");
  },
  "Check in CI that the queue still fits": (code, box) => assert.match(sh(box, code), /^(unapplied\t.*\n){3}$/),
  "Carry a queue to a new upstream": (code, box) => {
    box.write({ f: numbered(20, { 5: "upstream" }), "../edit": executable("sed -i '/^<<<</,/^====/d; /^>>>>/d' $1") });
    box.must("sh", ["-c", code], { env: { EDITOR: "../edit" } });
    assert.equal(box.read("f"), patched);
    assert.match(box.read("patches/1.patch"), /^-upstream\n\+first$/m);
  },
  "Turn a queue of mails into commits": (code, box) => {
    sh(box, code);
    assert.equal(box.git("log", "-3", "--format=%s"), "Change 3\nChange 2\nChange 1\n");
  },
  "Carry a merge into another repository": (code, box) => {
    sh(box, "git clone -q . ../upstream; cd ../upstream; git switch -qc side; git am -q patches/*.patch");
    sh(box, "cd ../upstream; git switch -q main; git merge -q --no-ff -m Merged side");
    assert.equal(sh(box, code), "Applying: Merged\n");
    assert.equal(box.git("show", "HEAD:f"), patched);
  },
  "The series file": (code) => {
    const entries = parseSeries(Buffer.from(code), "series").map(({ strip, reverse }) => `${strip} ${reverse}`);
    assert.deepEqual(entries, ["undefined false", "0 false", "undefined true"]);
  },
};

describe("docs/hooks-and-queues.md", () => {
  for (const { heading, code } of examplesIn("hooks-and-queues.md"))
    it(heading, () => checks[heading](code, project()));
});
