import assert from "node:assert/strict";
import { parsePatch } from "../../../lib";
import { splitMailbox } from "../../../lib/queue/mailbox";
import { cases, contents, run } from "../../support/damage-run";
import { DIFFSTAT, formatted, inQuotedPrintable, mail, SEPARATOR } from "../../support/mailers";
import { repository, sandbox } from "../../support/sandbox";
import { crlf, edit, lines } from "../../support/text";

const fix = edit("f", "@@ -1 +1 @@", "-old", "+new");
const example = edit("g", "@@ -1 +1 @@", "-old", "+new");
const message = `Try this:\n\n${example}\nIt fails.\n`;
const before = { f: "old\n", g: "old\n" };

describe("a diff in a commit message", () => {
  cases(
    {
      "is left alone": { patch: mail(formatted(fix, message)) },
      "under --repair": { patch: mail(formatted(fix.replace("+1 @@", "+1,3 @@"), message)), args: ["--repair"] },
      "when it is cut short": { patch: mail(formatted(fix, message.replace("-1 +1", "-1,7 +1,7"))) },
      "just above the dashes": { patch: mail(formatted(fix, example)) },
      "below dashes of the message's own": { patch: mail(formatted(fix, `One\n---\nTwo\n${message}`)) },
      "with remarks above the diffstat": {
        patch: mail(formatted(fix, message).replace("---\n f", "---\nv2: less\n\n f")),
      },
      "between lines of dashes": { patch: mail(formatted(fix, `Try:\n---\n${example}---\nIt fails.\n`)) },
      "with CRLF": { patch: crlf(mail(formatted(fix, message))) },
      "in quoted-printable": { patch: inQuotedPrintable(formatted(fix, message)) },
      "as a bare hunk": {
        patch: mail(formatted(fix, "@@ -1 +1 @@\n-a\n+b\n")),
        says: /has a diff in a commit message/,
      },
      "as a cover letter's interdiff": {
        patch: mail(`Hello\n\nInterdiff against v1:\n${example}-- \n2.55.0\n\n`) + mail(formatted(fix)),
        says: /^note: <stdin> has a diff of g in a cover letter: left alone\n$/,
      },
    },
    {
      before,
      after: { ...before, f: "new\n" },
      says: /^note: <stdin> has a diff of g in a commit message: left alone$/m,
    },
  );

  it("is no file of parsePatch", () => {
    assert.deepEqual(
      parsePatch(mail(formatted(fix, message))).map(({ path }) => path),
      ["f"],
    );
  });

  it("stays in the message under --commit", async () => {
    const box = repository(before);
    const { status, stderr } = await run(box, inQuotedPrintable(formatted(fix, message)), ["--commit"]);
    assert.equal(status, 0, stderr);
    assert.match(stderr, /has a diff of g in a commit message/);
    assert.equal(box.git("show", "--name-only", "--format=%B"), `Change\n\n${message}\n\nf\n`);
  });
});

describe("a sound patch that only looks like mail with a diff in its message", () => {
  const stat = ["---", " f | 2 +-", " 1 file changed"];
  const patches: Record<string, string> = {
    "a mail with no diffstat, then a patch with one": `${mail(`Why.\n---\n${example}`)}Another\n${DIFFSTAT}${fix}`,
    "the same, with a header": `${mail(`Why.\n\n${example}`)}Description: another\n${DIFFSTAT}${fix}`,
    "a diffstat after the patch": mail(`Why.\n\n${example}${fix}\n${DIFFSTAT}`),
    "no mail at all": `${message}${DIFFSTAT}${fix}`,
    "a hunk that has a diffstat": mail(`Why.\n\n${edit("p", "@@ -1,3 +1,2 @@", ...stat)}${fix}`),
    "a patch to an encoded mail": mail(
      formatted(
        edit(
          "m",
          "@@ -0,0 +1,6 @@",
          ...inQuotedPrintable("a=b")
            .split("\n")
            .map((line) => `+${line}`),
        ),
      ),
    ),
    "headers quoted in the message": mail(
      formatted(
        edit("f", "@@ -1 +1 @@", "-old", "+a=3D"),
        `It got:\n\n${inQuotedPrintable("").slice(SEPARATOR.length)}`,
      ),
    ),
    "dashes in the message": mail(formatted(fix, "One\n---\nTwo\n")),
  };
  for (const [title, input] of Object.entries(patches)) {
    it(`${title}: as git`, async () => {
      const files = { ...before, p: lines("--", "f | 2 +-", "1 file changed"), m: "" };
      const [ours, gits] = [sandbox().write(files), sandbox().write(files)];
      gits.must("git", ["apply"], { input });
      assert.deepEqual(await run(ours, input), { status: 0, stdout: "", stderr: "" });
      assert.deepEqual(contents(ours), contents(gits));
    });
  }
});

describe("splitting a mailbox", () => {
  const separators = [
    SEPARATOR,
    "From a@x Mon Sep 17 00:00:00 99\n",
    "From a@x Mon Sep 17 00:00:00 90\n",
    "From a@x Mon Sep 17 00:00 2001\n",
    "From a@x Mon Sep 17 00:00:00 +0200 2001\n",
    "From a@x Mon Sep 17 00:00:00 +0000 2001\n",
    "From a@x Mon Sep 17 00:00:00 CET 2001\n",
    "From a@x Mon Sep 17 0:0:00 2001\n",
    "From a@x Mon Sep 17 00:00:00 2001 or: so\n",
    "From a 00:00:00 91\n",
    "From ab 00:00:00 91\n",
    "From here on, at 10:30 2024 began\n",
    crlf(SEPARATOR),
  ];
  it("agrees with git mailsplit", () => {
    for (const line of separators) {
      for (const input of [`${SEPARATOR}A: b\n\n${line}text\n`, `${line}A: b\n\n${SEPARATOR}text\n`]) {
        const count = Number(sandbox().must("git", ["mailsplit", "-b", "-o."], { input }));
        assert.equal(splitMailbox(Buffer.from(input)).length, count, input);
      }
    }
  });

  it("passes over a folder's own data", () => {
    const data = `${SEPARATOR}From: Mail System Internal Data <MAILER-DAEMON@x>\n\ntext\n`;
    assert.deepEqual(splitMailbox(Buffer.from(data + mail(fix))).map(String), [mail(fix)]);
  });
});
