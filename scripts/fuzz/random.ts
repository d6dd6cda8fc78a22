import { createHash } from "node:crypto";

/** Choices that depend on nothing but a label, so that one case can be run again alone. */
export class Random {
  private drawn = 0;

  constructor(private readonly label: string) {}

  below(limit: number): number {
    return createHash("sha1").update(`${this.label} ${this.drawn++}`).digest().readUInt32BE() % Math.max(1, limit);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}
