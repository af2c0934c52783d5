import type { TaskDefinition, TaskList } from '../../../middleware/tasks/definition.js';
import { quoteWord } from '../../../reducers/mapper/quote.js';
import { excerpt } from '../../../common/errors.js';
import { leaveOut } from '../imported.js';
import { findObstacle } from './obstacles.js';
import { readScript } from './read-script.js';
import type { GroupStep, Scripts, ScriptStep, Step } from './step.js';
import { ARGS, hasPlace, takesWords, withArgs } from './take-args.js';
import { toGroup, toList, toShellTask, type Member } from './to-tasks.js';

const MAX_TASKS = 1000;
const MAX_DEPTH = 20;

/** A script as a list, and what was learnt while making it. */
export interface Built {
  list: TaskList | string;
  remarks: Set<string>;
  /** The lists that it uses, however deep. */
  uses: Set<string>;
  size: number;
}

/** Where a step stands in the list that is being built. */
interface Place {
  built: Omit<Built, 'list'>;
  /** The scripts that lead here. */
  callers: readonly string[];
  /** Variables are set here, so a used list that has run without them would not do. */
  hasEnv?: boolean;
  /** The group around it goes on after a failure, which the groups inside would inherit. */
  continues?: boolean;
}

/** Makes a list of each script. Throws the reason where that cannot be done. */
export class ListBuilder {
  readonly #built = new Map<string, Built>();

  constructor(
    private readonly scripts: Scripts,
    private readonly cwd: string | undefined,
  ) {}

  build(name: string, callers: readonly string[] = []): Built {
    const known = this.#built.get(name);
    if (known) return known;
    const obstacle = this.#findObstacle(name);
    if (obstacle) leaveOut(obstacle);
    const built = { remarks: new Set<string>(), uses: new Set<string>(), size: 0 };
    const main = readScript(this.scripts.get(name)!, this.scripts, (text) => built.remarks.add(text));
    const isOneCommand = main.kind === 'shell' && this.#hooksOf(name).length === 0;
    const members = this.#expandScript(name, isOneCommand ? main : withArgs(main), { built, callers });
    const result = { ...built, list: toList(members, this.cwd) };
    this.#built.set(name, result);
    return result;
  }

  #findObstacle(name: string): string | undefined {
    const own = findObstacle(name, this.scripts.get(name)!);
    const hook = this.#hooksOf(name).find((each) => findObstacle(each, this.scripts.get(each)!));
    return own ?? (hook && `needs "${excerpt(hook)}", which is left out.`);
  }

  #hooksOf(name: string): string[] {
    return [`pre${name}`, `post${name}`].filter((hook) => this.scripts.has(hook));
  }

  #expandScript(name: string, main: Step, outer: Place): Member[] {
    const callers = [...outer.callers, name];
    if (outer.callers.includes(name)) leaveOut(`leads to a loop: ${excerpt(callers.join(' → '), 200)}.`);
    if (callers.length > MAX_DEPTH) leaveOut(`calls scripts over ${MAX_DEPTH} deep.`);
    const place = { ...outer, callers };
    return [
      ...this.#expandHook(`pre${name}`, place),
      ...this.#expand(main, place),
      ...this.#expandHook(`post${name}`, place),
    ];
  }

  #expandHook(name: string, place: Place): Member[] {
    if (!this.scripts.has(name)) return [];
    // npm does not run the hooks of a hook.
    if (this.#hooksOf(name).length > 0)
      return this.#expand(this.#read(name, '', place), { ...place, callers: [...place.callers, name] });
    return this.#expand({ kind: 'script', name, words: [], isOpen: false }, place);
  }

  /** Gives tasks that run one after another, and stop at a failure. */
  #expand(step: Step, place: Place): Member[] {
    if (++place.built.size > MAX_TASKS) leaveOut(`grows to over ${MAX_TASKS} tasks.`);
    switch (step.kind) {
      case 'shell':
        return [toShellTask(step)];
      case 'script':
        return this.#expandCall(step, place);
      case 'group':
        return this.#expandGroup(step, place);
    }
  }

  #expandGroup({ steps, concurrent, continues = false, env }: GroupStep, outer: Place): Member[] {
    const isSequence = !concurrent && !continues;
    const place = { ...outer, hasEnv: outer.hasEnv || !!env, continues: isSequence ? outer.continues : continues };
    const branches = steps.map((step) => this.#expand(step, place));
    const tasks = isSequence ? branches.flat() : branches.flatMap((branch) => toGroup(branch, continues));
    if (isSequence && !env) return tasks;
    const onFailure = continues ? 'continue' : outer.continues ? 'cancel' : undefined;
    return [
      { ...(concurrent && { concurrent }), ...(onFailure && { onFailure }), ...(env && { options: { env } }), tasks },
    ];
  }

  #expandCall(call: ScriptStep, place: Place): Member[] {
    const { name, words } = call;
    const source = words.map(({ raw }) => ` ${raw}`).join('');
    if (this.#findObstacle(name)) {
      place.built.remarks.add(`it still calls npm for "${excerpt(name)}", which is left out.`);
      return [`npm run ${quoteWord(name)}${source && ` --${source}`}`];
    }
    const use = this.#tryUse(call, place);
    return use ? [use] : this.#expandScript(name, this.#read(name, source, place), place);
  }

  /** A used list runs once, and npm runs a script at each call. So only the first call can be a `use`. */
  #tryUse({ name, words }: ScriptStep, { built, callers, hasEnv, continues }: Place): TaskDefinition | undefined {
    if (hasEnv || callers.includes(name)) return undefined;
    const { list, uses, size } = this.build(name, callers);
    const reached = [name, ...uses];
    if (reached.some((each) => built.uses.has(each)) || (words[0] && !takesWords(list))) return undefined;
    for (const each of reached) built.uses.add(each);
    built.size += size;
    const inherits = typeof list !== 'string' && !('onFailure' in list);
    return {
      use: name,
      // Without `args` of its own, a list that has a place for them would get its user's.
      ...((words[0] || hasPlace(list)) && { args: words.map(({ text }) => text) }),
      ...(continues && inherits && { onFailure: 'cancel' }),
    };
  }

  /** npm appends words to the text of a script. Without any, its remarks are made under its own name. */
  #read(name: string, words: string, { built }: Place): Step {
    const hasWords = words.replace(ARGS, '').trim() !== '';
    const step = readScript(
      this.scripts.get(name)! + (hasWords ? words : ''),
      this.scripts,
      (text) => hasWords && built.remarks.add(text),
    );
    return words && !hasWords ? withArgs(step) : step;
  }
}
