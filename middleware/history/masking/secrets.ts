import type { Run } from '../../../reducers/runs/run.js';
import { findByPattern, SECRET_FLAG, SECRET_NAME, SECRET_ON_STDIN, SECRET_WORD, type Range } from './patterns.js';

export const MASK = '***';

/** A shorter value is masked where it stands, but not looked for elsewhere: `1` is in everything. */
const SHORTEST_LEARNT = 4;
const SHORTEST_INHERITED = 8;
const MOST_LEARNT = 256;
const ENVIRONMENT_INTERVAL = 1000;

/** Ids and fixed words, which readers rely on and which hold nothing of the user's. */
const STRUCTURAL = new Set(
  'id type op status stream kind code signal list parent task runId rerunOf children ids unset'.split(' '),
);

/** Below these, the same names mean nothing. */
const USERS_DATA = new Set(['json', 'ipcInput']);

/** Knows the secrets that it was given, and learns others from the commands that it sees. */
export class Secrets {
  readonly #given: readonly string[];
  #inherited: string[] = [];
  #inheritedAt = -Infinity;
  readonly #learnt = new Set<string>();
  #known: string[] = [];

  constructor(given: readonly string[]) {
    this.#given = given;
    this.#readEnvironment();
  }

  get known(): readonly string[] {
    return this.#known;
  }

  /** Called again whenever a run is heard from, so that the secrets of a long-lived one are not forgotten. */
  learnFrom({ stages, options }: Pick<Run, 'stages' | 'options'>): void {
    this.#readEnvironment();
    this.#learnEnv(options.env);
    for (const { argv, env, run } of stages) {
      this.#learnEnv(env);
      this.#learnEnv(run?.env);
      argv.forEach((word, index) => {
        if (SECRET_ON_STDIN.test(word)) this.#learn(options.input?.trim());
        if (followsSecretFlag(argv, index)) this.#learn(word);
        else this.#learnText(word);
      });
    }
  }

  /** Where the secrets are in a text, in order, with overlaps joined. */
  find(text: string): Range[] {
    const ranges = findByPattern(text);
    for (const secret of this.#known) {
      for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length)) {
        ranges.push([at, at + secret.length]);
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
    if (typeof value === 'string') return cover(value, this.find(value)) as Value;
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) {
      return mapChanged(value, (item, index) =>
        followsSecretFlag(value, Number(index)) ? MASK : this.mask(item, isOurs),
      );
    }
    return mapChanged(value, (item, key) => {
      if (isOurs && STRUCTURAL.has(key)) return item;
      if (key !== 'env' || typeof item !== 'object' || item === null)
        return this.mask(item, isOurs && !USERS_DATA.has(key));
      return mapChanged(item, (text, name) => (text && SECRET_NAME.test(name) ? MASK : this.mask(text)));
    });
  }

  #learnEnv(env: Record<string, string | null | undefined> | undefined): void {
    for (const name in env) {
      if (SECRET_NAME.test(name)) this.#learn(env[name]);
      else this.#learnText(env[name] ?? '');
    }
  }

  #learnText(text: string): void {
    const ranges = findByPattern(text);
    if (ranges.length > 0) this.#learn(SECRET_WORD.exec(text)?.[1]);
    for (const range of ranges) this.#learn(text.slice(...range).replace(/^["']|["']$/g, ''));
  }

  #learn(secret: string | null | undefined): void {
    if (!secret || secret.length < SHORTEST_LEARNT) return;
    const isNew = !this.#learnt.delete(secret);
    this.#learnt.add(secret);
    if (this.#learnt.size > MOST_LEARNT) this.#learnt.delete(this.#learnt.values().next().value!);
    if (isNew) this.#collect();
  }

  /** The host's environment is never recorded, but a command may print it. */
  #readEnvironment(): void {
    if (performance.now() - this.#inheritedAt < ENVIRONMENT_INTERVAL) return;
    this.#inheritedAt = performance.now();
    const values = Object.keys(process.env).flatMap((name) => (SECRET_NAME.test(name) ? [process.env[name]!] : []));
    this.#inherited = values.filter((value) => value.length >= SHORTEST_INHERITED);
    this.#collect();
  }

  #collect(): void {
    const all = [...this.#given, ...this.#inherited, ...this.#learnt];
    // The second form is how a secret stands in a quoted command line.
    this.#known = [...new Set(all.flatMap((secret) => [secret, secret.replaceAll("'", "'\\''")]))];
  }
}

/** The text from `from` to `to`, with a mask in place of each range. */
export function cover(text: string, ranges: readonly Range[], from = 0, to = text.length): string {
  let [covered, at] = ['', from];
  for (const [start, end] of ranges) {
    if (end <= at || start >= to) continue;
    covered += text.slice(at, Math.max(at, start)) + MASK;
    at = end;
  }
  return covered + text.slice(at, Math.max(at, to));
}

function followsSecretFlag(words: readonly unknown[], index: number): boolean {
  const [flag, word] = [words[index - 1], words[index]];
  return typeof flag === 'string' && typeof word === 'string' && !word.startsWith('-') && SECRET_FLAG.test(flag);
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
