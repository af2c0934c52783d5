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

/** The type of `result.json`. The `infer` keeps TypeScript from working back from this to a wrapper's `lines`. */
export type JsonOf<JsonOrLines> = [JsonOrLines] extends [infer Json]
  ? unknown extends Json
    ? Json
    : [Json] extends [boolean]
      ? unknown
      : Json
  : never;
