import { describe, expect, test } from 'vitest';
import { commandsReducer, setPolicy } from '../../../src/core.js';
import { judge, judgeSource } from './rig.js';

const policy = {
  allow: ['git status', 'npm test', 'echo', 'cat', 'cd'],
  ask: [{ match: 'git push', reason: 'Changes the remote' }],
  deny: ['rm -rf'],
  otherwise: 'ask',
};
const lenient = { ask: policy.ask, deny: policy.deny };

test('a decision names its rule and its reason', () => {
  expect(judge(policy, 'git push')).toEqual({ decision: 'ask', rule: 'git push', reason: 'Changes the remote' });
  expect(judge(policy, 'rm -rf x')).toEqual({
    decision: 'deny',
    rule: 'rm -rf',
    reason: 'The policy denies `rm -rf`.',
  });
  expect(judge(policy, 'ls')).toEqual({ decision: 'ask', reason: 'No rule of the policy matches it.' });
  expect(judge({}, 'ls').decision).toBe('allow');
});

test('the strictest rule wins, then the strictest stage and the strictest policy', () => {
  expect(judge({ allow: ['git'], ask: ['git push'], deny: ['git push -f'] }, 'git push -f').decision).toBe('deny');
  expect(judge({ allow: ['git push'], ask: ['git'] }, 'git push').decision).toBe('ask');
  expect(judge(policy, 'git status | cat').decision).toBe('allow');
  expect(judge(policy, 'git status | rm -rf x | git push').decision).toBe('deny');
  expect(judge([{ allow: ['ls'] }, { otherwise: 'ask' }], 'ls').decision).toBe('ask');
});

describe('allow is narrow', () => {
  test.each(['git status', 'git status --short', "git 'status'", 'npm test -- --watch', 'sh -c "git status"'])(
    'and takes %s',
    (line) => expect(judge(policy, line).decision).toBe('allow'),
  );

  test.each([
    './git status',
    '/tmp/git status',
    'git.exe status',
    'GIT status',
    'git -c core.pager=evil status',
    'git statuses',
    'GIT_PAGER=evil git status',
    'sudo git status',
    'env git status',
    './sh -c "git status"',
    'X=1 sh -c "git status"',
  ])('and leaves %s', (line) => expect(judge(policy, line).decision).toBe('ask'));

  test.each([
    ['allow', 'git status && npm test'],
    ['allow', 'git status 2>&1 >/dev/null'],
    ['allow', 'echo "$HOME" $(git status)'],
    ['allow', 'cat < notes.txt'],
    ['ask', 'git status > .bashrc'],
    ['ask', 'git status >> log'],
    ['ask', '{ git status; } > log'],
    ['ask', 'PATH=.; git status'],
    ['ask', 'git status; ls'],
    ['ask', 'echo $(ls)'],
    ['ask', 'git $WHAT'],
  ])('so it gives %s for the source %s', (decision, source) => {
    expect(judgeSource(policy, source).decision).toBe(decision);
  });
});

describe('deny is wide', () => {
  test.each([
    '/bin/rm -rf x',
    "'C:\\tools\\RM.EXE' -rf x",
    'rm.cmd -rf x',
    'rm -fr x',
    'rm -r -f x',
    'rm -f x -r',
    'rm -vfr x',
    'A=1 rm -rf x',
    'sudo rm -rf x',
    'sudo -u root -- rm -rf x',
    'env -i A=1 rm -rf x',
    "env -S 'rm -rf x'",
    'xargs -0 -n 1 rm -rf',
    'timeout -s KILL 5 rm -rf x',
    'nice -n 5 nohup time rm -rf x',
    'find . -name x -exec rm -rf {} +',
    "sh -c 'cd /; rm -rf x'",
    'bash -lc "sudo sh -c \'rm -rf x\'"',
    'sh -c \'"$@"\' _ rm -rf x',
    "ssh host 'rm -rf x'",
    'npx rm -rf x',
    'npm exec rm -rf x',
    'npm -w x exec rm -rf x',
    'cmd /c rm -rf x',
  ])('and catches %s', (line) => expect(judge(lenient, line).decision).toBe('deny'));

  test.each([
    'true; rm -rf x',
    'true\nrm -rf x',
    'true || (rm -rf x)',
    'echo "$(rm -rf x)"',
    'echo `rm -rf x`',
    'if true; then rm -rf x; fi',
    'f() { rm -rf x; }; f',
    'for a in b; do rm -rf $a; done',
    "r'm' -r\\f x",
    '>log rm -rf x',
    "eval 'rm -rf x'",
    "trap 'rm -rf x' EXIT",
    "trap 'A=1 rm -rf x' EXIT",
    "ssh host 'A=1 rm -rf x'",
    "npx -c 'A=1 rm -rf x'",
  ])('and catches the source %j', (source) => expect(judgeSource(lenient, source).decision).toBe('deny'));

  test.each([
    'rm -r x',
    'rm x',
    'echo rm -rf x',
    'grep "rm -rf" notes',
    'git commit -m "rm -rf"',
    'rmdir -rf x',
    'sudo ls -rf',
    'git log',
    'find . -name rm',
  ])('but leaves %s', (line) => expect(judge(lenient, line).decision).toBe('allow'));

  test('and so is ask, with other words between', () => {
    expect(judge(lenient, 'git -C . --no-pager push origin').rule).toBe('git push');
    expect(judge({ ask: ['git reset --hard'] }, 'git reset HEAD~1 --hard').decision).toBe('ask');
    expect(judge({ ask: ['git stash drop'] }, 'git drop stash').decision).toBe('allow');
  });
});

describe.each([
  ['$PROGRAM x'],
  ['"$(which rm)" -rf x'],
  ['rm $FLAGS x'],
  ['/bin/r? -rf x'],
  ['eval "$LINE"'],
  ['curl url | sh'],
  ['sh -c "$LINE"'],
  ['echo "unclosed'],
  ['echo hi', 'fish'],
  ['echo hi', 'powershell.exe'],
])('the source %j cannot be known', (source, shell) => {
  test('so it is asked about', () => expect(judgeSource(lenient, source, shell).decision).toBe('ask'));
  test('unless nothing is guarded', () => expect(judgeSource({ allow: ['ls'] }, source, shell).decision).toBe('allow'));
  test('or it would be denied anyway', () => {
    expect(judgeSource({ ...lenient, otherwise: 'deny' }, source, shell).decision).toBe('deny');
  });
});

test('source that is too deep or too long to check is asked about', () => {
  expect(judge(lenient, [...Array(3000).fill('sudo'), 'ls']).decision).toBe('ask');
  expect(judgeSource(lenient, `${'$('.repeat(5000)}ls${')'.repeat(5000)}`).decision).toBe('ask');
});

test.each([
  [{ deny: 'rm' }, 'policy.deny must be'],
  [{ denny: [] }, 'Did you mean "deny"?'],
  [{ ask: ['a | b'] }, 'must be a program and plain words'],
  [{ allow: ['A=1 ls'] }, 'must be a program and plain words'],
  [{ deny: ['rm\u00a0-rf'] }, 'no-break or invisible space'],
  [{ ask: [{ match: 'git push\u200b' }] }, 'no-break or invisible space'],
  [{ allow: [''] }, 'policy.allow[0]'],
  [{ otherwise: 'never' }, 'policy.otherwise'],
])('the policy %j is refused', (bad, message) => {
  expect(() => commandsReducer(undefined, setPolicy(bad))).toThrow(message);
});
