import assert from "node:assert/strict";
import fc from "fast-check";
import { applyFilePatch, parsePatch, PatchSyntaxError } from "../../../lib";
import { cases, generation, run } from "../../support/damage-run";
import * as mailer from "../../support/mailers";
import { repository, sandbox, utf8 } from "../../support/sandbox";
import { creation, crlf, edit, lines } from "../../support/text";

const { attachment, formatted, inBase64, inFlowed, inQuotedPrintable, mail, multipart, part, withParts } = mailer;

const added = utf8(`x = 1 # café ${"and more ".repeat(9)}end`);
const fix = edit("f", "@@ -1,3 +1,3 @@", " top", "-old", `+${added}`, "   indented");
const before = { f: "top\nold\n  indented\n" };
const after = { f: `top\n${added}\n  indented\n` };
const QUOTED = "Content-Transfer-Encoding: quoted-printable";
const FLOWED = "Content-Type: text/plain; format=flowed";
const quotedPart = part(mailer.quotedPrintable(fix), QUOTED);
const noted = (what: string) => new RegExp(`^note: <stdin> is a mail ${what}.*\n$`);

describe("mail that declares its encoding", () => {
  const ATTACHED = noted("with an attachment in base64");
  cases(
    {
      "quoted-printable": { patch: inQuotedPrintable(formatted(fix)), says: noted("in quoted-printable") },
      "saved with CRLF": { patch: crlf(inQuotedPrintable(formatted(fix))), says: noted("in quoted-printable") },
      "behind a BOM": { patch: utf8("\ufeff") + inQuotedPrintable(fix).replace(/.*\n/, ""), says: /quoted-printable/ },
      "after a plain mail": { patch: mail("A cover letter\n") + inQuotedPrintable(fix), says: /quoted-printable/ },
      "format-patch output pasted into a mail": {
        patch: inQuotedPrintable(`Here:\n\n${mail(formatted(fix))}`)
          .replace(/.*\n/, "")
          .replace("=46", "F"),
        says: noted("in quoted-printable"),
      },
      "two patches pasted into a mail of a mailbox": {
        patch: inQuotedPrintable(mail(creation("g")) + mail(formatted(fix))),
        after: { ...after, g: "new\n" },
        says: noted("in quoted-printable"),
      },
      "below a subject that was wrapped": {
        patch: inQuotedPrintable(fix).replace("[PATCH] ", "[PATCH]\n"),
        says: noted("in quoted-printable"),
      },
      base64: { patch: inBase64(formatted(fix)), says: noted("in base64") },
      "base64 of CRLF text": { patch: inBase64(crlf(fix)), says: /base64, and has CRLF/ },
      "base64 with a list's footer": { patch: `${inBase64(fix)}\n_____\nThe list\n`, says: noted("in base64") },
      "flowed with DelSp": { patch: inFlowed(formatted(fix)), says: noted("in format=flowed") },
      "flowed at spaces": {
        patch: mail(fix.replace(/^ /gm, "  ").replace("more and", "more \nand"), FLOWED),
        says: noted("in format=flowed"),
      },
      "flowed in quoted-printable": {
        patch: mail(mailer.quotedPrintable(fix.replace(/^ /gm, "  ")), FLOWED, QUOTED),
        says: /quoted-printable, and is a mail in format=flowed/,
      },
      "an attachment": { patch: withParts(part("See this.\n"), attachment(fix)), says: ATTACHED },
      "beside a picture": { patch: withParts(attachment("\x89PNG\0", "image/png"), attachment(fix)), says: ATTACHED },
      "a gzip attachment": { patch: withParts(attachment(mailer.gzipped(fix), "application/gzip")), says: ATTACHED },
      "attached mails that build on one another": {
        patch: withParts(
          attachment(mail(fix)),
          attachment(mail(lines("diff --git a/f b/g", "rename from f", "rename to g"))),
        ),
        after: { g: after.f },
        says: /taken in turn/,
      },
      "a forwarded mail": {
        patch: withParts(part("Look.\n"), part(inQuotedPrintable(fix), "Content-Type: message/rfc822")),
        says: noted("in quoted-printable"),
      },
      "pasted and attached": {
        patch: withParts(part(fix.replace("  indented", "indented")), attachment(fix)),
        says: /repeats the attachment/,
      },
      "one patch pasted, and the next attached": {
        patch: withParts(part(fix), attachment(edit("f", "@@ -1,2 +1,2 @@", "-top", "+tip", ` ${added}`))),
        after: { f: after.f.replace("top", "tip") },
        says: ATTACHED,
      },
      "an archive beside the patch": {
        patch: withParts(
          part(fix),
          attachment(`old.patch\0\0\n${edit("g", "@@ -1 +1 @@", "-1", "+2")}`, "application/x-tar"),
        ),
        says: /^$/,
      },
      "text and HTML": {
        patch: mail(
          multipart("b", part(fix), part(`<pre>\n${fix}</pre>`, "Content-Type: text/html")),
          "Content-Type: multipart/alternative; boundary=b",
        ),
        says: noted("that has its text in two forms"),
      },
      ...Object.fromEntries(
        [
          'boundary*0="A";\n boundary*1="B"',
          "boundary*=us-ascii'en'%41B",
          "boundary=AB (why)",
          'x="; boundary=C"; boundary="A\\B"',
        ].map((parameters) => [
          `parts with ${JSON.stringify(parameters)}`,
          { patch: mail(multipart("AB", quotedPart), `Content-Type: multipart/mixed; ${parameters}`), says: /quoted/ },
        ]),
      ),
      "an encoding with a comment before it": {
        patch: mail(mailer.quotedPrintable(fix), "Content-Transfer-Encoding: (mine) Quoted-Printable"),
        says: /quoted/,
      },
      "an inner multipart that is never closed": {
        patch: withParts(part(`--in\n${part("Hello\n")}`, "Content-Type: multipart/mixed; boundary=in"), quotedPart),
        says: /quoted/,
      },
      "a mail in a digest": {
        patch: mail(
          multipart("d", part(inQuotedPrintable(fix).replace(/.*\n/, ""))),
          "Content-Type: multipart/digest; boundary=d",
        ),
        says: /quoted/,
      },
      "a part whose header has no empty line after it": {
        patch: withParts(`${QUOTED}\n${mailer.quotedPrintable(fix)}`),
        says: /quoted/,
      },
      "diffs before the first part and after the last": {
        patch: withParts(quotedPart).replace("\n\n", `\n\n${creation("g")}\n`) + creation("h"),
        after: { ...after, g: "new\n", h: "new\n" },
        says: /quoted/,
      },
      "an attachment inside the HTML form of the text": {
        patch: mail(
          multipart(
            "b",
            part(creation("g")),
            part(multipart("c", attachment(fix)), "Content-Type: multipart/mixed; boundary=c"),
          ),
          "Content-Type: multipart/alternative; boundary=b",
        ),
        after: { ...after, g: "new\n" },
        says: ATTACHED,
      },
      "an archive of patches, with an encoded name": {
        patch: withParts(part(fix), attachment("PK\x03\x04\0", "application/zip; name*0=patches; name*1=.zip")),
        says: /^warning: <stdin>:\d+: the attachment patches.zip is left out/,
      },
      "decoded already, with context that looks like an escape": {
        before: { f: "x=10\nold\n" },
        patch: mail(edit("f", "@@ -1,2 +1,2 @@", " x=10", "-old", "+new"), QUOTED),
        after: { f: "x=10\nnew\n" },
        says: /^$/,
      },
      "decoded already, as its signature shows": {
        patch: mail(formatted(fix.replace(added, "x=10")), QUOTED),
        after: { f: after.f.replace(added, "x=10") },
        says: /^$/,
      },
      ...Object.fromEntries(
        [
          ["8=3DFIX.4.2=019=3D65=0135=3DA=01=01", "8=FIX.4.2\x019=65\x0135=A\x01\x01"],
          ["N=08NA=08A", "N\bNA\bA"],
          ["a =3d caf=c3=a9", utf8("a = café")],
        ].map(([escaped, line]) => [
          `the rare escapes of ${escaped}`,
          {
            patch: mail(fix.replace(added, escaped), QUOTED),
            after: { f: after.f.replace(added, line) },
            says: /quoted/,
          },
        ]),
      ),
      "decoded already, with its headers kept": { patch: mail(fix, QUOTED), says: /^$/ },
      "base64 that was decoded already": { patch: mail(fix, "Content-Transfer-Encoding: base64"), says: /^$/ },
      "flowed in name only": { patch: mail(fix, FLOWED), says: /^$/ },
      "flowed in name only, with indented context": {
        before: { f: " top\nold\n" },
        patch: mail(edit("f", "@@ -1,2 +1,2 @@", "  top", "-old", "+new"), FLOWED),
        after: { f: " top\nnew\n" },
        says: /^$/,
      },
    },
    { before, after },
  );

  const long = inBase64(fix + edit("g", "@@ -0,0 +1 @@", `+${"long ".repeat(60)}`));
  cases(
    {
      "base64 with a damaged line": { patch: long.replace(/^(.{70}).{6}$/m, "$1 !"), says: /base64 at <stdin>:6/ },
      "base64 that is cut short": { patch: long.slice(0, -7), says: /corrupt base64/ },
      "the same under --repair": { patch: long.slice(0, -7), args: ["--repair"], says: /corrupt base64/ },
      "encoded parts under another boundary than the header's": {
        patch: withParts(quotedPart).replace('"=_b1"', "other"),
        says: /an encoded part has no boundary above it at <stdin>:8/,
      },
      "parts within parts without end": {
        patch: mail(
          Array.from({ length: 20 }, (_, n) => `--${n}\nContent-Type: multipart/mixed; boundary=${n + 1}\n\n`).join(""),
          "Content-Type: multipart/mixed; boundary=0",
        ),
        says: /nested too deeply/,
      },
    },
    { before, status: 128 },
  );

  it("says nothing of git's own attachments, which git applies", async () => {
    const box = repository(before).commit(after);
    const patches = ["--attach", "--inline"].map((option) => box.git("format-patch", "-1", "--stdout", option));
    for (const patch of patches) {
      assert.deepEqual(await run(box.write(before), patch), { status: 0, stdout: "", stderr: "" });
      assert.equal(box.read("f"), after.f);
    }
  });

  describe("is refused under --commit if git would get it wrong:", () => {
    const beside = (...parts: string[]) => withParts(part(`Why.\n---\n${creation("g")}`), ...parts);
    const rows = {
      "a boundary in two pieces": mail(
        multipart("AB", quotedPart),
        "Content-Type: multipart/mixed; boundary*0=A; boundary*1=B",
      ),
      "a compressed attachment": beside(attachment(mailer.gzipped(fix), "application/gzip")),
      "an archive of patches": beside(attachment("PK\x03\x04\0", "application/zip; name=patches.zip")),
      "an attached mail that is encoded itself": withParts(
        part("Look.\n"),
        attachment(inQuotedPrintable(formatted(fix))),
      ),
      "a diff after the last part": beside() + fix,
      "a mail that was decoded already": mail(formatted(fix.replace(added, "x=10")), QUOTED),
    };
    for (const [title, patch] of Object.entries(rows)) {
      it(title, async () => {
        const box = repository(before);
        const { status, stderr } = await run(box, patch, ["--commit"]);
        assert.match(stderr, /^error: git would not decode all of <stdin> rightly; apply it with --index/);
        assert.deepEqual([status, box.git("status", "--short"), box.read("f")], [128, "", before.f]);
        assert.equal((await run(box, patch, ["--index"])).status, 0);
      });
    }
  });

  it("loads the library for MIME only for mail that needs it", () => {
    const probe =
      'process.on("exit", () => console.log(Object.keys(require.cache).some((path) => /libmime/.test(path))))';
    const loads = (input: string) => {
      const box = sandbox().write({ ...before, "../probe.js": probe });
      return box.tsapply([], { input, env: { NODE_OPTIONS: `--require ${box.path("../probe.js")}` } }).stdout;
    };
    const plain = mail(formatted(fix), "Content-Type: text/plain; charset=UTF-8", "Content-Transfer-Encoding: 8bit");
    assert.deepEqual([plain, inBase64(fix)].map(loads), ["false\n", "true\n"]);
  });

  it("gives lines as the mail has them", async () => {
    const lineOf = (text: string, part: string) => text.slice(0, text.indexOf(part)).split("\n").length;
    const spaced = inQuotedPrintable(fix.replace("-1,3 +1,3", "-1,3 +1,4").replace("end\n", "end\n+space \n"), 40);
    const { stderr } = await run(sandbox().write(before), spaced);
    assert.match(stderr, new RegExp(`^<stdin>:${lineOf(spaced, "+space")}: trailing whitespace`, "m"));

    const corrupt = inQuotedPrintable(fix.replace("   indented", "?"), 40);
    const line = lineOf(corrupt, "?");
    const { stdout } = await run(sandbox().write(before), corrupt, ["--json"]);
    assert.deepEqual(JSON.parse(stdout).patches[0].error, {
      code: "corrupt",
      message: `corrupt patch at <stdin>:${line}`,
      line,
    });
    assert.throws(
      () => parsePatch(corrupt),
      (error) => error instanceof PatchSyntaxError && error.line === line,
    );
  });

  const { timeout, ...settings } = generation(400);
  it("decodes a line whose only escapes are NULs", () => {
    const patch = edit("f", "@@ -1 +1,2 @@", " top", "+\0\0");
    const result = applyFilePatch("top\n", parsePatch(inQuotedPrintable(formatted(patch)))[0]);
    assert.equal(result.ok && result.content.toString("latin1"), "top\n\0\0\n");
  });

  it("gives back any added lines, through the library", () => {
    const piece = fc.constantFrom(
      ..."a|=|=3D|=20| |\t|\xe9|\0|>|From |-- |--|--=_b1|@@ -1 +1 @@|diff --git |Subject: x".split("|"),
    );
    const text = fc.array(piece, { maxLength: 25 }).map((pieces) => pieces.join(""));
    const forms: ((body: string, width: number) => string)[] = [
      inQuotedPrintable,
      inBase64,
      (body, width) => crlf(inQuotedPrintable(body, width)),
      (body, width) => crlf(inBase64(body, width)),
      (body, width) => withParts(part("Hello\n"), attachment(inQuotedPrintable(body, width))),
    ];
    const property = fc.property(
      fc.array(text, { minLength: 1 }),
      fc.constantFrom(...forms),
      fc.integer({ min: 60, max: 76 }),
      (rows, form, width) => {
        const patch = edit("f", `@@ -1 +1,${rows.length + 1} @@`, " top", ...rows.map((row) => `+${row}`));
        const [file] = parsePatch(Buffer.from(form(formatted(patch), width), "latin1"));
        const result = applyFilePatch("top\n", file);
        assert.equal(result.ok && result.content.toString("latin1"), lines("top", ...rows));
      },
    );
    fc.assert(property, settings);
  }).timeout(timeout);

  it("joins any flowed lines, through the library", () => {
    const text = fc
      .array(fc.constantFrom("word", " ", ">", "From ", "+", "-x", "\t"), { maxLength: 25 })
      .map((all) => all.join(""));
    const property = fc.property(fc.array(text, { minLength: 1 }), fc.integer({ min: 8, max: 72 }), (rows, width) => {
      const patch = edit("f", `@@ -1 +1,${rows.length + 1} @@`, " top", ...rows.map((row) => `+${row}`));
      const result = applyFilePatch("top\n", parsePatch(inFlowed(formatted(patch), width))[0]);
      assert.equal(result.ok && result.content.toString(), lines("top", ...rows));
    });
    fc.assert(property, settings);
  }).timeout(timeout);
});
