/*
 * Random switches, edits, resets, reinstalls, upgrades and saves, against a model in which a file is a list of lines, and
 * a patch or an edit is a new text for some of them. `SYNC_SEED` chooses other runs, and `SYNC_RUNS` their number.
 */
import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { run } from "../support/damage-run";
import { type Files, type Sandbox } from "../support/sandbox";
import { creation } from "../support/text";
import { diff, exits, F, filesOf, G, patchedByGit, refuses, reinstall, save, setSeries } from "./support";
import { SYNC, text, TREES } from "./support";

/** New texts by "<file>:<line>". Only even lines change: git's merge takes changes on adjacent lines for a conflict. */
type Changes = Record<string, string>;
type Patch = { name: string; changes: Changes; creates?: string };

const SPOTS = [F, G].flatMap((name) => [4, 6, 10, 12, 16, 20, 22, 26].map((line) => `${name}:${line}`));

function render(...layers: Changes[]): Record<string, string> {
  const all = Object.entries(Object.assign({}, ...layers) as Changes);
  const editsOf = (name: string) =>
    all.flatMap(([spot, line]) => (spot.startsWith(name) ? [[spot.split(":")[1], line]] : []));
  return Object.fromEntries([F, G].map((name) => [name, text(Object.fromEntries(editsOf(name)))]));
}

class Model {
  upstream: Changes = {};
  series: Patch[] = [];
  edits: Changes = {};
  /** Edits of untracked files that no patch had touched. Nothing tells them from upstream's lines. */
  private unseen: string[] = [];
  private words = 0;

  constructor(
    readonly box: Sandbox,
    readonly isTracked: boolean,
  ) {}

  word = (kind: string) => `${kind} ${++this.words}`;
  ownerOf = (spot: string) => this.series.findLastIndex(({ changes }) => spot in changes);

  files(...more: Changes[]): Files {
    const created = this.series.flatMap(({ creates }) => (creates ? [[creates, "new\n"]] : []));
    return {
      ...render(this.upstream, ...this.series.map(({ changes }) => changes), ...more),
      ...Object.fromEntries(created),
    };
  }

  /** Writes each patch against those before it, as a branch would have them. */
  writeSeries(): void {
    const patches = this.series.map(({ name, changes, creates }, index) => {
      const below = [this.upstream, ...this.series.slice(0, index).map((patch) => patch.changes)];
      const [before, after] = [render(...below), render(...below, changes)];
      return [
        name,
        [F, G].map((file) => diff(file, before[file], after[file])).join("") + (creates ? creation(creates) : ""),
      ];
    });
    setSeries(this.box, Object.fromEntries(patches));
  }

  async sync(): Promise<void> {
    await exits(this.box, 0, SYNC);
    assert.deepEqual(filesOf(this.box), filesOf(TREES.plain(this.files(this.edits))));
  }

  /** Such an edit in a patch's context stops the run, unless the record has the file from an earlier patch. */
  async needsUnseenLine(): Promise<boolean> {
    const neighbours = (spot: string) => [-2, 2].map((step) => spot.replace(/\d+$/, (line) => String(+line + step)));
    const isContext = this.unseen.some(
      (spot) => spot in this.edits && neighbours(spot).some((each) => this.ownerOf(each) >= 0),
    );
    return isContext && (await run(this.box, "", [...SYNC, "--check"])).status === 1;
  }

  /** A new patch on an edited line must stop the run. The branch is then left again. */
  async switchTo(series: Patch[]): Promise<void> {
    const old = this.series;
    this.series = series;
    this.writeSeries();
    if (Object.keys(this.edits).some((spot) => this.ownerOf(spot) >= 0) || (await this.needsUnseenLine())) {
      await refuses(this.box, SYNC, /your edit clashes|patch does not apply/);
      this.series = old;
      this.writeSeries();
    }
    await this.sync();
  }

  /** An edit of a patch's own line stops `--sync` until it is saved, which an earlier patch can't take. */
  async edit(spot: string, pick: number): Promise<void> {
    const owner = this.ownerOf(spot);
    this.edits[spot] = this.word("edit");
    const [name] = spot.split(":");
    fs.writeFileSync(this.box.path(name), this.files(this.edits)[name] as string);
    const isKnown =
      this.isTracked || this.series.some(({ changes }) => Object.keys(changes).some((each) => each.startsWith(name)));
    this.unseen = [...this.unseen.filter((each) => each !== spot), ...(isKnown ? [] : [spot])];
    if (owner < 0) return isKnown && pick % 2 ? undefined : this.sync();
    await refuses(this.box, SYNC, new RegExp(`${name}: your edit clashes with ${this.series[owner].name}\n`));
    if (owner > 0) await refuses(this.box, this.saveArguments(this.series[0].name), /belong to/);
    await this.save(owner + (pick % (this.series.length - owner + 1)));
  }

  saveArguments(name: string): string[] {
    const copy = Object.entries(render(this.upstream)).map(([file, content]) => [`../home/clean/${file}`, content]);
    this.box.write(Object.fromEntries(copy));
    return this.isTracked ? save(name) : save(name, "--base", "../home/clean");
  }

  async save(index: number): Promise<void> {
    if (Object.keys(this.edits).length === 0) return;
    const patch = this.series[index] ?? { name: this.word("saved").replace(" ", "-"), changes: {} };
    await exits(this.box, 0, this.saveArguments(patch.name));
    this.series = [...this.series];
    this.series[index] = { ...patch, changes: { ...patch.changes, ...this.edits } };
    this.edits = {};
    assert.deepEqual(patchedByGit(this.box, render(this.upstream)), filesOf(this.box));
    await this.sync();
  }

  /** The user throws the edits away, by git or by a package manager. `taken` is what a new release changes. */
  async reset(taken?: Changes): Promise<void> {
    this.edits = {};
    Object.assign(this.upstream, taken);
    if (!this.isTracked) reinstall(this.box, render(this.upstream));
    else if (taken) this.box.write(render(this.upstream)).git("commit", "-q", "--allow-empty", "-m", "new", F, G);
    else this.box.git("reset", "-q", "--hard");
    this.writeSeries();
    await this.sync();
  }

  async take([kind, one, other]: [string, number, number]): Promise<void> {
    const { series } = this;
    const spot = SPOTS[one % SPOTS.length];
    const chosen = series.at(other % series.length);
    const rest = series.filter((patch) => patch !== chosen);
    const name = this.word("patch").replace(" ", "-");
    const changes = { [spot]: this.word("patched") };
    if (kind === "add")
      return this.switchTo([...series, { name, changes, creates: other % 3 ? undefined : `pkg/${name}/n` }]);
    if (kind === "edit") return this.edit(spot, other);
    if (kind === "save") return this.save(other % (series.length + 1));
    if (kind === "reset") return this.reset();
    if (kind === "upgrade") return this.reset({ [spot]: this.word("upstream") });
    if (!chosen) return undefined;
    if (kind === "drop") return this.switchTo(rest);
    if (kind === "reorder") return this.switchTo(rest.toSpliced(one % series.length, 0, chosen));
    if (kind === "change")
      return this.switchTo(series.map((patch) => (patch === chosen ? { ...patch, changes } : patch)));
    // Upstream takes the patch's lines, and it leaves the series.
    this.series = rest;
    return this.reset(chosen.changes);
  }
}

const KINDS = "add add add edit edit edit save reset upgrade drop reorder change take".split(" ");

describe("--sync and --save against a model", () => {
  for (const [kind, make] of Object.entries(TREES)) {
    it(`lose no edit and leave no patch behind, where the files are ${kind}`, () =>
      fc.assert(
        fc.asyncProperty(
          fc.array(fc.tuple(fc.constantFrom(...KINDS), fc.nat(999), fc.nat(999)), { minLength: 20, maxLength: 30 }),
          async (steps) => {
            const model = new Model(make(), kind === "tracked");
            for (const step of steps) await model.take(step);
            await model.switchTo([]);
          },
        ),
        { seed: Number(process.env.SYNC_SEED ?? 1), numRuns: Number(process.env.SYNC_RUNS ?? 6), endOnFailure: true },
      ));
  }
});
