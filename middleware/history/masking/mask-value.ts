import { findInData, findInLine, findInWords, type Hunt } from './find-in-command.js';
import { isValueOfSecretFlag, SECRET_FIELD, SECRET_NAME } from './names.js';
import { SUSPECT } from './patterns.js';
import { findOccurrences, joinRanges, MASK, maskRanges, splitAtSyntax, type Range } from './ranges.js';

/** What masking needs to know of the secrets seen so far. */
export interface Knowledge {
  hunt: Hunt;
  /** The `input` that was given to flags such as `--password-stdin`. */
  inputs: ReadonlySet<string>;
  findInOutput(text: string): Range[];
}

/** Ids and fixed words, which readers rely on and which hold nothing of the user's. */
const STRUCTURAL = new Set(
  'id type op status decision stream kind code signal list parent task runId rerunOf children ids unset'.split(' '),
);

/** These fields hold a program's data. Any other text may be a command, and is masked as one. */
const OUTPUT = new Set(['stdout', 'stderr', 'output', 'all', 'text']);
const USERS_DATA = new Set(['json', 'ipcInput']);
/** In these the first word is surely a program, and so is not hidden for being like a learnt secret. */
const COMMANDS = new Set(['command', 'typed', 'title']);
/** Each item of these is a command. Any other array of strings is taken for the words of one. */
const POLICY_LISTS = new Set(['allow', 'ask', 'deny', 'approved']);

/**
 * Fields that hold options shared by many runs. Their `input` may be a secret, since a later command may add
 * `--password-stdin`.
 */
const SHARED_OPTIONS = new Set(['run', 'defaults']);

/** Masks a record, a change or a payload. Text that is in no field is taken for output. */
export function maskValue<Value>(value: Value, knowledge: Knowledge): Value {
  return (typeof value === 'string' ? maskData(value, knowledge) : maskRecord(value, knowledge)) as Value;
}

function maskRecord(value: unknown, knowledge: Knowledge): unknown {
  if (typeof value === 'string') return maskLine(value, knowledge, false);
  if (typeof value !== 'object' || value === null) return value;
  if (!Array.isArray(value)) return mapChanged(value, (item, key) => maskField(key, item, knowledge));
  if (!value.every((item) => typeof item === 'string')) return mapChanged(value, (item) => maskRecord(item, knowledge));
  if (!value.some((word) => mayHoldSecret(word, knowledge.hunt))) return value;
  const ranges = findInWords(value, knowledge.hunt);
  return mapChanged(value, (word, index) => maskRanges(word as string, ranges[Number(index)]!));
}

function maskField(key: string, item: unknown, knowledge: Knowledge): unknown {
  if (STRUCTURAL.has(key)) return item;
  if (USERS_DATA.has(key) || (OUTPUT.has(key) && typeof item === 'string')) return maskData(item, knowledge);
  if (typeof item === 'string') {
    if (key === 'input') return maskInput(item, knowledge);
    return key === 'message' ? maskMessage(item, knowledge) : maskLine(item, knowledge, COMMANDS.has(key));
  }
  if (typeof item !== 'object' || item === null) return item;
  if (POLICY_LISTS.has(key)) return mapChanged(item, (rule) => maskRecord(rule, knowledge));
  if (key === 'env') {
    return mapChanged(item, (text, name) => (text && SECRET_NAME.test(name) ? MASK : maskRecord(text, knowledge)));
  }
  const masked = maskRecord(item, knowledge) as object;
  return SHARED_OPTIONS.has(key) && 'input' in item && item.input ? { ...masked, input: MASK } : masked;
}

function maskLine(line: string, { hunt }: Knowledge, isCommand: boolean): string {
  if (!mayHoldSecret(line, hunt)) return line;
  const learnt = isCommand ? [] : findOccurrences(hunt.learnt, line).flatMap((range) => splitAtSyntax(line, range));
  return maskRanges(line, joinRanges([...findInLine(line, hunt), ...learnt]));
}

function mayHoldSecret(text: string, { listed, learnt, findTyped }: Hunt): boolean {
  const isIn = (secret: string): boolean => text.includes(secret);
  return findTyped !== undefined || SUSPECT.test(text) || listed.some(isIn) || learnt.some(isIn);
}

/** A message may name a command, and then quote its output on the following lines. */
function maskMessage(message: string, knowledge: Knowledge): string {
  const quoted = /:\n|It begins: /.exec(message)?.index ?? message.length;
  const inOutput = knowledge
    .findInOutput(message.slice(quoted))
    .flatMap(([start, end]) => splitAtSyntax(message, [quoted + start, quoted + end]));
  return maskRanges(message, joinRanges([...findInLine(message, knowledge.hunt), ...inOutput]));
}

/** Input may be a script for a shell. */
function maskInput(input: string, { inputs, hunt }: Knowledge): string {
  if (!inputs.has(input.trim())) return maskRanges(input, joinRanges(findInData(input, hunt)));
  return /\s/.test(input.trim()) ? maskRanges(input, splitAtSyntax(input, [0, input.length])) : MASK;
}

function maskData(value: unknown, knowledge: Knowledge): unknown {
  if (typeof value === 'string') return maskRanges(value, knowledge.findInOutput(value));
  if (typeof value !== 'object' || value === null) return value;
  return mapChanged(value, (item, key) => {
    const isSecret = Array.isArray(value)
      ? isValueOfSecretFlag(value[Number(key) - 1], item)
      : typeof item === 'string' && item !== '' && (SECRET_FIELD.test(key) || isSecretVariable(key));
    return isSecret ? MASK : maskData(item, knowledge);
  });
}

function isSecretVariable(name: string): boolean {
  return name === name.toUpperCase() && SECRET_NAME.test(name);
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
