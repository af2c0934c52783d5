import { describeGap } from '../../../common/text/counts.js';
import { formatTyped } from '../../../reducers/mapper/quote.js';
import type { Run } from '../../../reducers/runs/run.js';
import type { StoredHistory } from '../../history/open-history.js';
import { isList } from '../../history/recorded-list.js';
import { paintFor } from '../../renderers/terminal.js';
import { plainLines } from '../../renderers/text.js';
import { print, type JsonFlag } from '../print.js';
import { describeDuration, describeStatus, describeTime, formatFacts, withOutput } from './describe.js';
import { findRecorded } from './find-recorded.js';
import { showList } from './show-list.js';

export async function show(id: string, flags: JsonFlag): Promise<void> {
  const { found, history } = await findRecorded(id);
  if (isList(found)) showList(found, history, flags);
  else showRun(found, history, flags);
}

function showRun(run: Run, history: StoredHistory, flags: JsonFlag): void {
  const whole = withOutput(run, history);
  const paint = paintFor(process.stdout);
  const facts = {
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
  };
  const note =
    run.options.interactive && run.options.stdout === undefined && run.attempts > 0
      ? 'Its output went straight to the terminal, and was not recorded. `cmdux run --record` keeps it.'
      : 'No output.';
  print(flags, whole, [
    ...formatFacts(facts, paint),
    '',
    ...(whole.output ? plainLines(whole.output) : [paint('dim', note)]),
    ...(whole.skipped > 0 ? [paint('dim', describeGap(whole.skipped))] : []),
  ]);
}
