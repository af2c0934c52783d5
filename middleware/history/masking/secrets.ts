import { escapeSingleQuotes } from '../../../reducers/mapper/quote.js';
import type { RunOptions } from '../../../reducers/options/run-options.js';
import type { Run } from '../../../reducers/runs/run.js';
import { readEnvFiles } from '../../exec/env-file.js';
import { fileVariablesOf } from '../../live/file-variables.js';
import type { Hunt } from './find-in-command.js';
import { MAX_SECRETS, secretsOfEnv, secretsOfRun, type Finding } from './find-secrets.js';
import type { LooseWord } from './loose-words.js';
import { maskValue, type Knowledge } from './mask-value.js';
import { findByPattern } from './patterns.js';
import { findOccurrences, joinRanges, type Range } from './ranges.js';
import { couldBeSecret, looksLikeTarget } from './strength.js';
import { findUnderColor } from './under-color.js';

const MIN_LINE_LENGTH = 8;
const ENVIRONMENT_INTERVAL = 1000;
/** How many words before a typed secret its alias is looked for. */
const MAX_ALIAS_DISTANCE = 256;

/** Knows the secrets that it was given, and learns others from the commands that it sees. */
export class Secrets implements Knowledge {
  /** What is looked for in output. */
  known: readonly string[] = [];
  /** What is looked for in commands. */
  hunt: Hunt = { listed: [], learnt: [] };
  inputs: ReadonlySet<string> = new Set();
  readonly #listed: readonly string[];
  #inherited: string[] = [];
  #inheritedAt = -Infinity;
  /** The oldest come first. */
  readonly #learnt = new Map<string, Finding>();
  /** By a run's stages, or by the variables that one stage read from its `envFile`. */
  readonly #findings = new WeakMap<object, Finding[]>();

  constructor(listed: readonly string[]) {
    this.#listed = listed.flatMap(formsOf);
    this.#readEnvironment();
  }

  /** Called again whenever a run is heard from, so that the secrets of a long-lived one are not forgotten. */
  learnFrom(run: Run): void {
    this.#readEnvironment();
    // Runs that were refused may share one empty array.
    const earlier = run.stages.length > 0 ? this.#findings.get(run.stages) : undefined;
    if (!earlier) this.learnFromEnvFiles([run.options, ...run.stages.map((stage) => stage.run)]);
    const findings = earlier ?? secretsOfRun(run);
    this.#findings.set(run.stages, findings);
    this.learn(findings);
    for (const stage of run.stages) this.#learnFromFile(fileVariablesOf(stage));
  }

  /** A command is exported before it starts and reads its files, and its words may hold one of their secrets. */
  learnFromEnvFiles(layers: readonly (Pick<RunOptions, 'envFile'> | undefined)[]): void {
    const files = layers.flatMap((options) => options?.envFile ?? []);
    for (const file of new Map(files.map((each) => [JSON.stringify(each), each])).values()) {
      try {
        this.#learnFromFile(readEnvFiles(file));
      } catch {
        // The run reports this, if the file still cannot be read when its turn comes.
      }
    }
  }

  #learnFromFile(variables: Record<string, string> | undefined): void {
    if (!variables) return;
    const findings =
      this.#findings.get(variables) ?? secretsOfEnv(variables).map((value): Finding => ({ kind: 'value', value }));
    this.#findings.set(variables, findings);
    this.learn(findings);
  }

  learn(findings: readonly Finding[]): void {
    let isNew = false;
    for (const finding of findings) {
      if (finding.kind === 'value' && !couldBeSecret(finding.value)) continue;
      const key = Object.values(finding).join('\0');
      if (!this.#learnt.delete(key)) isNew = true;
      this.#learnt.set(key, finding);
      if (this.#learnt.size > MAX_SECRETS) this.#learnt.delete(this.#learnt.keys().next().value!);
    }
    if (isNew) this.#collect();
  }

  /** Masks any plain value. Gives the same value back, and not a copy, when there is nothing to mask in it. */
  mask<Value>(value: Value): Value {
    return maskValue(value, this);
  }

  /**
   * Masks with extra secrets, but does not remember them. A preview would otherwise teach us every prefix of a secret
   * as it is typed.
   */
  maskWith<Value>(findings: readonly Finding[], value: Value): Value {
    if (findings.length === 0) return this.mask(value);
    this.#collect(findings);
    try {
      return this.mask(value);
    } finally {
      this.#collect();
    }
  }

  /** Where the secrets are in a text that no shell will read. With `isOpen`, more of it may follow. */
  findInOutput(text: string, isOpen = false): Range[] {
    return joinRanges(
      findUnderColor(text, (plain) => [...findByPattern(plain, isOpen), ...findOccurrences(this.known, plain)]),
    );
  }

  /** The host's environment is never recorded, but a command may print it. */
  #readEnvironment(): void {
    if (performance.now() - this.#inheritedAt < ENVIRONMENT_INTERVAL) return;
    this.#inheritedAt = performance.now();
    this.#inherited = secretsOfEnv(process.env);
    this.#collect();
  }

  #collect(extra: readonly Finding[] = []): void {
    const findings = [...this.#learnt.values(), ...extra];
    const values = [...this.#inherited, ...findings.map(({ value }) => value)];
    const learnt = [...new Set(values.flatMap(formsOf))].filter(couldBeSecret);
    this.known = [...this.#listed, ...learnt];
    this.inputs = new Set(findings.flatMap(({ kind, value }) => (kind === 'input' ? [value] : [])));
    this.hunt = {
      listed: this.#listed,
      learnt: learnt.filter((secret) => !/\s/.test(secret) && !looksLikeTarget(secret)),
      findTyped: createTypedFinder(findings.filter((finding) => finding.kind === 'typed')),
    };
  }
}

/**
 * The forms to search for: the secret itself, its quoted form, and each of its long lines, since output is often shown
 * line by line.
 */
function formsOf(secret: string): string[] {
  const lines = secret.split(/[\r\n]/).map((line) => line.trim());
  return [...new Set([secret, escapeSingleQuotes(secret), ...lines.filter((line) => line.length >= MIN_LINE_LENGTH)])];
}

function createTypedFinder(findings: readonly Extract<Finding, { kind: 'typed' }>[]): Hunt['findTyped'] {
  if (findings.length === 0) return undefined;
  return (words: readonly LooseWord[], index: number) => {
    const found = findings.find(
      ({ word, previous, alias }) =>
        word === words[index]!.text &&
        previous === words[index - 1]?.text &&
        words.slice(Math.max(0, index - MAX_ALIAS_DISTANCE), index).some(({ text }) => text === alias),
    );
    return found && found.word.length - found.value.length;
  };
}
