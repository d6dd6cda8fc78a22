import assert from "node:assert/strict";
import { constants } from "node:buffer";
import fc from "fast-check";
import { blobId } from "../../lib/base/object-id";
import { collapseIdents, expandIdents } from "../../lib/repo/convert/ident";

describe("the ident attribute", () => {
  it("changes just the keywords that its patterns describe", () => {
    const text = fc.string({ unit: fc.constantFrom("$Id", "$Id:", "$", " ", "x", "\n"), maxLength: 14 });
    const property = fc.property(text, (each) => {
      const content = Buffer.from(each);
      const expanded = () => `$Id: ${blobId(content, "sha1")} $`;
      assert.equal(collapseIdents(content).toString(), each.replace(/\$Id:[^$\n]*\$/g, "$$Id$$"));
      assert.equal(expandIdents(content, "sha1").toString(), each.replace(/\$Id(?::[^$\n]?[^$\n ]* ?)?\$/g, expanded));
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });

  it("works on a file that is longer than any string", () => {
    const content = Buffer.alloc(constants.MAX_STRING_LENGTH + 100);
    content.write("$Id: 1 $", content.length - 8);
    const collapsed = collapseIdents(content);
    assert.deepEqual([collapsed.length, collapsed.subarray(-4).toString()], [content.length - 4, "$Id$"]);
  });
});
