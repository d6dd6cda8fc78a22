import type { BigIntStats } from "node:fs";
import type { Config } from "../discovery/config";
import { statAsGit } from "../system";
import type { StatData } from "./index-listing";

const BILLION = 1_000_000_000n;

export function statData(stats: BigIntStats): StatData {
  const word = (value: bigint): number => Number(BigInt.asUintN(32, value));
  const { ctimeNs, dev, ino } = statAsGit(stats);
  return {
    ctime: word(ctimeNs / BILLION),
    ctimeNs: word(ctimeNs % BILLION),
    mtime: word(stats.mtimeNs / BILLION),
    mtimeNs: word(stats.mtimeNs % BILLION),
    dev: word(dev),
    ino: word(ino),
    uid: word(stats.uid),
    gid: word(stats.gid),
    size: word(stats.size),
  };
}

/**
 * Compares as git does by default, to the second. A git built to compare nanoseconds relies on them to notice
 * changes, so where only they differ the content has to decide.
 */
export function compareStat(recorded: StatData, actual: StatData, config: Config): "same" | "different" | "unsure" {
  const fields: (keyof StatData)[] = ["mtime", "size"];
  if (config.get("core.checkstat") !== "minimal") {
    fields.push("ino", "uid", "gid");
    if (config.flag("core.trustctime", true)) fields.push("ctime");
  }
  if (fields.some((field) => recorded[field] !== actual[field])) return "different";
  return recorded.mtimeNs === actual.mtimeNs && recorded.ctimeNs === actual.ctimeNs ? "same" : "unsure";
}
