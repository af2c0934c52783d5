import { checkMappings, type Mapping } from '../../reducers/mapper/mapping.js';
import { formatStages } from '../../reducers/mapper/quote.js';
import { explainCommand, type Command, type Stage } from '../../reducers/mapper/resolve.js';
import { badInput, CmduxError } from '../../common/errors.js';
import { readDataFile } from '../config/data-file.js';

type Mappings = Mapping | readonly Mapping[];

export interface MapOptions {
  /** Gives the words, where the default is a string that a shell reads back as those words. */
  asArray?: boolean;
}

/**
 * The interface of the command-mapper package, on cmdux's resolver. It runs nothing, and throws a `CmduxError` for
 * invalid mappings or input.
 *
 * @example
 * const mapper = new CommandMapper({ command: 'git', alias: 'g', default: 'help' });
 * mapper.map('g'); // 'git help'
 * mapper.map('g commit -am', { asArray: true }); // ['git', 'commit', '-a', '-m']
 */
export class CommandMapper {
  /** A validated copy. To change the mappings, assign a new array. */
  mappings: readonly Mapping[];

  constructor(mappings: Mappings) {
    const checked = checkMappings(mappings);
    if (!checked.ok) throw new CmduxError(checked.error);
    this.mappings = checked.mappings;
  }

  /** Maps one command, by these mappings or by those in a JSON file. */
  static map(mappings: Mappings | string, input: Command, options: { asArray: true }): string[];
  static map(mappings: Mappings | string, input: Command, options?: { asArray?: false }): string;
  static map(mappings: Mappings | string, input: Command, options?: MapOptions): string | string[];
  static map(mappings: Mappings | string, input: Command, options?: MapOptions): string | string[] {
    return new CommandMapper(typeof mappings === 'string' ? readMappings(mappings) : mappings).map(input, options);
  }

  /** Reads one mapping, or an array of them, from a JSON file. */
  static fromMappingJSONFile(path: string): CommandMapper {
    return new CommandMapper(readMappings(path));
  }

  /** Gives the real command, or `''` or `[]` if the input is empty or starts with no alias. */
  map(input: Command, options: { asArray: true }): string[];
  map(input: Command, options?: { asArray?: false }): string;
  map(input: Command, options?: MapOptions): string | string[];
  map(input: Command, options?: MapOptions): string | string[] {
    const stages = isEmpty(input) ? [] : resolve(this.mappings, input);
    return options?.asArray ? toWords(stages) : formatStages(stages);
  }
}

function isEmpty(input: unknown): boolean {
  return typeof input === 'string' ? !input.trim() : Array.isArray(input) && input.every((word) => word === '');
}

function resolve(mappings: Mappings, input: Command): Stage[] {
  const outcome = explainCommand(mappings, input, {}, true);
  if (!outcome.ok) throw new CmduxError(outcome.error);
  return outcome.stages[0]?.path.length ? outcome.stages : [];
}

function toWords([stage, next]: Stage[]): string[] {
  if (next) {
    const message = 'A pipeline is not one array of words. Leave out asArray, or use resolveCommand for its stages.';
    throw badInput(message);
  }
  if (!stage?.env) return stage?.argv ?? [];
  return ['env', ...Object.entries(stage.env).map((pair) => pair.join('=')), ...stage.argv];
}

function readMappings(path: string): Mappings {
  return readDataFile(path).data as Mappings;
}
