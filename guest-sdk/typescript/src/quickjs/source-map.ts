import { natives } from "./natives.js";
import { relative } from "./paths.js";

export interface SourceMapJson {
  sources: string[];
  mappings: string;
}

/** The integers of one mapping. */
const LINE = 0;
const COLUMN = 1;
const SOURCE = 2;
const SOURCE_LINE = 3;
const WIDTH = 4;

/** Where each part of the bundle came from. */
export class SourceMap {
  readonly #sources: string[];
  readonly #mappings: Int32Array;

  /**
   * @param folder The bundle's folder, from which the map's paths start.
   * @param root The app's root, from which they are shown.
   */
  constructor(
    json: SourceMapJson,
    private readonly folder: string,
    private readonly root: string,
  ) {
    this.#sources = json.sources;
    this.#mappings = new Int32Array(natives.decodeMappings(json.mappings));
  }

  /** `FILE:LINE`, unless the bundler wrote that line itself. Lines and columns count from 1. */
  originOf(line: number, column: number): string | undefined {
    let index = this.#firstOn(line - 1);
    if (this.#field(index, LINE) !== line - 1) return undefined;
    while (this.#field(index + 1, LINE) === line - 1 && this.#field(index + 1, COLUMN) < column) {
      index++;
    }

    // A source is a URL.
    const source = decodeURIComponent(this.#sources[this.#field(index, SOURCE)]!);
    const file = relative(this.root, `${this.folder}/${source}`);
    return `${file}:${this.#field(index, SOURCE_LINE) + 1}`;
  }

  #field(index: number, field: number): number {
    return this.#mappings[index * WIDTH + field] ?? -1;
  }

  /** The index of the first mapping that is on this line or a later one. */
  #firstOn(line: number): number {
    let low = 0;
    let high = this.#mappings.length / WIDTH;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#field(middle, LINE) < line) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
