import assert from "node:assert/strict";
import { binFolder, repository, type RunOptions, type Sandbox, sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { creation, crlf, edit, lines } from "../support/text";

const input = edit("f", "@@ -1 +1 @@", "-old", "+new");
const NEEDS_GIT = {
  status: 128,
  stdout: "",
  stderr: "fatal: cannot run git: it is not on PATH, and this run needs it\n",
};

/** PATH has Node and the command, and nothing else. */
function withoutGit(box: Sandbox, args: string[], options: RunOptions = {}) {
  const env = { PATH: `${binFolder}:${box.path("../home/.node")}`, GIT_CEILING_DIRECTORIES: undefined, ...options.env };
  return box.run("git-tsapply", args, { input, ...options, env });
}

describe("with no git on PATH", () => {
  it("a patch applies to a plain tree", () => {
    const box = sandbox().write({ f: "old\n" });
    assert.deepEqual(withoutGit(box, []), { status: 0, stdout: "", stderr: "" });
    assert.equal(box.read("f"), "new\n");
  });

  it("a queue stops, goes on and is refreshed there", () => {
    const box = sandbox().write({ f: "theirs\n", series: lines("a", "b"), a: input, b: creation("g") });
    assert.equal(withoutGit(box, ["--series", "series", "--merge", "--refresh"]).status, 1);
    assert.equal(withoutGit(box.write({ f: "new\n" }), ["--continue"]).status, 0);
    assert.match(box.read("a"), /^-theirs\n\+new\n/m);
    assert.equal(box.read("g"), "new\n");
  });

  it("the user's settings still hold", () => {
    const box = sandbox().write({ f: "old\r\n", "../home/.gitconfig": crlf("[core]\n\tautocrlf = true\n") });
    assert.equal(withoutGit(box, []).status, 0);
    assert.equal(box.read("f"), "new\r\n");
  });

  it("an everyday repository is patched by its own rules, from a subfolder too", () => {
    const box = repository({ "d/f": "old\r\n", ".gitattributes": "f eol=crlf\n" });
    assert.equal(withoutGit(box, [], { cwd: "d", input: input.replaceAll("/f", "/d/f") }).status, 0);
    assert.equal(box.read("d/f"), "new\r\n");
  });

  it("a repository above GIT_CEILING_DIRECTORIES doesn't count", () => {
    const box = repository({ "d/f": "old\n" });
    assert.equal(withoutGit(box, [], { cwd: "d", env: { GIT_CEILING_DIRECTORIES: box.dir } }).status, 0);
    assert.equal(box.read("d/f"), "new\n");
  });

  const plumbing = { env: { TSAPPLY_STORE: "git" } };
  const needs: Record<string, (box: Sandbox) => unknown> = {
    "to read a blob": (box) => withoutGit(box, ["--cached", "--check"], plumbing),
    "to write the index": (box) => withoutGit(box, ["--index"], plumbing),
    "to commit": (box) => withoutGit(box, ["--commit"], { input: `From: A <a@example.com>\nSubject: S\n\n${input}` }),
    "to read an unusual set-up": (box) => withoutGit(box.config({ "include.path": "more" }), []),
    "to follow GIT_DIR": (box) => withoutGit(box, [], { cwd: "../home", env: { GIT_DIR: box.path(".git") } }),
  };
  for (const [title, run] of Object.entries(needs)) {
    it(`a run that needs git ${title} says so in one line, and changes nothing`, () => {
      const box = repository({ f: "old\n" });
      const before = snapshot(box);
      assert.deepEqual(run(box), NEEDS_GIT);
      assert.deepEqual(snapshot(box), before);
    });
  }
});
