import { basename } from 'node:path';
import { excerpt } from '../../../common/errors.js';
import { parse } from '../../../common/shell/parse.js';
import { bareTextOf, textOf, withInner, type Token } from '../../../common/shell/token.js';
import { nameSome } from '../../../common/text/name-some.js';
import { describeProcess } from '../../../middleware/exec/job.js';
import { isBuiltIn as isCmdBuiltIn } from '../../../middleware/runner/local/cmd-source.js';
import { programOf } from '../../../middleware/runner/local/command-line.js';
import { findProgram } from '../../../middleware/runner/local/find-program.js';
import type { JobStage } from '../../../middleware/runner/runner.js';
import { isWindows } from '../../../middleware/runner/tree/windows.js';
import { mergeOptions } from '../../../reducers/options/run-options.js';
import type { Plan } from '../../../reducers/runs/plan.js';
import { callsIn, isShellBuiltIn, CHANGING } from '../../import/shell/calls.js';
import type { Finding } from './check.js';

/** A command of the config, and the alias or list that it belongs to. */
export interface OwnedPlan {
  owner: string;
  plan: Plan;
}

interface Need {
  program: string;
  place: JobStage;
  /** The command fails without it, and no earlier one is likely to supply it. */
  isCertain: boolean;
}

/** Gives one finding for each program that is missing, however many commands start it, unless it has been `reported`. */
export function findMissingPrograms(plans: OwnedPlan[], reported: ReadonlySet<string>): Finding[] {
  const found = new Map<string, boolean>();
  const missing = new Map<string, { owners: Set<string>; isCertain: boolean }>();
  for (const { owner, plan } of plans) {
    for (const { program, place, isCertain } of needsOf(plan)) {
      const key = JSON.stringify([program, place]);
      if (!found.has(key)) found.set(key, !!findProgram(program, place) || (isWindows && isCmdBuiltIn(program)));
      if (found.get(key) || reported.has(program)) continue;
      const earlier = missing.get(program) ?? { owners: new Set(), isCertain };
      missing.set(program, { owners: earlier.owners.add(owner), isCertain: earlier.isCertain || isCertain });
    }
  }
  return [...missing].map(([program, { owners, isCertain }]) => {
    const message = `"${excerpt(program, 200)}" was not found. It is used by ${nameSome([...owners])}.`;
    return isCertain ? { ok: false, message } : { ok: true, warning: true, message };
  });
}

function needsOf({ stages, options: shared }: Plan): Need[] {
  return stages.flatMap(({ argv, shell, run, env }) => {
    const options = mergeOptions(shared, run, env && { env });
    // With `node` the first word is a script, and with `on` the program may be on another machine.
    if (options.node || options.on) return [];
    const place = describeProcess(options, false);
    const program = programOf({ ...place, argv, shell });
    const source = shell ? argv[0] : argv[1] === '-c' ? argv[2] : undefined;
    const dialect = /^(?:da|(ba|z))?sh$/.exec(basename(program));
    const inner = source && dialect ? programsInSource(source, dialect[1] === 'z' ? 'zsh' : 'bash') : [];
    return [{ program, isCertain: true }, ...inner].map((need) => ({
      program: need.program,
      place,
      isCertain: need.isCertain && !/[\\/]/.test(need.program),
    }));
  });
}

function programsInSource(source: string, dialect: 'bash' | 'zsh'): Omit<Need, 'place'>[] {
  const tokens = withInner(parse(source, dialect).tokens);
  const functions = new Set(tokens.filter(({ role }) => role === 'function').map(textOf));
  const calls = callsIn(tokens);
  const isCertain = !tokens.some(mayAvoidOrSupply) && !calls.some(({ name }) => CHANGING.has(name));
  return calls
    .filter(({ name, word }) => isLiteral(word) && !functions.has(name) && !isShellBuiltIn(name))
    .map(({ name }) => ({ program: name, isCertain }));
}

function mayAvoidOrSupply({ role, raw }: Token): boolean {
  return role === 'keyword' || /^(\|\||PATH=.*|command|which|type|hash)$/s.test(raw);
}

function isLiteral(word: Token): boolean {
  return word.parts.every(({ kind }) => kind === 'text') && !/[*?[{]|^~/.test(bareTextOf(word));
}
