/**
 * The options that decide the types in a result. `JsonOrLines` is the type that a caller names for `json`, as in
 * `run<Manifest>(…)`. When none is named, it is inferred from `lines`. One parameter does both, because an overload
 * would stop an app's wrapper of `run` from inferring its parameters.
 */
export interface Shape<JsonOrLines, Encoding> {
  lines?: JsonOrLines;
  encoding?: Encoding;
}

/** The type of `result.stdout`. */
export type OutputOf<JsonOrLines, Encoding> = Encoding extends 'buffer'
  ? Uint8Array
  : unknown extends JsonOrLines
    ? string
    : JsonOrLines extends true
      ? string[]
      : string;

/** The type of `result.json`. */
export type JsonOf<JsonOrLines> = unknown extends JsonOrLines
  ? JsonOrLines
  : [JsonOrLines] extends [boolean]
    ? unknown
    : JsonOrLines;
