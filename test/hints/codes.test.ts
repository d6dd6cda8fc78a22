import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";

const read = (name: string) => fs.readFileSync(path.join(__dirname, "../..", name), "utf8");

describe("the hints' codes", () => {
  it("are all in docs/library.md", () => {
    const files = fs.readdirSync(path.join(__dirname, "../../lib/hints"), { recursive: true, encoding: "utf8" });
    const source = files.flatMap((name) => (name.endsWith(".ts") ? read(`lib/hints/${name}`) : [])).join("");
    // A code is given where the hint is made, or is a key in a table of texts.
    const codes = [...source.matchAll(/code: "([\w-]+)"|^ {2}"([\w-]+)": (?:\(|b`)/gm)].map(
      ([, made, key]) => made ?? key,
    );
    const listed = /### Hint codes[^]*?\n### /.exec(read("docs/library.md"))?.[0] ?? "";
    assert.ok(codes.length > 40);
    assert.deepEqual(
      codes.filter((code) => !listed.includes(`\`${code}\``)),
      [],
    );
  });
});
