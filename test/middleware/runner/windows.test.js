// The rules that need no Windows. `npm run test:windows` runs the rest under Wine.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { windowsCommandLine } from '../../../middleware/runner/local/command-line.js';
import { findProgram } from '../../../middleware/runner/local/find-program.js';
import { listWindowsCandidates } from '../../../middleware/runner/local/windows-candidates.js';
import { findChildren } from '../../../middleware/runner/tree/windows-orphans.js';
import { mergeOptions } from '../../../reducers/options/run-options.js';
import { scratchDirectory } from '../../rig/processes.js';

const CMD = 'C:\\Windows\\System32\\cmd.exe';

describe('lookup', () => {
  const list = (program, path = 'C:\\a;C:\\b') =>
    listWindowsCandidates(program, { cwd: 'C:\\cwd', path, extensions: '.EXE;.CMD' });

  test('goes by directory, then by ending, and tries scripts last', () => {
    expect(list('x')).toEqual(['C:\\a\\x.exe', 'C:\\a\\x.cmd', 'C:\\b\\x.exe', 'C:\\b\\x.cmd', 'C:\\a\\x', 'C:\\b\\x']);
    expect(list('x.CMD')[0]).toBe('C:\\a\\x.CMD');
  });

  test('skips each entry of the PATH that depends on cwd', () => {
    expect(list('x', ';.;bin;.\\bin;..;\\bin;C:;C:bin;%HOME%\\bin;""')).toEqual([]);
  });

  test('reads quoted and network entries', () => {
    expect(list('x', '"C:\\a;b";\\\\host\\share').slice(-2)).toEqual(['C:\\a;b\\x', '\\\\host\\share\\x']);
  });

  test.each(['.\\x', './x', '"./x"'])('takes %s from cwd', (program) => {
    expect(list(program)).toEqual(['C:\\cwd\\x.exe', 'C:\\cwd\\x.cmd', 'C:\\cwd\\x']);
  });

  test('with no PATH, POSIX does not look in cwd either', () => {
    const cwd = scratchDirectory();
    writeFileSync(join(cwd, 'sh'), '', { mode: 0o755 });
    expect(findProgram('sh', { argv: [], cwd, env: {} })).toMatch(/^(\/usr)?\/bin\/sh$/);
  });
});

describe('the command line', () => {
  const found = { node: 'C:\\node.exe', tool: 'C:\\a b\\tool.cmd', script: 'C:\\script', pwsh: 'C:\\pwsh.exe' };
  const lineOf = (argv, { shebang = [], ...stage } = {}) =>
    windowsCommandLine(
      { argv, cwd: 'C:\\', ...stage },
      {},
      { find: (name) => found[name], readShebang: () => shebang },
    );
  const sourceOf = (...argv) => lineOf(argv).args.at(-1).slice(1, -1);

  test('of an executable has its full path, and the words as they are', () => {
    expect(lineOf(['node', 'a "%b%"\n'])).toEqual({
      file: 'C:\\node.exe',
      args: ['a "%b%"\n'],
      options: { cwd: 'C:\\', env: {} },
    });
  });

  test("of a batch file goes to the system's cmd.exe, which is told to skip cwd", () => {
    expect(lineOf(['tool', 'a'], { argv0: 'x & y' })).toEqual({
      file: CMD,
      args: ['/q', '/d', '/e:on', '/v:off', '/s', '/c', '""C:\\a b\\tool.cmd" a"'],
      options: { cwd: 'C:\\', env: { NoDefaultCurrentDirectoryInExePath: '1' }, windowsVerbatimArguments: true },
    });
  });

  test.each([
    ['--flag', '--flag'],
    ['', '""'],
    ['a=b', '"a=b"'],
    ['a&b^', '"a&b^"'],
    ['"&calc', '"""&calc"'],
    ['\\"&calc', '"\\\\""&calc"'],
    ['a b\\', '"a b\\\\"'],
    ['%PATH%', '"%%cd:~,%PATH%%cd:~,%"'],
  ])('gives a batch file %j as %s', (word, quoted) => {
    expect(sourceOf('tool', word)).toBe(`"C:\\a b\\tool.cmd" ${quoted}`);
  });

  test.each([
    [['echo', 'a  "b"', '&', '5%'], 'echo a  ^"b^" ^& 5%%cd:~,%'],
    [['echo'], 'echo:'],
    [['echo', 'OFF'], 'echo:OFF'],
    [['DIR', '/b', 'a b\\', 'c&d'], 'DIR /b "a b\\" "c&d"'],
  ])('of the built-in %j is %s', (argv, source) => expect(sourceOf(...argv)).toBe(source));

  test.each([
    [['tool', 'a\rb'], 'line break'],
    [['echo', 'a\nb'], 'line break'],
    [['tool', '%'.repeat(1100)], 'at most 8100'],
    [['del', 'a"&b'], 'quote'],
    [['call', 'tool', '%a%'], 'shell: true'],
    [['missing'], 'ENOENT'],
  ])('is refused in case %#', (argv, message) => expect(() => lineOf(argv)).toThrow(message));

  test.each(['\\\\host\\share\\app', '//host/share', '\\\\?\\UNC\\host\\share', '\\\\wsl$\\Debian\\home'])(
    'is refused in %s if it needs cmd.exe, which would run it somewhere else',
    (cwd) => {
      const refusal = expect.objectContaining({ code: 'BAD_CWD', message: expect.stringContaining(`UNC path ${cwd}`) });
      for (const argv of [['tool'], ['del', '*'], ['cmd', '/c', 'dir']])
        expect(() => lineOf(argv, { cwd })).toThrow(refusal);
      expect(() => lineOf(['dir'], { cwd, shell: 'cmd' })).toThrow(refusal);
      expect(lineOf(['node'], { cwd }).options.cwd).toBe(cwd);
    },
  );

  test('gives cmd.exe a local directory without its long-path prefix', () => {
    expect(lineOf(['tool'], { cwd: '\\\\?\\C:\\app' }).options.cwd).toBe('C:\\app');
  });

  test('of a script starts its interpreter', () => {
    const line = lineOf(['script', 'a'], { shebang: ['/usr/bin/env', '-S', 'node', '--flag\r'] });
    expect(line).toMatchObject({ file: 'C:\\node.exe', args: ['--flag', 'C:\\script', 'a'] });
    expect(() => lineOf(['script'], { shebang: ['/bin/bash'] })).toThrow('needs the interpreter "bash"');
  });

  test('of a shell has the switches that it knows', () => {
    expect(lineOf(['a "b"'], { shell: 'cmd' }).args).toEqual(['/q', '/d', '/s', '/c', '"a "b""']);
    expect(lineOf(['a "b"'], { shell: 'pwsh' })).toMatchObject({ file: 'C:\\pwsh.exe', args: ['-c', 'a "b"'] });
  });
});

test('env keeps its names in the order in which they were last set', () => {
  const { env } = mergeOptions({ env: { FOO: '1' } }, { env: { Foo: '2' } }, { env: { FOO: '3' } });
  expect(Object.entries(env).join(' ')).toBe('Foo,2 FOO,3');
});

describe("a dead process's children", () => {
  const now = Date.UTC(2030, 0);
  const row = (pid, parent, ms) => `${pid} ${parent} ${BigInt(now + ms - Date.UTC(1601, 0)) * 10_000n}\r\n`;
  const dead = [{ pid: 40, from: now, until: now + 5000 }];

  test('are those made while the pid was its own', () => {
    const listing = row(8, 40, -1000) + row(12, 40, 1000) + row(16, 44, 1000) + row(20, 40, 6000);
    expect(findChildren(listing, dead)).toEqual([12]);
  });

  test('include neither the next owner of its pid nor its children', () => {
    expect(findChildren(row(12, 40, 1000) + row(40, 4, 2000) + row(16, 40, 3000), dead)).toEqual([12]);
  });

  test('are unknown if nothing was listed', () => expect(() => findChildren('', dead)).toThrow('no processes'));
});
