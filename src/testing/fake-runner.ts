import { badInput, excerpt, toFailure, type Failure } from '../../common/errors.js';
import { isRecord } from '../../common/validation/check.js';
import { sleep } from '../../middleware/async/abort.js';
import { defer } from '../../middleware/async/deferred.js';
import { inMicrotask } from '../../middleware/async/microtask.js';
import { withRunnerGuarantees } from '../../middleware/runner/guarantees.js';
import type { Runner } from '../../middleware/runner/runner.js';
import type { FakeCall } from './fake-call.js';
import { FakeProcess } from './fake-process.js';
import { nearestKey, programsOf, toPredicate, type Match } from './matching.js';
import { checkReply, toSequence, type Answer } from './replies.js';

/**
 * A runner that spawns nothing, and remembers what it was asked to run.
 *
 * @example
 * expect(runner.calls.map(({ command }) => command)).toEqual(['git status --short']);
 */
export interface FakeRunner extends Runner {
  /** Every attempt so far, in order, matched or not. */
  readonly calls: FakeCall[];
  /** The earliest call, or the earliest that matches, which this method has not given before. It waits for one. */
  nextCall(match?: Match): Promise<FakeCall>;
}

interface Rule {
  match: Match;
  matches: (call: FakeCall) => boolean;
  nextReply: ReturnType<typeof toSequence>;
}

/**
 * Answers commands from a table, for an app's tests. Keys are resolved command lines. The array form also takes
 * patterns and functions, and its first match wins.
 *
 * @example
 * const runner = fakeRunner({ 'git status --short': { stdout: ' M a.txt\n' }, 'git push': { exitCode: 1 } });
 * const engine = createEngine({ mappings, runner });
 */
export function fakeRunner(replies: Record<string, Answer> | readonly (readonly [Match, Answer])[] = {}): FakeRunner {
  const rules = toRules(replies);
  const calls: FakeCall[] = [];
  const given = new Set<FakeCall>();
  let arrival = defer();

  return {
    calls,
    start: withRunnerGuarantees((job, emit) => {
      const fake = new FakeProcess(job, emit);
      // A runner emits nothing before `start` or a control has returned, so both take effect in a microtask.
      inMicrotask(() => {
        calls.push(fake.call);
        play(fake, rules).catch((thrown) => fake.fail(toFailure(thrown, 'APP_ERROR')));
        arrival.resolve();
        arrival = defer();
      });
      return (control) => inMicrotask(() => fake.control(control));
    }),
    async nextCall(match = () => true) {
      const matches = toPredicate(match);
      for (;;) {
        const call = calls.find((each) => !given.has(each) && matches(each));
        if (!call) await arrival.promise;
        else {
          given.add(call);
          return call;
        }
      }
    },
    hasProgram: (program) =>
      rules.some(({ match }) => typeof match !== 'string' || programsOf(match).includes(program)),
    close: () => Promise.resolve(),
  };
}

function toRules(replies: unknown): Rule[] {
  const pairs: unknown = isRecord(replies) ? Object.entries(replies) : replies;
  if (!Array.isArray(pairs) || !pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) {
    throw badInput('fakeRunner takes an object of replies by command, or an array of [command, reply] pairs.');
  }
  return (pairs as [Match, Answer][]).map(([match, answer]) => ({
    match,
    matches: toPredicate(match),
    nextReply: toSequence(answer, `replies[${excerpt(String(match))}]`),
  }));
}

async function play(fake: FakeProcess, rules: readonly Rule[]): Promise<void> {
  const { call, signal } = fake;
  const rule = rules.find(({ matches }) => matches(call));
  if (!rule) return fake.fail(explainUnmatched(call, rules));
  let reply = rule.nextReply();
  if (typeof reply !== 'function' && reply.error) return fake.fail(reply.error);

  fake.start();
  if (typeof reply === 'function' || !reply.keepRunning) await fake.readInput();
  if (typeof reply === 'function') reply = checkReply((await reply(call)) ?? {}, 'reply');
  if (reply.delay) await sleep(reply.delay, signal);
  if (signal.aborted) return;
  if (reply.error) return fake.fail(reply.error);
  fake.print(reply.stdout ?? '', 'stdout');
  fake.print(reply.stderr ?? '', 'stderr');
  if (!reply.keepRunning) fake.exit(reply.signal ?? reply.exitCode ?? 0);
}

function explainUnmatched({ command }: FakeCall, rules: readonly Rule[]): Failure {
  const nearest = nearestKey(
    command,
    rules.map(({ match }) => match),
  );
  const hint = nearest === undefined ? '' : ` The nearest key is \`${excerpt(nearest, 200)}\`.`;
  return { code: 'NOT_FOUND', message: `The fake runner has no reply for \`${excerpt(command, 200)}\`.${hint}` };
}
