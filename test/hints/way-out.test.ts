import assert from "node:assert/strict";
import { cases, run } from "../support/damage-run";
import { original, patch, patched } from "../support/damage-sample";
import { asContextDiff } from "../support/other-diffs";
import { type Files, sandbox } from "../support/sandbox";
import { creation, lines } from "../support/text";

const at = (path: string) => patch.replaceAll("/f", `/${path}`);
const withoutData = lines(
  "diff --git a/logo b/logo",
  "index e7be1ea..f9e371f 100644",
  "Binary files a/logo and b/logo differ",
);

describe("hints for a patch that stays refused", () => {
  describe("name options that apply it, as a shell reads them", () => {
    const rows: Record<string, [before: Files, input: string, options: string, patchedFile: string]> = {
      "a file that has moved": [{ "lib/f": original, "doc/f": "other\n" }, at("src/f"), "-p2 --directory=lib", "lib/f"],
      "a folder that isn't shipped": [
        { f: original },
        patch + at("test/a") + at("test/deep/b"),
        "--exclude='test/*'",
        "f",
      ],
      "a name that looks like a glob": [
        { "i.tsx": original },
        at("i.tsx") + at("[id].tsx"),
        "--exclude='\\[id].tsx'",
        "i.tsx",
      ],
      "a folder that does": [{ "i/f": original }, at("i/f") + at("[id]/g"), "--exclude='\\[id]/*'", "i/f"],
      "a binary change with no data": [{ f: original, logo: "\0" }, withoutData + patch, "--exclude=logo", "f"],
      "a chain of links": [
        { "store/v1/f": original, "store/tea": { link: "v1" }, "deps/tea": { link: "../store/tea" } },
        at("deps/tea/f"),
        "-p3 --directory=store/v1",
        "store/v1/f",
      ],
    };
    for (const [title, [before, input, options, patchedFile]] of Object.entries(rows)) {
      it(title, async () => {
        const box = sandbox().write(before);
        const { status, stderr } = await run(box, input);
        assert.equal(status, 1);
        assert.ok(stderr.endsWith(` applies with ${options}.\n`), stderr);
        const words = box
          .must("sh", ["-c", `printf '%s\\n' ${options}`])
          .trimEnd()
          .split("\n");
        assert.equal((await run(box, input, words)).status, 0);
        assert.equal(box.read(patchedFile), patched);
      });
    }

    it("a --directory that is a link", async () => {
      const box = sandbox().write({ "store/f": original, tea: { link: "store" } });
      assert.match(
        (await run(box, patch, ["--directory=tea"])).stderr,
        /real folder is store\. The patch applies with --directory=store\.\n$/,
      );
    });

    it("but none for a link that leaves the tree, or loops", async () => {
      const box = sandbox().write({ "../store/f": original, tea: { link: "../store" }, loop: { link: "loop" } });
      assert.match((await run(box, at("tea/f"))).stderr, /real folder is \.\.\/store\. Patch the files there\.\n$/);
      assert.doesNotMatch((await run(box, at("loop/f"))).stderr, /real folder/);
    });
  });

  describe("give the cause", () => {
    cases(
      {
        "one of several files has moved": {
          before: { f: original, "lib/g": original },
          patch: patch + at("src/g"),
          says: /hint: src\/g may have moved: its changes fit lib\/g\. If so, give --moved src\/g=lib\/g\.\n$/,
        },
        "--moved names a file that is not there": {
          patch,
          args: ["--moved", "f=typo"],
          says: /^error: .*\nhint: --moved says that f is now typo\. Check that name\.\n$/,
        },
        "no file is there, and so nothing is to be excluded": { patch: at("g") + at("h"), says: /^(error: .*\n)+$/ },
        "a binary change alone": {
          before: { logo: "\0" },
          patch: withoutData,
          says: /no data for that\. .*'git diff --binary'\.\n$/,
        },
        "blanks at the end of header lines": {
          patch: patch.replaceAll("/f\n", "/f   \n"),
          says: /header lines end in blanks.*, and it applies\.\n$/,
        },
        "the same in a log": {
          patch: patch.replace(/(.*)\n/g, "12:00 $1 \n"),
          args: ["--repair"],
          says: /header lines end in blanks/,
        },
        "blank lines after them": {
          patch: patch.replaceAll("/f\n", "/f\n\n"),
          status: 128,
          says: /have blank lines after them/,
        },
        "blanks in a context diff": {
          patch: asContextDiff(`diff --git a/f b/f\n${patch}`).replace(/^(?:\*\*\*|---) .*/gm, "$& "),
          status: 128,
          says: /header lines end in blanks.*, and it applies\.\n$/,
        },
        "a NUL byte in a header": {
          patch: creation("g").replace("644", "644\0"),
          status: 128,
          says: /hint: Line 2 of the patch has a NUL byte/,
        },
        "bare base64": {
          patch: Buffer.from(patch).toString("base64"),
          status: 128,
          says: /hint: This is a patch in base64/,
        },
        "an empty input": { patch: "", status: 128, says: /hint: The input is empty/ },
      },
      { before: { f: original }, status: 1 },
    );
  });
});
