/** One small file and its hunks, for the tests that spell a patch out. */
import { lines, numbered } from "./text";

export const original = numbered(20);
export const patched = numbered(20, { 3: "three", 15: "fifteen" });

export const header = lines("--- a/f", "+++ b/f");
export const firstBody = lines(" line 2", "-line 3", "+three", " line 4");
export const secondBody = lines(" line 14", "-line 15", "+fifteen", " line 16");
export const first = `@@ -2,3 +2,3 @@\n${firstBody}`;
export const second = `@@ -14,3 +14,3 @@\n${secondBody}`;
export const patch = header + first + second;
