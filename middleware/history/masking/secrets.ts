import { escapeSingleQuotes } from '../../../reducers/mapper/quote.js';
import type { Run } from '../../../reducers/runs/run.js';
import { MAX_SECRETS, secretsOfRun } from './find-secrets.js';
import { findByPattern, followsSecretFlag, SECRET_NAME, type Range } from './patterns.js';

export const MASK = '***';

/** A shorter value is masked where it stands, but not looked for elsewhere: `1` is in everything. */
const MIN_LEARNT_LENGTH = 4;
const MIN_INHERITED_LENGTH = 8;
const MIN_LINE_LENGTH = 8;
const ENVIRONMENT_INTERVAL = 1000;

/** Ids and fixed words, which readers rely on and which hold nothing of the user's. */
const STRUCTURAL = new Set(
  'id type op status stream kind code signal list parent task runId rerunOf decision children ids unset'.split(' '),
);

/** These fields hold the user's own data, so the `STRUCTURAL` names are masked like any other inside them. */
const USERS_DATA = new Set(['json', 'ipcInput']);

/**
 * Fields that hold options shared by many runs. Their `input` may be a secret, since a later command may add
 * `--password-stdin`.
 */
const SHARED_OPTIONS = new Set(['run', 'defaults']);

/** Knows the secrets that it was given, and learns others from the commands that it sees. */
export class Secrets {
  readonly #given: readonly string[];
  #inherited: string[] = [];
  #inheritedAt = -Infinity;
  readonly #learnt = new Set<string>();
  #known: string[] = [];
  #temporary: string[] = [];

  constructor(given: readonly string[]) {
    this.#given = given;
    this.#readEnvironment();
  }

  get known(): readonly string[] {
    return this.#known;
  }

  /** Called again whenever a run is heard from, so that the secrets of a long-lived one are not forgotten. */
  learnFrom(run: Run): void {
    this.#readEnvironment();
    this.learn(secretsOfRun(run));
  }

  learn(secrets: readonly string[]): void {
    let isNew = false;
    for (const secret of secrets) {
      if (secret.length < MIN_LEARNT_LENGTH) continue;
      if (!this.#learnt.delete(secret)) isNew = true;
      this.#learnt.add(secret);
      if (this.#learnt.size > MAX_SECRETS) this.#learnt.delete(this.#learnt.values().next().value!);
    }
    if (isNew) this.#collect();
  }

  /**
   * Masks with extra secrets, but does not remember them. A preview would otherwise teach us every prefix of a secret
   * as it is typed.
   */
  maskWith<Value>(secrets: readonly string[], value: Value): Value {
    this.#temporary = [...new Set(secrets.filter(Boolean).flatMap(formsOf))];
    try {
      return this.mask(value);
    } finally {
      this.#temporary = [];
    }
  }

  /** Where the secrets are in a text, in order, with overlaps joined. */
  find(text: string): Range[] {
    const ranges = findByPattern(text);
    for (const secret of this.#known) {
      if (text.includes(secret)) for (const range of occurrences(secret, text)) ranges.push(range);
    }
    for (const secret of this.#temporary) {
      for (const range of occurrences(secret, text)) {
        if (secret.length >= MIN_LEARNT_LENGTH || isWholeValue(text, range)) ranges.push(range);
      }
    }
    const joined: Range[] = [];
    for (const [start, end] of ranges.sort(([one], [other]) => one - other)) {
      const last = joined.at(-1);
      if (last && start <= last[1]) last[1] = Math.max(last[1], end);
      else joined.push([start, end]);
    }
    return joined;
  }

  /** Masks any plain value. Gives the same value back, and not a copy, when there is nothing to mask in it. */
  mask<Value>(value: Value, isOurs = true): Value {
    if (typeof value === 'string') return maskRanges(value, this.find(value)) as Value;
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) {
      return mapChanged(value, (item, index) =>
        followsSecretFlag(value, Number(index)) ? MASK : this.mask(item, isOurs),
      );
    }
    return mapChanged(value, (item, key) => {
      if (isOurs && STRUCTURAL.has(key)) return item;
      if (isOurs && SHARED_OPTIONS.has(key) && (item as Run['options'] | undefined)?.input)
        return { ...this.mask(item as object), input: MASK };
      if (key !== 'env' || typeof item !== 'object' || item === null)
        return this.mask(item, isOurs && !USERS_DATA.has(key));
      return mapChanged(item, (text, name) => (text && SECRET_NAME.test(name) ? MASK : this.mask(text)));
    });
  }

  /** The host's environment is never recorded, but a command may print it. */
  #readEnvironment(): void {
    if (performance.now() - this.#inheritedAt < ENVIRONMENT_INTERVAL) return;
    this.#inheritedAt = performance.now();
    const values = Object.keys(process.env).flatMap((name) => (SECRET_NAME.test(name) ? [process.env[name]!] : []));
    this.#inherited = values.filter((value) => value.length >= MIN_INHERITED_LENGTH);
    this.#collect();
  }

  #collect(): void {
    this.#known = [...new Set([...this.#given, ...this.#inherited, ...this.#learnt].flatMap(formsOf))];
  }
}

/**
 * The forms to search for: the secret itself, its quoted form, and each of its long lines, since output is often shown
 * line by line.
 */
function formsOf(secret: string): string[] {
  const lines = secret.split(/[\r\n]/).map((line) => line.trim());
  return [secret, escapeSingleQuotes(secret), ...lines.filter((line) => line.length >= MIN_LINE_LENGTH)];
}

/** Whether a range is a whole word, or all of the value in `-pabc` or `--pw=abc`. */
function isWholeValue(text: string, [start, end]: Range): boolean {
  return (
    /(?:^|[\s'"=]|(?:^|\s)-\w)$/.test(text.slice(Math.max(0, start - 3), start)) &&
    /^[\s'"|&;]?$/.test(text.charAt(end))
  );
}

function occurrences(secret: string, text: string): Range[] {
  const ranges: Range[] = [];
  for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length)) {
    ranges.push([at, at + secret.length]);
  }
  return ranges;
}

/** The text from `from` to `to`, with a mask in place of each range. */
export function maskRanges(text: string, ranges: readonly Range[], from = 0, to = text.length): string {
  let covered = '';
  let at = from;
  for (const [start, end] of ranges) {
    if (end <= at || start >= to) continue;
    covered += text.slice(at, Math.max(at, start)) + MASK;
    at = end;
  }
  return covered + text.slice(at, Math.max(at, to));
}

function mapChanged<Value extends object>(value: Value, change: (item: unknown, key: string) => unknown): Value {
  let copy: Value | undefined;
  for (const key in value) {
    const changed = change(value[key], key);
    if (changed === value[key]) continue;
    copy ??= (Array.isArray(value) ? [...value] : { ...value }) as Value;
    copy[key] = changed as Value[typeof key];
  }
  return copy ?? value;
}
