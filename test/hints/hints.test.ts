import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { describeIfWorks } from "../support/requirements";
import { type Env, type Files, repository, utf8 } from "../support/sandbox";
import { creation, crlf, deletion, lines, numbered } from "../support/text";
import { quoted, toUtf16 } from "../read/damages";
import { cases, run } from "../support/damage-run";
import { first, header, original, patch, patched } from "../support/damage-sample";

const withLine3 = (text: string) => ({ f: numbered(20, { 3: text }) });

describe("hints", () => {
  it("follow git's errors, and show the first line that differs", async () => {
    const { stderr } = await run(repository({ f: `top\n${withLine3("mine").f}` }), patch);
    const expected = lines(
      "error: patch failed: f:2",
      "error: f: patch does not apply",
      "hint: Hunk #1 of f almost fits at line 3; line 4 differs:",
      'hint:   expected: "line 3"',
      'hint:      found: "mine"',
      "hint: --merge applies the patch with conflict markers.",
    );
    assert.equal(stderr, expected);
  });

  describe("give the cause of a misfit", () => {
    cases(
      {
        "invisible characters": {
          before: withLine3(utf8("line\xa03\u200b")),
          says: /found: "line\\u\{a0\}3\\u\{200b\}"/,
        },
        "control characters": { before: withLine3("\x1b[2J\x07\t"), says: /found: "\\e\[2J\\x07\\t"/ },
        "a long line": { before: withLine3(`line 3${"x".repeat(500)}`), says: /found: "line 3x{114}"\.\.\.\n/ },
        whitespace: { before: withLine3("line  3"), says: /Only whitespace differs/ },
        "line ends": { before: { f: crlf(original) }, says: /"line 2\\r"\nhint: Only the line ends differ/ },
        "another encoding": {
          before: withLine3("caf\xe9"),
          patch: patch.replace("line 3", utf8("café")),
          says: /"caf\\xe9"\nhint: The patch is in another encoding than the file/,
        },
        "a byte-order mark": {
          before: { f: "\xef\xbb\xbfx\ny\n" },
          patch: header + lines("@@ -1,2 +1,2 @@", " x", "-y", "+Y"),
          says: /Only a byte-order mark differs there\.\nhint: --merge applies the patch without conflicts/,
        },
        "a file in UTF-16": { before: { f: toUtf16(original) }, says: /f is in UTF-16/ },
        "already applied": { before: { f: patched }, says: /hint: The patch is already applied/ },
        "already undone": { before: { f: original }, args: ["-R"], says: /already undone/ },
        "partly applied": { before: withLine3("three"), says: /Part of the patch is already applied/ },
        "no resemblance, and so no option": {
          before: { f: "other\n".repeat(9) },
          says: /apply\n(hint: Hunk #[12] of f resembles nothing in the file\.\nhint: +the file has no line "line \d+"\n){2}$/,
        },
        ...Object.fromEntries(
          ["say(&#x27;a&#x27; &lt; b)", utf8("say(‘a’ < b)")].map((line) => [
            `a web page's ${line}, and so no merge`,
            {
              before: { f: lines("x", "say('a' < b)", "y", "z") },
              patch: header + lines("@@ -1,4 +1,4 @@", " x", ` ${line}`, "-y", "+Y", " z"),
              says: /hint: The patch has HTML entities or curly quotes.*\n$/,
            },
          ]),
        ),
        "lines that a writer left out, and so no merge": {
          before: { f: original },
          patch:
            header +
            lines("@@ -1,5 +1,5 @@", " line 1", " line 2", " // ... as before", "-line 9", "+nine", " line 10"),
          says: /hint: "\/\/ \.\.\. as before" seems to stand for lines that are left out\..*\n$/,
        },
        "a namesake that doesn't fit, and so no option": { before: { "sub/f": "other\n" }, says: /^error: .*\n$/ },
      },
      { patch, status: 1 },
    );
  });

  describe("say what unreadable input is", () => {
    cases(
      {
        "a context diff": { patch: "*** a/f\n--- b/f\n***************\n*** 1 ****\n! a\n", says: /a context diff/ },
        "a combined diff": { patch: `diff --cc f\n${header}@@@ -1 -1 +1 @@@\n++a\n`, says: /a combined diff/ },
        "a plain diff": { patch: "3c3\n< line 3\n---\n> three\n", says: /a plain diff/ },
        "a compressed diff": {
          patch: gzipSync(gzipSync(patch)).toString("latin1"),
          says: /compressed with gzip twice/,
        },
        "a word diff for scripts": {
          patch: header + lines("@@ -1,3 +1,3 @@", " line ", "-1", "+2", "~"),
          says: /a word diff/,
        },
        "a word diff in colour": {
          patch: `${header}\x1b[36m@@ -3 +3 @@\x1b[m\nline \x1b[31m3\x1b[m\x1b[32mthree\x1b[m\n`,
          says: /a word diff/,
        },
        "an HTML page": { patch: "<!DOCTYPE html>\n<html>\n", says: /an HTML page/ },
        "an HTML page in UTF-16": { patch: toUtf16("<!DOCTYPE html>\n"), says: /an HTML page/ },
        "an edit script": { patch: "*** Begin Patch\n*** Update File: f\n@@\n-a\n", says: /Ask for a unified diff/ },
        "a hunk alone": { patch: first, says: /a hunk that names no file/ },
        "a patch that was cut off": { patch: patch.replace(" line 16\n", ""), says: /ends inside a hunk/ },
        "damage, and a misfit besides": {
          before: withLine3("mine"),
          patch: quoted(patch),
          says: /is quoted with '>'\.\nhint: That is not all: f: patch does not apply\.\n(?![^]*--repair)/,
        },
        "damage, and already applied": { before: { f: patched }, patch: quoted(patch), says: /already there\.\n$/ },
      },
      { before: { f: original }, status: 128 },
    );
  });

  describe("name an option that works", () => {
    const rows: Record<string, [Files, string]> = {
      "--ignore-whitespace": [withLine3("line  3"), patch],
      "--repair": [{ f: crlf(original) }, patch],
      "--skip-applied": [{ f: patched }, patch],
      "-p2": [{ f: original }, patch.replaceAll("/f", "/top/f")],
      "--directory=lib/sub": [{ "lib/sub/f": original }, patch],
      "--unidiff-zero": [{ f: original }, header + lines("@@ -3 +3 @@", "-line 3", "+three")],
      "--allow-overlap": [{ f: original }, header + first + lines("@@ -4,3 +4,2 @@", " line 4", "-line 5", " line 6")],
      "--merge": [{ f: numbered(20, { 1: "one" }) }, patch.replace("-2,3 +2,3 @@", "-1,4 +1,4 @@\n line 1")],
    };
    for (const [option, [files, input]] of Object.entries(rows)) {
      it(option, async () => {
        const box = repository(files);
        const { status, stderr } = await run(box, input);
        assert.equal(status, 1);
        assert.match(stderr, new RegExp(`^hint:.* ${option}\\b`, "m"));
        assert.equal((await run(box, input, [option])).status, 0);
      });
    }

    it("--merge, when -3 lacks the blobs", async () => {
      const { stderr } = await run(repository(withLine3("mine")), patch, ["-3"]);
      assert.match(stderr, /lacks the necessary blob[^]*hint: --merge, in place of --3way, needs no blobs/);
    });
  });

  describe("name a merge that goes with the other options", () => {
    const rows: [args: string[], hasBase: boolean, hint: string][] = [
      [[], true, "--merge applies the patch, and marks any conflicts."],
      [["--index"], true, "-3 applies the patch with conflict markers."],
      [["--cached"], true, "-3 applies the patch with conflict markers."],
      [["--index"], false, "--merge, in place of --index, applies the patch with conflict markers."],
      [["--atomic"], false, "--merge, in place of --atomic, applies the patch with conflict markers."],
      [["--atomic", "--index"], true, "--merge, in place of --index and --atomic, applies the patch with conflict"],
      [["--commit"], false, "--merge, in place of --commit, applies the patch with conflict markers."],
    ];
    for (const [args, hasBase, hint] of rows) {
      it(`${args.join(" ") || "none"}, ${hasBase ? "with" : "without"} the base`, async () => {
        const box = repository({ f: original });
        const input = `From: A <a@example.com>\nSubject: s\n\n${hasBase ? box.makePatch({ f: patched }) : patch}`;
        const { stderr } = await run(box.commit(withLine3("mine")), input, args);
        assert.ok(stderr.includes(`hint: ${hint}`), stderr);
      });
    }

    it("and run no merge driver", async () => {
      const box = repository({ f: original, ".gitattributes": "f merge=own\n" });
      const input = box.config({ "merge.own.driver": "touch ran" }).makePatch({ f: patched });
      const { stderr } = await run(box.commit(withLine3("mine")), input, ["--index"]);
      assert.match(stderr, /hint: --merge, in place of --index,/);
      assert.equal(box.git("status", "--porcelain"), "");
    });
  });

  describe("name what applies the rest under --skip-applied", () => {
    const says = /hint: --merge applies the patch without conflicts/;
    cases(
      {
        "a hunk is there": { before: withLine3("three"), says },
        "a new file is there": { before: { f: original, g: "new\n" }, patch: patch + creation("g"), says },
        "a file is gone": { before: { f: original }, patch: patch + deletion("g"), says },
      },
      { patch, args: ["--skip-applied"], status: 1 },
    );
  });

  it("name --atomic for checking patches that build on each other", async () => {
    const box = repository({ f: original }).write({
      p1: patch,
      p2: header + first.replace("-line 3\n+three", "-three\n+3"),
    });
    assert.match((await run(box, "", ["--check", "p1", "p2"])).stderr, /apply\nhint: .* With --atomic, .*\n$/);
    assert.equal((await run(box, "", ["--check", "--atomic", "p1", "p2"])).status, 0);
  });

  describe("name a folder that is given for a file", () => {
    const rows: [args: string[], error: string][] = [
      [["sub"], "failed to read patch"],
      [["--series", "sub"], "can't read series 'sub'"],
      [["--commit", "sub"], "can't read patch 'sub'"],
    ];
    for (const [args, error] of rows) {
      it(args.join(" "), async () => {
        const { status, stderr } = await run(repository({ "sub/f": "" }), "", args);
        assert.ok(stderr.startsWith(`error: ${error}: Is a directory\nhint: 'sub' is a folder.`), stderr);
        assert.equal(status, 128);
      });
    }
  });

  it("tell a file with unstaged changes from one that was only touched", async () => {
    const box = repository({ f: original });
    assert.match((await run(box.write({ f: original }), patch, ["--index"])).stderr, /hint: f was only touched/);
    assert.match((await run(box.write(withLine3("x")), patch, ["--index"])).stderr, /hint: f has changes that are not/);
  });

  describe("are silenced", () => {
    const errors = lines("error: patch failed: f:2", "error: f: patch does not apply");
    const stderrOf = async (args: string[], env: Env, config = {}) =>
      (await run(repository({ f: patched }).config(config), patch, args, { env })).stderr;
    it("by -q", async () => assert.equal(await stderrOf(["-q"], {}), ""));
    it("by GIT_ADVICE=0", async () => assert.equal(await stderrOf([], { GIT_ADVICE: "0" }), errors));
    it("by advice.tsapply", async () => assert.equal(await stderrOf([], {}, { "advice.tsapply": "false" }), errors));
  });

  describeIfWorks("script -qec true /dev/null", "colour", () => {
    const rows: Record<string, [command: string, coloured: boolean]> = {
      "on a terminal": ["git tsapply ../p", true],
      "not in a pipe": ["git tsapply ../p 2>&1 | cat", false],
      "not with NO_COLOR": ["NO_COLOR=1 git tsapply ../p", false],
      "not with color.ui=never": ["git -c color.ui=never tsapply ../p", false],
      "in a pipe with color.ui=always": ["git -c color.ui=always tsapply ../p 2>&1 | cat", true],
    };
    for (const [title, [command, coloured]] of Object.entries(rows)) {
      it(title, () => {
        const box = repository({ f: patched }).write({ "../p": patch });
        const { stdout } = box.run("script", ["-qec", command, "/dev/null"], { env: { TERM: "xterm" } });
        assert.match(stdout, coloured ? /\n\x1b\[33mhint: / : /\nhint: /);
      });
    }
  });
});
