/** Weighted choices. Each shrinks towards its first, plainest alternative. */
import fc from "fast-check";

export type ValueOf<A> = A extends fc.Arbitrary<infer T> ? T : never;

export function weighted<T>(...choices: [number, fc.Arbitrary<T>][]): fc.Arbitrary<T> {
  return fc.oneof({ withCrossShrink: true }, ...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
}

/** One of the keys, by its weight. */
export function oneKey<K extends string>(weights: Record<K, number>): fc.Arbitrary<K> {
  return weighted(
    ...Object.entries<number>(weights).map(([key, weight]): [number, fc.Arbitrary<K>] => [
      weight,
      fc.constant(key as K),
    ]),
  );
}

/** One of the values in `percent` cases of a hundred, and otherwise `undefined`. */
export function sometimes<T>(percent: number, ...values: T[]): fc.Arbitrary<T | undefined> {
  return weighted<T | undefined>([100 - percent, fc.constant(undefined)], [percent, fc.constantFrom(...values)]);
}

export const flag = (percent: number) => sometimes(percent, true);

export const listOf = <T>(item: fc.Arbitrary<T>, minLength: number, maxLength: number) =>
  fc.array(item, { minLength, maxLength, size: "max" });

/** The values that were drawn, out of several that each may be. */
export const someOf = <T>(...items: fc.Arbitrary<T | undefined>[]) =>
  fc.tuple(...items).map((drawn) => drawn.filter((item) => item !== undefined) as T[]);

/** A number that stands for an item of a list that does not exist yet. */
export const choice = fc.nat(9999);
export const chosen = <T>(items: T[], number: number) => items[number % items.length];
