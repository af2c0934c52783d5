import { createEngine, helperRunner } from 'cmdux';
import { execa } from 'execa';
import { Listr } from 'listr2';
import { compare, target, timed } from './measure.js';

export function report() {
  const commands = compare(import.meta.url, {
    'listr2 with execa': ['listr', 'command', 500],
    'cmdux local': ['local', 'command', 500],
    'cmdux helper': ['helper', 'command', 500],
  });
  console.table(commands);
  const pace = (name) => commands['listr2 with execa'].ms / commands[name].ms;
  target('500 command tasks, local rate ÷ listr2', pace('cmdux local'), '≥', 0.95);
  target('500 command tasks, helper rate ÷ listr2', pace('cmdux helper'), '≥', 1);

  const empty = compare(import.meta.url, {
    'listr2, 10,000': ['listr', 'function', 10_000],
    'cmdux, 10,000': ['local', 'function', 10_000],
    'cmdux, 1,000': ['local', 'function', 1000],
  });
  console.table(empty);
  target('10,000 empty tasks, time ÷ listr2', empty['cmdux, 10,000'].ms / empty['listr2, 10,000'].ms, '≤', 3);
  target('10,000 empty tasks ÷ 1,000', empty['cmdux, 10,000'].ms / empty['cmdux, 1,000'].ms, '≤', 12);
}

export async function measure(name, kind, count) {
  const concurrent = kind === 'command' && 4;
  const engine = createEngine({ runner: name === 'helper' ? helperRunner() : undefined });
  const command = name === 'listr' ? { task: () => execa('true').then(() => {}) } : { run: 'true' };
  const run = (length) => {
    const tasks = Array.from({ length }, (_, at) => ({
      title: `Task ${at}`,
      ...(kind === 'command' ? command : { task() {} }),
    }));
    return name === 'listr'
      ? new Listr(tasks, { concurrent, renderer: 'silent' }).run()
      : engine.runTasks(tasks, { concurrent }).unwrap();
  };
  await run(20);
  return { ms: await timed(() => run(count)) };
}
