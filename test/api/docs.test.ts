import assert from "node:assert/strict";
import path from "node:path";
import { examplesIn, project } from "../queue/examples";
import { binFolder } from "../support/sandbox";

describe("docs/library.md", () => {
  const examples = examplesIn("library.md");
  for (const [index, { heading, language, code }] of examples.entries()) {
    if (language !== "js") continue;
    it(heading, () => {
      const box = project().write({
        "../node_modules/git-tsapply": { link: path.dirname(binFolder) },
        "../example.mjs": code,
      });
      const printed = box.must("node", ["../example.mjs"]);
      const shown = examples[index + 1];
      const read = (text: string): unknown => (shown.language === "json" ? JSON.parse(text) : text);
      assert.deepEqual(read(printed), read(shown.code));
    });
  }
});
