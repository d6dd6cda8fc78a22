import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { executable, type Files, repository, sandbox } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { run } from "../support/damage-run";

const read = (name: string) => fs.readFileSync(path.join(__dirname, "saved", name), "latin1");
const folder = (name: string): Files =>
  Object.fromEntries(
    fs.readdirSync(path.join(__dirname, "saved", name)).map((file) => [file, read(`${name}/${file}`)]),
  );
const before = folder("before");
const after = { ...folder("after"), "deploy.sh": executable(read("after/deploy.sh")) };
const treeOf = (files: Files) => snapshot(sandbox().write(files)).files;

const noted = {
  "utf8-mark": "has a UTF-8 byte-order mark",
  "utf16-crlf": "is in UTF-16, and has CRLF line ends",
  crlf: "has CRLF line ends",
  "crlf-stripped-blank-context": "has CRLF line ends",
  "no-last-newline": "lacks its last newline",
  colour: "has colour codes",
};

const refused = {
  "counts-too-high": ["corrupt patch", "has wrong line counts"],
  "bare-hunk-headers": ["patch with only garbage", "has hunk headers without line numbers"],
  "quoted-reply": ["No valid patches", "is quoted"],
  indented: ["No valid patches", "is indented"],
  "no-break-spaces": ["corrupt patch", "has no-break spaces"],
  "no-prefix": ["git diff header lacks filename information", "needs -p0"],
};

/** Runs the real command on a saved patch. */
function apply(name: string, ...args: string[]) {
  const box = sandbox().write(before);
  const result = box.tsapply(args, { input: read(`${name}.patch`) });
  return { ...result, files: snapshot(box).files };
}

describe("one patch, as people save it", () => {
  it("clean: applies in silence", () => {
    assert.deepEqual(apply("clean"), { status: 0, stdout: "", stderr: "", files: treeOf(after) });
  });

  for (const [name, damage] of Object.entries(noted)) {
    it(`${name}: applies, with a note`, () => {
      const { stderr, ...rest } = apply(name);
      assert.match(stderr, new RegExp(`^note: <stdin> ${damage}: .*\n$`));
      assert.deepEqual(rest, { status: 0, stdout: "", files: treeOf(after) });
    });
  }

  for (const [name, [error, damage]] of Object.entries(refused)) {
    it(`${name}: gets git's error, and a hint that names --repair`, () => {
      const { stderr, ...rest } = apply(name);
      assert.match(stderr, new RegExp(`^error: ${error}.*\nhint: The patch ${damage}.* --repair\\.\n$`));
      assert.deepEqual(rest, { status: 128, stdout: "", files: treeOf(before) });
    });
  }

  it("count-too-low: gets git's result, and a warning", () => {
    const { status, stderr, files } = apply("count-too-low");
    assert.equal(status, 0);
    assert.match(stderr, /^warning: <stdin>:22: lines past the hunk's count are left out; .*--repair.*\n$/);
    assert.deepEqual(files, treeOf({ ...after, "hours.txt": "Mon closed\nTue 12-22\nWed 12-22\n" }));
  });

  for (const name of [...Object.keys(noted), ...Object.keys(refused), "count-too-low"]) {
    it(`${name}: applies with ${name in noted ? "" : "--repair and "}--check, --index, -R and -3`, async () => {
      const box = repository(before);
      const steps: [string[], Files][] = [
        [["--check"], before],
        [["--index"], after],
        [["--index", "-R"], before],
        [["-3"], after],
        [["-R"], before],
        [[], after],
      ];
      for (const [args, files] of steps) {
        const result = await run(box, read(`${name}.patch`), name in noted ? args : [...args, "--repair"]);
        assert.equal(result.status, 0, result.stderr);
        assert.match(result.stderr, /^note: /m);
        assert.doesNotMatch(result.stderr, /^(warning|hint): /m);
        assert.deepEqual(snapshot(box).files, treeOf(files), args.join(" "));
      }
      assert.equal(box.git("diff", "--name-only"), "");
    });
  }
});
