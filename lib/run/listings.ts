import type { FilePatch } from "../patch/model";
import { fakeAncestor } from "../plan/fake-ancestor";
import { inOrder } from "../plan/select";
import { Listing } from "../report/listing";
import { b, fromText } from "../base/bytes";
import { Fatal } from "../base/errors";
import { joinPath } from "../base/paths";
import { writeFakeAncestor } from "../write/fake-ancestor";
import type { Trial, TrialSetup } from "../plan/trial";
import type { Run } from "./run";

/** `--stat`, `--numstat`, `--summary` and `--build-fake-ancestor`: what describes a patch rather than applies it. */
export class Listings {
  private readonly listing: Listing;

  constructor(private readonly run: Run) {
    this.listing = new Listing(run.quotesHighBytes);
  }

  /** A patch that is not `shown`, such as one with conflicts, still widens the columns for those after it. */
  async add({ selected, plan }: Trial, setup: TrialSetup, shown: boolean, isLast: boolean): Promise<void> {
    const { listing } = this;
    const { transcript, workspace, options } = this.run;
    const { stat, numstat, summary, nulTerminated = false, buildFakeAncestor } = options.given;
    if (!stat && !numstat && !summary && buildFakeAncestor === undefined) return;
    const files = (plan?.files ?? inOrder(selected, setup.plan.reverse)).map(({ file }) => file);
    listing.measure(files);
    if (!shown) return;
    if (buildFakeAncestor !== undefined && selected.length > 0) {
      const entries = await fakeAncestor(files, workspace.disk, workspace);
      if (!workspace.stores) throw new Fatal(b`'--build-fake-ancestor' outside a repository`);
      const file = joinPath(workspace.repository.cwd, fromText(buildFakeAncestor));
      await writeFakeAncestor(file, entries, workspace.stores, workspace.settings.hash);
    }
    if (transcript.display.verbosity === "quiet") return;
    // git lists a patch once it has written it.
    const ifWritten = isLast && !options.isQueue && this.run.unwritten.size > 0;
    if (stat) transcript.output(listing.stat(files), ifWritten);
    if (numstat) transcript.output(listing.numstat(files, nulTerminated), ifWritten);
    // With neither core.fileMode nor the index, git knows no mode for a file that a traditional diff deletes.
    const knowsModes = workspace.settings.fileMode || setup.plan.index;
    const asGitSees = (file: FilePatch): FilePatch =>
      knowsModes || file.format === "git" || file.deletes === false ? file : { ...file, oldMode: 0 };
    if (summary) transcript.output(listing.summary(files.map(asGitSees)), ifWritten);
  }
}
