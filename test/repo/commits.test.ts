/** `--commit` against `git am`. */
import assert from "node:assert/strict";
import { repository, type Sandbox, sandbox } from "../support/sandbox";
import { creation, lines } from "../support/text";

const mail = (author = "A", subject = "Add n") =>
  lines(`From: ${author} <a@example.com>`, "Date: Tue, 14 Nov 2023 22:13:20 +0000", "Message-ID: <1@example.com>") +
  lines(`Subject: ${subject}`, "", "Text.", "---") +
  creation("n");

/** Returns the commit, which both must make alike. `script` runs `git "$@"`. */
function sameAsAm(build: () => Sandbox, input = mail(), script = 'git "$@"'): string {
  const [expected, actual] = [["am"], ["tsapply", "--commit"]].map((command) => {
    const box = build();
    box.must("sh", ["-c", script, "sh", ...command], { input });
    return [box.git("cat-file", "commit", "HEAD"), box.run("git", ["rev-parse", "-q", "--verify", "ORIG_HEAD"]).stdout];
  });
  assert.deepEqual(actual, expected);
  return actual.join("ORIG_HEAD ");
}

describe("--commit, as git am", () => {
  it("adds the Message-ID under am.messageId", () => {
    assert.match(
      sameAsAm(() => repository().config({ "am.messageId": "true" })),
      /^Message-I[dD]: <1@example.com>$/m,
    );
  });

  it("makes a commit with no message of a mail that has none", () => {
    const commit = sameAsAm(() => repository(), mail("A", "[PATCH]").replace("Text.\n", ""));
    assert.match(commit, /^committer .*\n\nORIG_HEAD/m);
  });

  it("names a mail that has no subject by its first line", () => {
    const input = mail().replace("Subject: Add n\n", "");
    assert.equal(
      repository().tsapply(["--commit"], { input }).stdout,
      repository().run("git", ["am"], { input }).stdout,
    );
  });

  it("but refuses a file with the mode of a folder, which would spoil the index", () => {
    const box = repository({ f: "f\n" });
    const { status, stderr } = box.tsapply(["--commit"], { input: mail().replace("100644", "040000") });
    assert.deepEqual([status, box.git("status", "--short")], [128, ""]);
    assert.match(stderr, /mode of a folder/);
  });

  it("but names a mail that was amended since its commit, which a second run passes over", () => {
    const box = repository({ f: "f\n" });
    const again = (input: string) => box.tsapply(["--commit", "--skip-applied"], { input }).stderr;
    again(mail());
    assert.doesNotMatch(again(mail()), /warning/);
    const warning = `warning: <stdin> is passed over, since it was committed as ${box.git("rev-parse", "HEAD").trim()};`;
    assert.ok(again(mail().replace("+new", "+newer")).includes(warning));
  });

  it("leaves ORIG_HEAD at the commit before", () => {
    assert.match(sameAsAm(repository), /^parent (\w+)$[^]*ORIG_HEAD \1$/m);
  });

  it("leaves no ORIG_HEAD on a new branch", () => {
    const orphaned = () => {
      const box = repository();
      box.must("sh", ["-c", "git update-ref ORIG_HEAD HEAD && git checkout -q --orphan new"]);
      return box;
    };
    assert.match(sameAsAm(orphaned), /ORIG_HEAD $/);
  });

  it("keeps names that are not UTF-8", () => {
    const commit = sameAsAm(
      () => repository().config({ "i18n.commitEncoding": "ISO-8859-1" }),
      mail("=?ISO-8859-1?Q?Ren=E9?=", "=?ISO-8859-1?Q?Caf=E9?="),
      `GIT_COMMITTER_NAME="$(printf 'J\\366rg')" git "$@"`,
    );
    assert.match(commit, /^author Ren\xe9 <.*\ncommitter J\xf6rg <[^]*^Caf\xe9$/m);
  });

  it("needs no TMPDIR", () => {
    assert.match(
      sameAsAm(() => sandbox().init(), mail(), 'TMPDIR=$PWD/none git "$@"'),
      /^Add n$/m,
    );
  });
});
