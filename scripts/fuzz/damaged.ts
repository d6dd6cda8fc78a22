/** Patches with the damage that `--repair` undoes, mutated before or after it. */
import * as harm from "../repair-rates/damages";
import { mutant } from "./mutate";
import type { Random } from "./random";

const DAMAGES: ((patch: string, random: Random) => string)[] = [
  (patch, random) => harm.expandTabs(patch, random.pick([2, 4, 8]), random.below(3), random.chance(70)),
  harm.trimEnds,
  harm.dropBlankLines,
  harm.dedent,
  harm.doubleIndents,
  (patch, random) => harm.wrapWords(patch, random.pick([8, 30, 72])),
  (patch, random) => harm.wrapColumns(patch, random.pick([9, 61, 80])),
  harm.inLog,
  (patch) => patch.replace(/^index .*\n/gm, ""),
  (patch) => patch.replace(/^@@.*/gm, "@@"),
  (patch, random) => patch.replace(/ ([ab])\//g, random.pick([" $1\\", " $1/./", " $1/folder\\"])),
];

export function damagedMutant(patches: string[], random: Random): Buffer {
  const indented = patches.filter((patch) => patch.includes("\t"));
  let text = random.pick(random.chance(70) ? indented : patches);
  for (let left = random.pick([1, 2, 2, 3, 4]); left > 0; left--) {
    if (random.chance(25)) text = mutant([text], random).toString("latin1");
    text = random.pick(DAMAGES)(text, random);
  }
  return random.chance(35) ? mutant([text], random) : Buffer.from(text, "latin1");
}
