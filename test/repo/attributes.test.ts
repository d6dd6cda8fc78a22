/** Where attributes come from, and which lines count. Each row states what git 2.55 does, and 2.55 is held to it. */
import assert from "node:assert/strict";
import os from "node:os";
import { discover } from "../../lib/repo/discovery/repository";
import { AttributeSources } from "../../lib/repo/convert/attribute-sources";
import { assertSameAsGit, outcomeOf, type Scenario } from "../support/oracle";
import { gitIsTarget } from "../support/requirements";
import { repository } from "../support/sandbox";
import { creation, lines, numbered } from "../support/text";

const CRLF = "* eol=crlf\n";
const UP = "/..".repeat(12);

const outcome = (scenario: Scenario) => (gitIsTarget() ? assertSameAsGit(scenario) : outcomeOf(scenario));

/** With `--index`, since git crashes on `attr.tree` without it. */
function lineEnds(table: Record<string, [Scenario, "CRLF" | "LF"]>): void {
  for (const [title, [scenario, ends]] of Object.entries(table)) {
    it(title, () => {
      const { files } = outcome({ files: { f: "" }, patch: creation("d/n"), args: ["--index"], ...scenario });
      assert.equal(files["d/n"], ends === "CRLF" ? "644 new\r\n" : "644 new\n");
    });
  }
}

describe("attributes", () => {
  describe("from a tree", () => {
    const tree = (name: string): Scenario => ({
      files: { f: "", "sub/d/.gitattributes": CRLF },
      config: { "attr.tree": name },
    });
    const onDisk = { dirty: { ".gitattributes": CRLF } };
    lineEnds({
      "that is a folder of a commit": [tree("HEAD:sub"), "CRLF"],
      "that replaces the work tree's": [{ ...tree(":/A commit"), ...onDisk }, "LF"],
      "that is a blob": [{ ...tree("HEAD:f"), ...onDisk }, "LF"],
      "that doesn't resolve are the work tree's": [{ ...tree("unborn"), ...onDisk }, "CRLF"],
      "that GIT_ATTR_SOURCE names first": [{ ...tree("HEAD"), env: { GIT_ATTR_SOURCE: "HEAD:sub" } }, "CRLF"],
    });

    for (const [source, init, message] of [
      ["mistyped", [], "bad --attr-source or GIT_ATTR_SOURCE"],
      ["", [], "bad --attr-source or GIT_ATTR_SOURCE"],
      ["HEAD", false, "cannot use --attr-source or GIT_ATTR_SOURCE without repo"],
    ] as [string, Scenario["init"], string][]) {
      it(`are fatal for the source '${source}'${init ? "" : " outside a repository"}`, () => {
        const ended = outcome({ init, patch: creation("n"), env: { GIT_ATTR_SOURCE: source }, status: 128 });
        assert.deepEqual([ended.status, ended.stderr, ended.files], [128, `fatal: ${message}\n`, {}]);
      });
    }
  });

  describe("from the index", () => {
    const staged = { files: { ".gitattributes": CRLF }, dirty: { ".gitattributes": null } };
    lineEnds({
      "count with -N": [{ ...staged, args: ["-N"] }, "CRLF"],
      "don't without": [{ ...staged, args: [] }, "LF"],
    });
  });

  describe("from core.attributesFile", () => {
    const named = (prefix: string): Scenario => ({
      dirty: { "../mine": CRLF },
      setup: (box) => void box.config({ "core.attributesFile": prefix + box.path("../mine") }),
    });
    lineEnds({
      "after %(prefix)": [named(`%(prefix)${UP}`), "CRLF"],
      "after ~user": [named(`~${os.userInfo().username}${UP}`), "CRLF"],
      "after :(optional), where git knows that": [named(":(optional)"), gitIsTarget() ? "CRLF" : "LF"],
    });
  });

  it("of the system are where git says", () => {
    const box = repository();
    const env = { ...box.env, GIT_ATTR_NOSYSTEM: undefined, GIT_EXEC_PATH: "/elsewhere/libexec/git-core" };
    const asked = box.run("git", ["var", "GIT_ATTR_SYSTEM"], { env });
    const expected = asked.status === 0 ? asked.stdout.slice(0, -1) : "/elsewhere/etc/gitattributes";
    assert.equal(new AttributeSources(discover({ cwd: box.dir, env })).files().at(-1), expected);
  });

  describe("on a line", () => {
    const line = (text: string, file = ".gitattributes"): Scenario => ({ dirty: { [file]: `${text}\n` }, args: [] });
    const firstLine = (scenario: Scenario, command?: "apply") => {
      const { files, stderr } = outcomeOf({ files: { f: "" }, patch: creation("d/n"), ...scenario }, command);
      return [files["d/n"], stderr.split("\n")[0]];
    };
    for (const [scenario, message] of [
      [line("* eol=crlf builtin_x"), "builtin_x is not a valid attribute name: .gitattributes:1"],
      [line("[attr]a@b eol=crlf"), "a@b is not a valid attribute name: .gitattributes:1"],
      [line("[attr]m eol=crlf\n* m", "d/.gitattributes"), "[attr]m eol=crlf not allowed: d/.gitattributes:1"],
      [line("!x eol=crlf"), "warning: Negative patterns are ignored in git attributes"],
    ] as [Scenario, string][]) {
      it(`are dropped with "${message}"`, () => {
        assert.deepEqual(firstLine(scenario), ["644 new\n", message]);
        if (gitIsTarget()) assert.deepEqual(firstLine(scenario, "apply"), ["644 new\n", message]);
      });
    }
    lineEnds({ "end at a NUL": [line("* eol=crlf\0 a@b"), "CRLF"] });
  });

  it("give conflict markers a size only as a whole number", () => {
    const { files } = outcome({
      files: { f: numbered(3), ".gitattributes": lines("f conflict-marker-size=12x") },
      change: { f: numbered(3, { 2: "theirs" }) },
      drift: { f: numbered(3, { 2: "ours" }) },
      args: ["-3"],
      status: 1,
    });
    assert.match(files.f, /^<{7} ours$/m);
  });
});
