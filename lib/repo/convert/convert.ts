/*
 * convert/ does what a path's gitattributes ask for. attributes.ts finds them, merge-driver.ts acts on `merge`, and
 * this file on the rest, in git's order:
 *
 *   work tree -> clean filter -> working-tree-encoding -> line ends -> $Id$ -> repository, and back in reverse
 */
import { b, type ByteString } from "../../base/bytes";
import type { AttributeMap } from "./attributes";
import { Encoder, encodingOf } from "./encoding";
import { ConversionCache } from "./conversion-cache";
import type { Direction } from "./filter-process";
import { Filters } from "./filters";
import { collapseIdents, expandIdents } from "./ident";
import { lineEndRule, toLf, toWorkTreeEnds } from "./eol";
import type { Diagnostics } from "../diagnostics";
import type { Repository } from "../discovery/repository";

/** Converts content between its form in the work tree and in the repository. Each way undoes the other's steps. */
export class Converter {
  private readonly cache: ConversionCache;
  private readonly filters: Filters;
  private readonly encoder: Encoder;
  private byDefault: boolean | undefined;

  constructor(
    private readonly repository: Repository,
    diagnostics: Diagnostics,
  ) {
    this.cache = new ConversionCache(diagnostics);
    this.filters = new Filters(repository, this.cache);
    this.encoder = new Encoder(repository.launch, (message) => this.cache.error(message));
  }

  /** Whether a path without attributes is converted. */
  get convertsByDefault(): boolean {
    return (this.byDefault ??= lineEndRule(new Map(), this.repository.config) !== undefined);
  }

  async toRepository(path: ByteString, original: Buffer, attributes: AttributeMap, keepCrlf: boolean): Promise<Buffer> {
    const filter = attributes.get("filter");
    const encoding = encodingOf(attributes.get("working-tree-encoding"));
    const ends = keepCrlf ? undefined : lineEndRule(attributes, this.repository.config);
    let content = original;
    if (typeof filter === "string") content = await this.filter(filter, "clean", path, content);
    if (encoding && content.length > 0) content = await this.encode(encoding, "toUtf8", path, content);
    if (ends) content = toLf(content, ends);
    return attributes.get("ident") === true ? collapseIdents(content) : content;
  }

  async toWorkTree(path: ByteString, original: Buffer, attributes: AttributeMap): Promise<Buffer> {
    const filter = attributes.get("filter");
    const encoding = encodingOf(attributes.get("working-tree-encoding"));
    const ends = lineEndRule(attributes, this.repository.config);
    let content = attributes.get("ident") === true ? expandIdents(original, this.repository.settings.hash) : original;
    if (ends) content = toWorkTreeEnds(content, ends);
    if (encoding && content.length > 0) content = await this.encode(encoding, "fromUtf8", path, content);
    return typeof filter === "string" ? this.filter(filter, "smudge", path, content) : content;
  }

  close(): Promise<void> {
    return this.filters.close();
  }

  private filter(name: ByteString, direction: Direction, path: ByteString, content: Buffer): Promise<Buffer> {
    const run = (): Promise<Buffer> => this.filters.apply(name, direction, path, content);
    return this.cache.convert(b`${direction} ${name} ${path}`, content, run);
  }

  private encode(encoding: ByteString, way: "toUtf8" | "fromUtf8", path: ByteString, content: Buffer): Promise<Buffer> {
    return this.cache.convert(b`${way} ${encoding} ${path}`, content, () => this.encoder[way](path, content, encoding));
  }
}
