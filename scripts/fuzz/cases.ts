import { b } from "../../lib/base/bytes";
import { headerRecord, layoutRecord, stateRecord } from "../../lib/write/journal-format";
import { fingerprint } from "../../lib/write/steps/fingerprint";
import { damagedMutant } from "./damaged";
import { mutant } from "./mutate";
import type { Random } from "./random";
import { wrappedMutant } from "./wrappers";

/** How many of the patches come in a mail or another format. `FUZZ_WRAPPED=100` is for work on the decoders. */
const WRAPPED_PERCENT = Number(process.env.FUZZ_WRAPPED ?? 35);
/** How many have damage for `--repair`. `FUZZ_DAMAGED=100` is for work on the repairs. */
const DAMAGED_PERCENT = Number(process.env.FUZZ_DAMAGED ?? (WRAPPED_PERCENT === 100 ? 0 : 20));

export interface Case {
  args: string[];
  /** The patch, or the journal. */
  input: Buffer;
  /** What a killed run left. */
  leftovers?: Record<string, string>;
  store: string;
}

/** At most one of each group. Never `--unsafe-paths`: with it, a mutant could write anywhere. */
const OPTIONS: [percent: number, choices: string[]][] = [
  [55, ["--merge", "-3", "--reject", "-3 --ours", "-3 --union"]],
  [35, ["--index", "--cached", "-N"]],
  [35, ["--repair"]],
  [20, ["--json", "-v"]],
  [15, ["-R"]],
  [15, ["--check", "--stat --summary", "--numstat --apply", "--status", "--skip-applied", "--atomic"]],
  [20, ["--whitespace=fix", "--whitespace=error", "--ignore-whitespace"]],
  [30, ["--recount", "--unidiff-zero", "-C1", "-C0", "--allow-overlap", "--inaccurate-eof", "--no-add"]],
  [8, ["-p0", "-p2", "--directory=folder", "--exclude=*o*", "--allow-empty"]],
];

/** No process has this id. */
const DEAD_RUN = ".tsapply-0-0-a";
const JOURNALS = (["begun", "staged", "placed", "committed"] as const).map(
  (state) =>
    headerRecord({ root: b`..`, index: b`index` }) +
    layoutRecord({
      steps: [
        { path: b`after`, holder: "", old: "file" },
        { path: b`folder/inner`, holder: b`folder`, old: "file", new: fingerprint(Buffer.from("inside\n")) },
        { path: b`gone`, holder: "", old: "link", new: fingerprint(Buffer.from("other\n")) },
        { path: b`fresh/inner`, holder: "", new: fingerprint(Buffer.from("new\n")) },
      ],
      folders: [b`fresh`],
      prune: [b`folder`],
    }) +
    stateRecord(state),
);

export function drawCase(patches: string[], random: Random): Case {
  const store = random.pick(["nodegit", "git"]);
  if (WRAPPED_PERCENT === 100 || DAMAGED_PERCENT === 100 || random.chance(88)) {
    const args = OPTIONS.flatMap(([percent, choices]) =>
      random.chance(percent) ? random.pick(choices).split(" ") : [],
    );
    if (random.chance(DAMAGED_PERCENT))
      return { args: random.chance(60) ? [...args, "--repair"] : args, input: damagedMutant(patches, random), store };
    return {
      args,
      input: random.chance(WRAPPED_PERCENT) ? wrappedMutant(patches, random) : mutant(patches, random),
      store,
    };
  }
  const input = mutant(JOURNALS, random);
  const leftovers = {
    [`.git/${DEAD_RUN}.journal`]: input.toString("latin1"),
    [`${DEAD_RUN}-0.old`]: "removed\n",
    [`folder/${DEAD_RUN}-1.old`]: "replaced\n",
    [`${DEAD_RUN}-2.old`]: "-> ../outside",
    [`${DEAD_RUN}-3.new`]: "new\n",
  };
  return { args: random.chance(20) ? ["--recover", "--json"] : ["--recover"], input, leftovers, store };
}
