/**
 * Measures the hint "probably applied". Debian's queues are carried to the next suite's upstream, and each patch that
 * stops is looked up in that suite's own queue, to see whether its maintainer dropped it or kept it.
 *
 *   tsx scripts/accuracy/probably-applied.ts [<set> | <source package>...]
 *
 * Exits with 1 unless the hint is given at 45% of the dropped patches, and at no more than 1 in 50 of the kept.
 */
import { reportFailure } from "../process";
import { CORPORA } from "./corpus";
import { CACHE } from "./load";
import { stopsOf } from "./stops";

async function main(names: string[]): Promise<void> {
  const table = { dropped: { stops: 0, hinted: 0 }, kept: { stops: 0, hinted: 0 } };
  const queues = new Set<string>();
  for (const source of names.flatMap((name) => CORPORA[name]?.queues ?? name)) {
    for await (const { queue, name, result, wasDropped } of stopsOf(source, CACHE)) {
      const isHinted = result.patches[0].hints.some(({ code }) => code === "probably-applied");
      const row = wasDropped ? table.dropped : table.kept;
      queues.add(queue);
      row.stops++;
      row.hinted += Number(isHinted);
      if (isHinted && !wasDropped) console.log(`kept, but hinted at: ${queue} ${name}`);
    }
  }
  console.table(table);
  console.log(`${queues.size} queues had a stop.`);
  const { dropped, kept } = table;
  if (queues.size === 0 || dropped.hinted < dropped.stops * 0.45 || kept.hinted * 50 > kept.stops) process.exitCode = 1;
}

main(process.argv.length > 2 ? process.argv.slice(2) : ["held-out"]).catch(reportFailure);
