/** A rewritten patch keeps all that wasn't diff, and every reader makes the same tree of it; or it is left alone. */
import assert from "node:assert/strict";
import { contents } from "../support/damage-run";
import { type Files, repository, sandbox } from "../support/sandbox";
import { crlf, lines, numbered } from "../support/text";
import { appliedStrictly, exits, patchesFor, treeOf } from "./in-process";

const base = { f: numbered(20), g: numbered(20) };
const shifted = { ...base, f: `top\n${base.f}` };
const change = (added: string, start = 4, name = "f") =>
  lines(
    `--- a/${name}`,
    `+++ b/${name}`,
    `@@ -${start},3 +${start},3 @@`,
    " line 4",
    "-line 5",
    `+${added}`,
    " line 6",
  );
const mail = (...headers: string[]) =>
  lines("From: A U <a@example.com>", "Date: Mon, 1 Jan 2024 00:00:00 +0000", "Subject: fix", ...headers, "");
const QP = "Content-Transfer-Encoding: quoted-printable";
const base64 = (text: string) => `${Buffer.from(text).toString("base64").replace(/.{76}/g, "$&\n")}\n`;
const multipart = (part: string) =>
  mail("MIME-Version: 1.0", "Content-Type: multipart/mixed; boundary=BB") +
  lines("--BB", "Content-Type: text/plain", "", "why", "--BB", "Content-Type: text/x-patch") +
  part +
  lines("--BB", "Content-Disposition: attachment; filename=notes.txt", "", "THE ONLY COPY", "--BB--");

async function refreshed(patch: string, args: string[] = [], tree: Files = shifted): Promise<string> {
  const box = sandbox().write({ ...tree, "../p": patch });
  await exits(box, 0, ["--refresh", ...args, "../p"]);
  return box.read("../p");
}

async function refused(patch: string, args: string[] = []): Promise<string> {
  const box = sandbox().write({ ...shifted, p: patch });
  const before = contents(box);
  const said = await exits(box, 128, ["--refresh", ...args, "p"]);
  assert.deepEqual(contents(box), before);
  return said;
}

/** What `git am` makes of f. */
function committed(mailbox: string, tree: Files = shifted): string {
  const box = repository(tree);
  box.must("git", ["am", "-q"], { input: mailbox });
  return box.read("f");
}

describe("the check of a rewritten patch", () => {
  const wanted = `top\n${numbered(20, { 5: "timeout=30" })}`;

  it("lets a quoted-printable mail through only in that encoding", async () => {
    const patch = (start: number) => `${mail(QP)}caf=C3=A9, and a long=\n line\n---\n${change("timeout=3D30", start)}`;
    assert.equal(await refreshed(patch(4)), patch(5));
    assert.equal(committed(patch(5)), wanted);
  });

  for (const options of [["--merge"], ["--commit"]]) {
    it(`has new context escaped where the old diff needed no escapes, under ${options[0]}`, async () => {
      const tree = { f: numbered(20, { 4: "timeout=30" }) };
      const box = repository(tree).write({ "../p": `${mail(QP)}why\n---\n${change("five")}` });
      await exits(box, 1, ["--refresh", ...options, "../p"]);
      await exits(box.write({ f: numbered(20, { 4: "timeout=30", 5: "five" }) }), 0, ["--continue"]);
      assert.equal(committed(box.read("../p"), tree), numbered(20, { 4: "timeout=30", 5: "five" }));
    });
  }

  it("keeps the other parts of a mail, and each part's encoding", async () => {
    for (const part of [
      (start: number) => `\n${change("timeout=30", start)}`,
      (start: number) => `${QP}\n\n${change("timeout=3D30", start)}`,
    ]) {
      assert.equal(await refreshed(multipart(part(4))), multipart(part(5)));
      assert.equal(committed(multipart(part(5))), wanted);
    }
  });

  it("leaves a mail in base64 alone, and says why unless it fits exactly", async () => {
    const patch = (start: number) => multipart(`Content-Transfer-Encoding: base64\n\n${base64(change("five", start))}`);
    assert.match(await refused(patch(4)), /cannot refresh p: its line \d+ would be lost/);
    assert.equal(await refreshed(patch(5)), patch(5));
  });

  it("refuses to drop a remark from among the lines of a quoted patch", async () => {
    const reply = change("five")
      .replace(/^(?=.)/gm, "> ")
      .replace("five\n", "five\nWhy not a digit?\n");
    assert.match(await refused(reply, ["--repair"]), /its line 7 would be lost/);
  });

  it("keeps the text between and below the files of a patch that was mended", async () => {
    const fresh = await refreshed(crlf(`Why\n${change("five")}And\n${change("five", 4, "g")}Bye\n`));
    assert.equal(fresh, `Why\r\n${change("five", 5)}And\r\n${change("five", 4, "g")}Bye\r\n`);
  });

  for (const last of ["diff of the commits 1a2b and 3c4d", "Index: see the wiki", "=".repeat(30), "=".repeat(70)]) {
    it(`keeps a description that ends in "${last.slice(0, 40)}" when the first file goes`, async () => {
      const description = `Description: fix both\n${last}\n`;
      const tree = { ...base, g: numbered(20, { 5: "five" }) };
      const fresh = await refreshed(description + change("five", 4, "g") + change("five"), ["--merge"], tree);
      assert.equal(fresh, description + change("five"));
    });
  }

  it("takes quilt's and diff's own lines away with their file", async () => {
    const above = (name: string) => lines(`Index: x/${name}`, "=".repeat(67), `diff -u a/${name} b/${name}`);
    const patch = `Why\n${above("g")}${change("five", 4, "g")}${above("f")}${change("five")}`;
    const tree = { ...base, g: numbered(20, { 5: "five" }) };
    assert.equal(await refreshed(patch, ["--merge"], tree), `Why\n${above("f")}${change("five")}`);
  });

  for (const taken of [0, 1]) {
    it(`comments out mail ${taken + 1} of a mailbox, of which nothing is left`, async () => {
      const changes = [{ g: numbered(20, { 5: "five" }) }, { f: numbered(20, { 5: "five" }) }];
      const mails = patchesFor(base, changes);
      const tree = { ...base, ...changes[taken] };
      const box = sandbox().write({ ...tree, "../p": `${mails["patches/1.patch"]}${mails["patches/2.patch"]}` });
      const said = await exits(box, 0, ["--merge", "--refresh", "../p"]);
      assert.match(said, new RegExp(`^warning: nothing is left of mail ${taken + 1} `, "m"));
      assert.match(box.read("../p"), new RegExp(`^# Subject: .*Change ${taken + 1}$`, "m"));
      assert.equal(committed(box.read("../p"), tree), changes[1].f);
      assert.deepEqual(treeOf(appliedStrictly(tree, [box.read("../p")])), treeOf(box));
    });
  }

  it("rewrites each mail of a mailbox in place under --commit", async () => {
    const mails = patchesFor(base, [{ f: numbered(20, { 5: "five" }) }, { f: numbered(20, { 5: "5" }) }]);
    const box = repository(shifted).write({ "../p": `${mails["patches/1.patch"]}${mails["patches/2.patch"]}` });
    await exits(box, 0, ["--commit", "--refresh", "../p"]);
    assert.deepEqual(treeOf(appliedStrictly(shifted, box.read("../p").split(/^(?=From \w{40})/m))), treeOf(box));
  });
});
