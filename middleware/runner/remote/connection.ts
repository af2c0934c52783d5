import { CmduxError, excerpt, messageOf, toFailure } from '../../../common/errors.js';
import { quoteWords } from '../../../reducers/mapper/quote.js';
import { setBackgroundInterval } from '../../async/real-timers.js';
import type { HelperProcess } from '../helper/helper-process.js';
import { readHelperSource } from '../helper/helper-script.js';
import { Helper, type HelperSite } from '../helper/helper.js';
import type { Request } from '../helper/protocol.js';
import { EXIT_GRACE_MS } from '../tree/host-exit.js';
import { bootstrapWords } from './bootstrap.js';
import { FrameReader, writeFrames } from './frames.js';
import { awaitGreeting } from './handshake.js';
import type { RemoteSettings } from './options.js';
import { Transport } from './transport.js';

/** How many pings fit into `silenceTimeout`. */
const PINGS_PER_TIMEOUT = 8;
const PING: Request = { type: 'ping' };

/** A helper on the far side, with the transport that leads to it. */
export class Connection {
  readonly helper: Helper;
  readonly #transport: Transport;
  readonly #settings: RemoteSettings;
  /** By the wall clock, which goes on while the machine sleeps. */
  #heardAt = Date.now();
  #fault?: string;

  private constructor(transport: Transport, settings: RemoteSettings) {
    this.#transport = transport;
    this.#settings = settings;
    const ping = (): void => writeFrames(transport.child.stdin, [PING]);
    void transport.ended.then(setBackgroundInterval(ping, settings.silenceTimeout / PINGS_PER_TIMEOUT));
    this.helper = new Helper(this.#asProcess(), this.#site());
  }

  /** Rejects with a `CmduxError` that names the cause. */
  static async open(settings: RemoteSettings, signal: AbortSignal): Promise<Connection> {
    try {
      const source = Buffer.from(readHelperSource());
      const transport = await Transport.start(settings, bootstrapWords(settings, source.length));
      // Nothing is sent before the greeting, or a prompt would take it for its answer.
      await awaitGreeting(transport, settings, signal);
      transport.child.stdin.write(source);
      return new Connection(transport, settings);
    } catch (thrown) {
      const { code, message } = toFailure(thrown, 'SPAWN_FAILED');
      throw new CmduxError({ code, message: `Cannot connect through ${nameOf(settings)}: ${message}` });
    }
  }

  /** An idle connection that has missed its pings is not worth the risk of a run, which could not be sent again. */
  get isUsable(): boolean {
    const isStale = this.helper.load === 0 && Date.now() - this.#heardAt > this.#settings.silenceTimeout / 2;
    return this.helper.usable && this.#transport.child.stdin.writable && !isStale;
  }

  #asProcess(): HelperProcess {
    const transport = this.#transport;
    return {
      send: (requests) => writeFrames(transport.child.stdin, requests as Request[]),
      onMessage: (listener) => this.#listen(listener),
      onExit: (listener) => void transport.ended.then(listener),
      kill: () => transport.end(),
      keepAlive: (wanted) => transport.keepAlive(wanted),
    };
  }

  #listen(listener: (reports: unknown) => void): void {
    const frames = new FrameReader();
    this.#transport.child.stdout.on('data', (chunk: Buffer) => {
      if (this.#fault) return;
      this.#heardAt = Date.now();
      try {
        listener(frames.read(chunk));
      } catch (error) {
        this.#fault = messageOf(error);
        void this.helper.close();
      }
    });
  }

  #site(): HelperSite {
    const settings = this.#settings;
    return {
      hello: { type: 'hello', hostPid: 0, appFiles: [] },
      // The far side gives up first, so that its commands have gone before a retry can start them again.
      maxSilence: () => settings.silenceTimeout * (1 + 1 / PINGS_PER_TIMEOUT) + 2 * EXIT_GRACE_MS,
      explainLoss: (reason) =>
        `The connection through ${nameOf(settings)} was lost (${this.#fault ?? reason}). The next run connects again.`,
    };
  }
}

function nameOf({ via }: RemoteSettings): string {
  return `\`${excerpt(quoteWords(via), 200)}\``;
}
