import assert from "node:assert/strict";
import fs from "node:fs";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { type Files, type Result, type Sandbox, sandbox } from "../support/sandbox";
import { type Change, change } from "./changes";
import { damages } from "./damages";
import { generation, run } from "../support/damage-run";

type Verdict = "recovered" | "refused" | "warned" | "another sound patch";
type Tally = Record<Verdict, number>;

const names = Object.keys(damages);
const combination = fc
  .uniqueArray(fc.constantFrom(...names), { minLength: 2, maxLength: 4, selector: (name) => damages[name].stage })
  .map((chosen) => names.filter((name) => chosen.includes(name)));

/** A tree that can be put back and compared without starting a process. */
class Tree {
  constructor(readonly box: Sandbox) {}

  reset(files: Files): this {
    for (const name of fs.readdirSync(this.box.dir)) if (name !== ".git") this.box.write({ [name]: null });
    this.box.write(files);
    return this;
  }

  read(): Record<string, string> {
    const entries = fs.readdirSync(this.box.dir, { recursive: true, encoding: "utf8" }).flatMap((name) => {
      const stat = fs.statSync(this.box.path(name));
      return stat.isFile() ? [[name, `${stat.mode & 0o100 ? "executable" : "plain"} ${this.box.read(name)}`]] : [];
    });
    return Object.fromEntries(entries);
  }
}

/** Gives the way to make the change's patch with any options. */
function differ(maker: Tree, { before, after }: Change): (options: string[]) => string {
  const [from, to] = [before, after].map((files) => maker.reset(files).box.stage().git("write-tree").trim());
  const made = new Map<string, string>();
  return (options) => {
    const patch = made.get(options.join()) ?? maker.box.git("diff", "--binary", "-M", ...options, from, to);
    made.set(options.join(), patch);
    return patch;
  };
}

function damaged(diff: (options: string[]) => string, kinds: string[], dice: number[]): string {
  let rolled = 0;
  const pick = (limit: number) => dice[rolled++ % dice.length] % limit;
  const made = diff(kinds.flatMap((kind) => damages[kind].diffOptions ?? []));
  return kinds.reduce((patch, kind) => damages[kind].inflict?.(patch, pick) ?? patch, made);
}

const withoutCrs = (tree: Record<string, string>) => JSON.stringify(tree).replaceAll("\\r", "");

describe("generated patches, damaged", () => {
  const { timeout, ...settings } = generation(14);

  it("give the clean patch's result, or say what is wrong", async () => {
    const [maker, tree] = [new Tree(sandbox().init()), new Tree(sandbox())];
    const tallies: Record<string, Tally> = {};

    async function judge(from: Files, to: Files, patch: string, args: string[], kinds: string[]): Promise<Verdict> {
      const wanted = tree.reset(to).read();
      const untouched = tree.reset(from).read();
      const result: Result = await run(tree.box, patch, args);
      const got = tree.read();
      const story = `${kinds.join(" + ")} ${args.join(" ")}\n${JSON.stringify(patch)}\n${result.stderr}`;
      if (result.status !== 0) {
        assert.deepEqual(got, untouched, story);
        assert.match(result.stderr, /^(hint: |error: cannot repair )/m, story);
        if (result.stderr.includes("applies with --repair"))
          assert.equal((await run(tree.box, patch, [...args, "--repair"])).status, 0, story);
        return "refused";
      }
      if (isDeepStrictEqual(got, wanted)) return "recovered";
      if (/^(warning: .*(--repair|index line)|hint: .*-p0)/m.test(result.stderr)) return "warned";
      // Without ids, nothing is left to show whether the CRs of a new file were its own.
      const crsLost = kinds.includes("no index lines") && withoutCrs(got) === withoutCrs(wanted);
      if (crsLost && /^note: .*has CR(LF)? line ends/m.test(result.stderr)) return "warned";
      // Damage can make another patch that is perfectly sound: one that creates files elsewhere, or fits at line 1.
      const onlyCreates = Object.entries(untouched).every(([name, entry]) => got[name] === entry);
      const isSound = (kinds.includes("long prefix") && onlyCreates) || kinds.includes("wrong line numbers");
      assert.ok(isSound, `another result, unannounced: ${story}`);
      return "another sound patch";
    }

    const dice = fc.array(fc.nat(5), { minLength: 23, maxLength: 23 });
    const combinations = fc.array(combination, { minLength: 8, maxLength: 8 });
    const property = fc.asyncProperty(
      change,
      combinations,
      dice,
      fc.boolean(),
      async (pair, several, rolls, reverse) => {
        const diff = differ(maker, pair);
        fc.pre(diff([]) !== "");
        const [from, to] = reverse ? [pair.after, pair.before] : [pair.before, pair.after];
        const direction = reverse ? ["-R"] : [];
        await run(tree.reset(from).box, diff([]), direction);
        // git can't undo everything, a rename with a change of mode for one.
        fc.pre(isDeepStrictEqual(tree.read(), tree.reset(to).read()));

        for (const kinds of [...names.map((name) => [name]), ...several]) {
          const patch = damaged(diff, kinds, rolls);
          if (patch === diff([])) continue;
          let verdict = await judge(from, to, patch, direction, kinds);
          const endsUnchecked = kinds.includes("no last newline") && /\n\+[^\n]*\n$/.test(diff([]));
          const needsRepair = endsUnchecked || kinds.some((kind) => damages[kind].needsRepair);
          const row = kinds.length === 1 ? kinds[0] : `combined, ${needsRepair ? "for --repair" : "with no option"}`;
          if (needsRepair || verdict !== "recovered") {
            const repaired = await judge(from, to, patch, [...direction, "--repair"], kinds);
            if (needsRepair) verdict = repaired;
          }
          (tallies[row] ??= { recovered: 0, refused: 0, warned: 0, "another sound patch": 0 })[verdict]++;
        }
      },
    );
    await fc.assert(property, { ...settings, endOnFailure: true });

    if (process.env.DAMAGE_RUNS) console.table(tallies);
    assert.equal(Object.keys(tallies).length, names.length + 2);
    for (const [row, tally] of Object.entries(tallies)) {
      const total = Object.values(tally).reduce((sum, count) => sum + count);
      assert.ok(tally.recovered >= total * 0.75, `${row}: ${JSON.stringify(tally)}`);
    }
  }).timeout(timeout);
});
