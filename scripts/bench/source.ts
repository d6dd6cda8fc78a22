/** Seeded text that looks like source code: indented, mostly distinct lines, with braces and blank lines repeating. */

const WORDS = (
  "buffer count cursor depth entry error field frame handler index item key label length limit message name node " +
  "offset options parent path queue range reader result scope size source state target token type value width"
).split(" ");

export class Source {
  constructor(private state: number) {}

  /** A whole number from `low` to `high`, both included. */
  between(low: number, high: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return low + Math.floor((this.state / 2 ** 32) * (high - low + 1));
  }

  word(): string {
    return WORDS[this.between(0, WORDS.length - 1)];
  }

  /** Lines without their newlines. Any three in a row hold a distinct one, so a hunk fits in one place only. */
  lines(count: number): string[] {
    return Array.from({ length: count }, (_, at) => {
      const indent = "  ".repeat(this.between(0, 3));
      const common = at % 3 !== 0 && at !== count - 1 && this.between(0, 2) === 0;
      return common ? ["", `${indent}}`, `${indent}});`][this.between(0, 2)] : indent + this.statement();
    });
  }

  /** The path of the `number`th file of a project that has about 25 files in a folder. */
  path(number: number): string {
    return `packages/p${Math.floor(number / 500)}/src/m${Math.floor(number / 25) % 20}/${this.word()}-${number}.ts`;
  }

  private statement(): string {
    const name = `${this.word()}${this.between(0, 99999)}`;
    const [first, second] = [this.word(), this.word()];
    return [
      `const ${name} = ${first}.${second}(options);`,
      `if (${name} > ${first}.${second}) {`,
      `return ${first}(${name}, ${second});`,
      `// The ${first} of ${name} is kept in its ${second}.`,
    ][this.between(0, 3)];
  }
}
