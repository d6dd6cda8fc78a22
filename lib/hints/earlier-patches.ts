import { b } from "../base/bytes";
import { Overlay } from "../plan/overlay";
import { failureCount } from "../plan/trial";
import { tryPatch } from "../state/examine";
import type { Adviser } from "./failure";

export const buildsOnEarlier: Adviser = async ({ bytes, setup, call }) => {
  if (call.checkedBefore.length === 0) return undefined;
  const tree = new Overlay(setup.tree, setup.repo);
  for (const patch of [...call.checkedBefore, { bytes, setupFor: () => ({ ...setup, tree }) }]) {
    const trial = await tryPatch(patch.bytes, patch.setupFor(tree));
    if (failureCount(trial) > 0) return undefined;
    if (trial.plan) await tree.lay(trial.plan, setup.plan);
  }
  const text = b`The patch builds on those before it. With --atomic, each is checked on top of the others, and it fits.`;
  return [{ code: "builds-on-earlier", text, option: b`--atomic` }];
};
