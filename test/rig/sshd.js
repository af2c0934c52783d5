import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { dirname, join } from 'node:path';

const SSHD = '/usr/sbin/sshd';

/** Says so when it is absent, since what needs it is then skipped. */
export function hasSshd() {
  if (!existsSync(SSHD)) console.warn(`Skipping what needs ssh, since ${SSHD} is missing. Install openssh-server.`);
  return existsSync(SSHD);
}

/**
 * A real sshd on a loopback port, with its own keys and config, and a banner. Neither side reads ~/.ssh. Each connection
 * gets an `sshd -i`, as under inetd, so its bytes pass through here, where they can be cut or held up.
 * `settings` are lines for sshd's config, and `env` is what far commands get.
 */
export async function startSshd({ settings = [], env = {} } = {}) {
  const directory = mkdtempSync(join(tmpdir(), 'cmdux-sshd-'));
  const file = (name) => join(directory, name);
  const write = (name, lines) => writeFileSync(file(name), `${lines.join('\n')}\n`);
  for (const key of ['host', 'user', 'stranger'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', key, '-f', file(key)]);
  // Debian's service makes this directory, which an sshd that runs as root insists on.
  if (userInfo().uid === 0) mkdirSync('/run/sshd', { recursive: true });

  const farEnv = { HOME: directory, PATH: `${dirname(process.execPath)}:/usr/bin:/bin`, ...env };
  write('banner', ['Authorised users only.']);
  write('sshd_config', [
    ...settings,
    `HostKey ${file('host')}`,
    `AuthorizedKeysFile ${file('user.pub')}`,
    `Banner ${file('banner')}`,
    `SetEnv ${Object.entries(farEnv)
      .map(([name, value]) => `"${name}=${value}"`)
      .join(' ')}`,
    ...['StrictModes', 'UsePAM', 'PermitUserRC', 'PasswordAuthentication', 'KbdInteractiveAuthentication'].map(
      (name) => `${name} no`,
    ),
  ]);

  const links = new Set();
  const exits = [];
  const server = createServer({ noDelay: true }, (socket) => {
    const sshd = spawn(SSHD, ['-i', '-e', '-f', file('sshd_config')], { stdio: ['pipe', 'pipe', 'ignore'] });
    const link = { socket, sshd, isStalled: false };
    links.add(link);
    exits.push(once(sshd, 'exit').then(() => links.delete(link)));
    for (const stream of [socket, sshd.stdin, sshd.stdout]) stream.on('error', () => {});
    socket.pipe(sshd.stdin);
    sshd.stdout.pipe(socket);
    socket.on('close', () => link.isStalled || cutLink(link));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  write('known_hosts', [`box ${readFileSync(file('host.pub'), 'utf8')}`]);
  write('ssh_config', [
    'HostName 127.0.0.1',
    `Port ${server.address().port}`,
    'HostKeyAlias box',
    `UserKnownHostsFile ${file('known_hosts')}`,
    'GlobalKnownHostsFile /dev/null',
    'IdentitiesOnly yes',
    'IdentityAgent none',
    'UpdateHostKeys no',
  ]);

  const cut = () => links.forEach(cutLink);
  return {
    /** The far side's `HOME`. */
    directory,
    via: ({ key = 'user', flags = [] } = {}) => ['ssh', '-F', file('ssh_config'), '-i', file(key), ...flags, 'box'],
    countConnections: () => exits.length,
    cut,
    /** No byte and no end passes either way from now on, as when a cable is pulled. */
    stall() {
      for (const link of links) {
        link.isStalled = true;
        link.socket.unpipe();
        link.sshd.stdout.unpipe();
      }
    },
    async stop() {
      server.close();
      cut();
      await Promise.all(exits);
      rmSync(directory, { recursive: true, force: true });
    },
  };
}

function cutLink({ socket, sshd }) {
  for (const stream of [socket, sshd.stdin, sshd.stdout]) stream.destroy();
}
