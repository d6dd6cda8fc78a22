import { b } from "../../base/bytes";
import type { Adviser } from "../failure";
import { wouldMisindent } from "./whitespace";

/** An option that changes how hunks find their place. */
export const otherFitting: Adviser = async (failure) => {
  const hunks = failure.failedFiles.flatMap(({ file }) => file.hunks);
  const hasNoContext = hunks.length > 0 && hunks.every(({ leading, trailing }) => leading + trailing === 0);
  if (hasNoContext && (await failure.fitsWith("unidiffZero"))) {
    const text = b`The patch has no context: it applies with --unidiff-zero.`;
    return [{ code: "unidiff-zero", text, option: b`--unidiff-zero` }];
  }
  for (const [difference, key, code] of [
    ["whitespace", "ignoreWhitespace", "ignore-whitespace"],
    ["none", "allowOverlap", "allow-overlap"],
  ] as const) {
    if (difference === "whitespace" && failure.failedFiles.some(wouldMisindent)) continue;
    if ((await failure.differsIn(difference)) && (await failure.fitsWith(key)))
      return [{ code, text: b`The patch applies with --${code}.`, option: b`--${code}` }];
  }
  return undefined;
};
