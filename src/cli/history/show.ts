import { describeGap } from '../../../common/text/counts.js';
import { formatTyped } from '../../../reducers/mapper/quote.js';
import { paintFor } from '../../renderers/terminal.js';
import { plainLines, spelledOut } from '../../renderers/text.js';
import { columns, print, type JsonFlag } from '../print.js';
import { describeDuration, describeStatus, describeTime } from './describe.js';
import { findRun } from './find-run.js';

export async function show(id: string, flags: JsonFlag): Promise<void> {
  const { run, history } = await findRun(id);
  const output = history.output(run.id)!;
  const paint = paintFor(process.stdout);
  const facts = Object.entries({
    Run: run.id,
    Typed: formatTyped(run.typed),
    Command: run.command,
    'Runs on': run.options.on,
    Directory: run.cwd,
    Requested: describeTime(run.requestedAt),
    Status: describeStatus(run),
    Took: describeDuration(run),
    Attempts: run.attempts > 1 && String(run.attempts),
    Policy: run.policy && `${run.policy.decision}. ${run.policy.reason}`,
    'Rerun of': run.rerunOf,
    Error: run.error?.code !== 'EXIT_CODE' && run.error?.message,
  }).flatMap(([name, value]) => (value ? [[name, spelledOut(value)]] : []));

  const note = run.options.interactive
    ? 'Its output went straight to the terminal, and was not recorded.'
    : 'No output.';
  print(flags, { ...run, stdout: output.stdout, stderr: output.stderr, output: output.all, skipped: output.skipped }, [
    ...columns(facts, (cell, column) => (column === 0 ? paint('dim', cell) : cell)),
    '',
    ...(output.all ? plainLines(output.all) : [paint('dim', note)]),
    ...(output.skipped > 0 ? [paint('dim', describeGap(output.skipped))] : []),
  ]);
}
