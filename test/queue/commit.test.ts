import assert from "node:assert/strict";
import { forEachStore } from "../support/oracle";
import { executable, type Files, repository, type Sandbox, sandbox, utf8 } from "../support/sandbox";
import { snapshot } from "../support/snapshot";
import { creation, crlf, lines, noise, numbered } from "../support/text";
import { base, json, outcomes, overlapping, patchFiles, queueOf, series } from "./fixtures";

/** With the sandbox's fixed committer, equal commits have equal ids. */
const history = (box: Sandbox) => box.git("log", "--format=raw", "--encoding=none");
const subjects = (box: Sandbox) => box.git("log", "--reverse", "--format=%s").trim().split("\n");

function mailbox(...options: string[]): string {
  const box = repository(base);
  const commits: [Files, string, string][] = [
    [
      overlapping[0],
      "Zoë Ångström <zoe@example.com>",
      `Café: ${"a long subject ".repeat(8)}\n\nBödy\n\n# kept\nFrom here on\n`,
    ],
    [{ bin: noise(500), run: executable("x\n") }, '"O\'Neil, J. (Jo)" <jo@example.com>', "[tag] Binary"],
    [{ g: null, [utf8("dé/g")]: numbered(5) }, "山田 太郎 <y@example.com>", "Move\n\nSigned-off-by: Y <y@example.com>"],
  ];
  for (const [index, [files, author, message]] of commits.entries()) {
    box
      .stage(files)
      .git("commit", "-q", `--author=${author}`, `--date=2020-01-0${index + 1}T10:00:00+0530`, "-m", message);
  }
  return box.git("format-patch", "--stdout", "-3", ...options);
}

function mail(headers: string[], body: string): string {
  const usual = ["From: =?ISO-8859-1?Q?Ren=E9?= <r@example.com>", "Date: Tue, 3 Mar 2020 10:00:00 -0800"];
  return lines(...usual, "Subject: [PATCH v2] =?UTF-8?B?w6l0w6k=?=", ...headers, "") + body;
}
const latin1 = "Content-Type: text/plain; charset=ISO-8859-1";
const body = `Caf\xe9\n---\n${creation("made")}`;

function assertSameAsAm(input: string, start = () => repository(base), env = {}): void {
  const [ours, theirs] = [start(), start()];
  theirs.must("git", ["am"], { input });
  const { status, stderr } = ours.tsapply(["--commit"], { input, env });
  assert.equal(status, 0, stderr);
  assert.equal(history(ours), history(theirs));
  assert.deepEqual(snapshot(ours), snapshot(theirs));
}

describe("--commit", () => {
  describe("makes the commits that git am makes", () => {
    forEachStore((env) => it("from a mailbox", () => assertSameAsAm(mailbox(), undefined, env)));
    const inputs: Record<string, () => string> = {
      attachments: () => mailbox("--attach"),
      "authors in the body": () => mailbox("--from=Sender <s@example.com>"),
      "a mailbox with CRLF line ends": () => crlf(mailbox()),
      Latin1: () => mail([latin1], body),
      base64: () => mail([latin1, "Content-Transfer-Encoding: base64"], `${btoa(body)}\n`),
      "quoted-printable with CRLF": () =>
        crlf(mail([latin1, "Content-Transfer-Encoding: quoted-printable"], body.replace("\xe9", "=\n=E9"))),
      "one mail with CRLF": () => crlf(mail([latin1], body)),
    };
    for (const [title, input] of Object.entries(inputs)) it(`from ${title}`, () => assertSameAsAm(input()));
    it("on an unborn branch", () => assertSameAsAm(mail([latin1], body), () => sandbox().init()));
    it("in another commit encoding", () =>
      assertSameAsAm(mail([latin1], body), () => repository().config({ "i18n.commitEncoding": "ISO-8859-1" })));
  });

  it("commits a merge's change to a CRLF file in another history, where git am fails", () => {
    const text = (edits = {}) => crlf(numbered(20, edits));
    const source = repository({ f: text() });
    source.git("checkout", "-qb", "side");
    source.commit({ f: text({ 5: "side" }) }).git("checkout", "-q", "main");
    source.commit({ other: "x\n" }).must("git", ["merge", "-q", "side", "-m", "Merge side\n\nWhy."], {
      env: { GIT_AUTHOR_NAME: "Merger", GIT_AUTHOR_DATE: "1500000000 +0200" },
    });
    const input = source.git("log", "-p", "-m", "-1", "--pretty=email", "--first-parent");
    const target = () => repository({ f: text({ 18: "ours" }) });
    assert.notEqual(target().run("git", ["am"], { input }).status, 0);
    const box = target();
    assert.equal(box.tsapply(["--commit"], { input }).status, 0);
    assert.equal(box.git("show", "HEAD:f"), text({ 5: "side", 18: "ours" }));
    const about = ["log", "-1", "--format=%an %ae %ai %B"];
    assert.equal(box.git(...about), source.git(...about));
  });

  it("commits the whole mail from a subfolder, and leaves unstaged work out", () => {
    const box = queueOf([{ one: "1\n", "sub/two": "2\n" }]).write({ "sub/": "", f: "mine\n" });
    assert.equal(box.tsapply(["--commit", "../../patches/1.patch"], { cwd: "sub" }).stdout, "Applying: Change 1\n");
    assert.equal(box.git("show", "--name-only", "--format="), "one\nsub/two\n");
  });

  it("refuses staged changes, and input with no author, before it changes anything", () => {
    const box = queueOf().write({ "../plain": creation("x"), "../empty": "" });
    const refusal = (...names: string[]) => {
      const before = [snapshot(box), history(box)];
      const { status, stderr } = box.tsapply(["--commit", ...patchFiles(1), ...names]);
      assert.deepEqual([status, snapshot(box), history(box)], [128, ...before]);
      return stderr;
    };
    assert.match(refusal("../plain"), /plain names no author/);
    assert.match(refusal("../empty"), /empty names no author/);
    box.stage({ staged: "x\n" });
    assert.match(refusal(), /without staged changes \(staged\)/);
  });

  it("passes over a cover letter with --allow-empty", () => {
    const [box, input] = [repository(base), mailbox("--cover-letter")];
    assert.equal(box.tsapply(["--commit"], { input }).status, 128);
    assert.deepEqual(outcomes(json(box, ["--commit", "--allow-empty"], { input })), [
      "skipped",
      "applied",
      "applied",
      "applied",
    ]);
  });

  it("commits only what a series still lacks", () => {
    const box = queueOf();
    box.tsapply(["--commit", ...patchFiles(1, 2)]);
    assert.equal(
      json(box, ["--commit", "--skip-applied", ...series]).patches[2].commit,
      box.git("rev-parse", "HEAD").trim(),
    );
    assert.equal(box.tsapply(["--commit", "--skip-applied", ...series]).status, 0);
    assert.deepEqual(subjects(box), ["A commit", "Change 1", "Change 2", "Change 3"]);
  });

  it("commits a mail again that was reverted", () => {
    const box = queueOf([overlapping[0]]);
    box.tsapply(["--commit", ...series]);
    box.git("revert", "--no-edit", "HEAD");
    assert.deepEqual(outcomes(json(box, ["--commit", "--skip-applied", ...series])), ["applied"]);
  });

  for (const options of [["-3"], []]) {
    it(`prints the command for a resolution, and goes on after it: ${options.join(" ")}`, () => {
      const input = mailbox();
      const reference = repository(base);
      reference.must("git", ["am"], { input });
      const box = repository(base).commit({ f: numbered(20, { 5: "mine" }) });
      const earlier = `From x Mon Sep 17 00:00:00 2001\n${mail([latin1], body)}`;
      const run = (...more: string[]) => box.tsapply(["--commit", ...options, ...more], { input: earlier + input });

      const { status, stderr } = run();
      assert.equal(status, 1);
      assert.match(stderr, /^error: stopped at <stdin>#2\n[^]*--skip-applied/m);
      assert.equal(subjects(box).at(-1), utf8("été"));
      box
        .stage({ f: numbered(20, { 5: "resolved" }) })
        .must("sh", [], { input: /^ {2}git commit .*/m.exec(stderr)?.[0] });
      assert.equal(run("--skip-applied").status, 0);
      const about = ["log", "-3", "--format=%an %ae %ai %B"];
      assert.equal(box.git(...about), reference.git(...about));
      box.commit({ later: "x\n" });
      assert.deepEqual(run("--skip-applied"), { status: 0, stdout: "", stderr: "" });
    });
  }

  it("leaves a mail's changes out if it is committed empty", () => {
    const box = queueOf([overlapping[0], { h: "h\n" }]).commit({ f: numbered(20, { 5: "mine" }) });
    const { commitCommand } = json(box, ["--commit", "-3", ...series]).patches[0];
    box.must("sh", ["-ec", `git reset --merge; ${commitCommand} --allow-empty`]);
    assert.deepEqual(outcomes(json(box, ["--commit", "-3", "--skip-applied", ...series])), ["skipped", "applied"]);
    assert.equal(box.read("f"), numbered(20, { 5: "mine" }));
  });

  it("says how to commit when git can't", () => {
    const box = queueOf().config({ "commit.gpgSign": "true", "gpg.program": "false" });
    const { status, stderr } = box.tsapply(["--commit", ...series]);
    assert.equal(status, 128);
    assert.match(stderr, /1.patch is staged, but could not be committed.*\n {2}git commit /);
  });
});
