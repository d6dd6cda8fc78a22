import assert from "node:assert/strict";
import { apply, applyFilePatch, parsePatch } from "../../lib";
import { repository, sandbox, utf8 } from "../support/sandbox";
import { crlf, edit, numbered } from "../support/text";

const change = (name = "f") => edit(name, "@@ -2,3 +2,3 @@", " line 2", "-line 3", "+three", " line 4");

describe("the library, like the command,", () => {
  it("undoes PowerShell's code page", () => {
    const patch = repository({ f: "tea\n" }).makePatch({ f: utf8("café\n") });
    const saved = Buffer.from(`\ufeff${crlf(patch.replace("\xc3\xa9", "├⌐"))}`, "utf16le");
    const result = applyFilePatch("tea\n", parsePatch(saved)[0]);
    assert.equal(result.ok && result.content.toString(), "café\n");
    assert.ok(result.repairs.includes("the patch went through code page 437"));
  });

  it("warns where the ids show that damage could not be undone", () => {
    const patch = repository({ f: "tea\n" }).makePatch({ f: utf8("茶\n") });
    const saved = Buffer.from(`\ufeff${patch.replace(utf8("茶"), "???")}`, "utf16le");
    assert.match(applyFilePatch("tea\n", parsePatch(saved)[0]).warnings[0], /not the result that its index line names/);
  });

  it("gives hints, with the option that helps", async () => {
    const box = sandbox().write({ "sub/f": numbered(5) });
    const [{ hints }] = (await apply(change(), { cwd: box.dir, env: box.env })).patches;
    assert.deepEqual(
      hints.map(({ code, option }) => [code, option]),
      [["directory", "--directory=sub"]],
    );
    assert.equal(applyFilePatch(numbered(5, { 3: "3" }), parsePatch(change())[0]).hints[0].code, "near-miss");
  });

  it("gives the hint of an error that ends the run", async () => {
    const box = sandbox().write({ "patches/": "" });
    const { exitCode, hints } = await apply([], { cwd: box.dir, env: box.env, series: "patches" });
    assert.deepEqual([exitCode, hints?.[0].code], [128, "folder-for-series"]);
  });

  it("names the .rej file, even one that had to take another name", async () => {
    const box = sandbox().write({ f: "other\n", g: "other\n", "g.rej/": "" });
    const rejectPath = async (name: string, option: object) =>
      (await apply(change(name), { cwd: box.dir, env: box.env, ...option })).patches[0].files[0].rejectPath;
    assert.equal(await rejectPath("f", { reject: true }), "f.rej");
    assert.equal(await rejectPath("g", { merge: true }), "g.1.rej");
    assert.match(box.read("g.1.rej"), /^\+three$/m);
  });

  it("reports a filter that failed, once", async () => {
    const box = repository({ f: numbered(5), ".gitattributes": "f filter=x\n" }).config({ "filter.x.clean": "false" });
    const { ok, patches } = await apply(change(), { cwd: box.dir, env: box.env });
    assert.ok(ok);
    assert.equal(patches[0].warnings.filter((text) => text === "external filter 'false' failed").length, 1);
  });

  it("has read the caller's buffer by the time that it returns its promise", async () => {
    const box = sandbox().write({ f: numbered(5) });
    const bytes = Buffer.from(change());
    const pending = apply(bytes, { cwd: box.dir, env: box.env });
    bytes.fill(0);
    assert.ok((await pending).ok);
    assert.equal(box.read("f"), numbered(5, { 3: "three" }));
  });
});
