/** The read-only Modbus TCP server. */
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ModbusServerConfig } from '../../config/modbus-server.js';
import { addressOf, hostInUrl } from '../../runtime/address.js';
import { counter, gauge, type Health, type Metric } from '../../runtime/component.js';
import { allowedBy } from '../../settings/listener.js';
import { formatDuration } from '../../signal/format.js';
import { UserError } from '../../signal/user-error.js';
import type { Snapshot } from '../figures.js';
import type { OutputDependencies, RunningOutput } from '../output.js';
import { baseAddress, mappedDrives, registersOf } from './map.js';
import { answerTo, isException, requestSize } from './protocol.js';

const MOST_CONNECTIONS = 32;
/** A client that asks without waiting for answers gets this many, and then a pause in which samples have their turn. */
const BURST = { requests: 64, pauseMs: 5 };
const SOCKET_OPTIONS = { noDelay: true, allowHalfOpen: true, keepAlive: true, keepAliveInitialDelay: 60_000 };

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'another program uses this port; stop it, or change modbusServer.port',
  EACCES: 'this user may not use this port; choose a modbusServer.port above 1023, such as 5020',
  EADDRNOTAVAIL: 'this computer has no such address; change modbusServer.host',
};

type Uses = Pick<OutputDependencies, 'config' | 'figures' | 'clock' | 'log'>;

export async function startModbusServer(config: ModbusServerConfig, uses: Uses): Promise<RunningOutput> {
  const { host, port } = config;
  const server = createServer(SOCKET_OPTIONS);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const problem = LISTEN_PROBLEMS[code] ?? message;
    throw new UserError(`The Modbus server cannot listen on ${host}:${port}: ${problem}`, { cause });
  }
  return new ModbusServer(server, config, uses);
}

class ModbusServer implements RunningOutput {
  readonly kind = 'output';
  readonly name = 'modbusServer';
  readonly url: string;
  private drives: string[] = [];
  private registers: Buffer = Buffer.alloc(0);
  /** The one that has been idle longest comes first. */
  private readonly clients = new Set<Socket>();
  private readonly counts = { requests: 0, exceptions: 0, turnedAway: 0 };
  private lastRequestS: number | undefined;
  private readonly unfollow: () => void;

  constructor(
    private readonly server: Server,
    { host, allow }: ModbusServerConfig,
    private readonly uses: Uses,
  ) {
    this.url = `tcp://${hostInUrl(host)}:${(server.address() as AddressInfo).port}`;
    this.unfollow = uses.figures.follow((snapshot) => this.renew(snapshot));
    const isAllowed = allowedBy(allow);
    server.on('error', ({ message }) => uses.log.error({}, `The Modbus server cannot accept a client: ${message}`));
    server.on('connection', (socket) => {
      socket.on('error', () => {}).on('close', () => this.clients.delete(socket));
      if (isAllowed(socket.remoteAddress)) this.admit(socket);
      else this.turnAway(socket, 'its address is not under modbusServer.allow');
    });
  }

  private renew(snapshot: Snapshot): void {
    const drives = mappedDrives(this.uses.config());
    for (const [place, before] of this.drives === drives ? [] : this.drives.entries()) {
      if (place >= drives.length || drives[place] === before) continue;
      const change = `The Modbus registers from ${baseAddress(place)} now hold ${drives[place]}, and no longer ${before}`;
      this.uses.log.warn({}, `${change}. To keep drives in their places, list them under modbusServer.drives`);
    }
    this.drives = drives;
    this.registers = registersOf(snapshot, drives);
  }

  /** A PLC that has restarted leaves its old connection behind, and must not be locked out by it. */
  private admit(socket: Socket): void {
    const [idlest] = this.clients;
    if (this.clients.size >= MOST_CONNECTIONS)
      this.turnAway(idlest, `it was the longest idle of ${MOST_CONNECTIONS} when another came`);
    this.clients.add(socket);
    this.serve(socket).then(
      () => socket.end(),
      () => socket.destroy(),
    );
  }

  private turnAway(socket: Socket, reason: string): void {
    this.counts.turnedAway++;
    this.uses.log.warn({ address: addressOf(socket) }, `The Modbus server turned a client away: ${reason}`);
    this.clients.delete(socket);
    socket.destroy();
  }

  /** It reads on only when its answers have left, so a client that takes none fills no memory. */
  private async serve(socket: Socket): Promise<void> {
    let bytes: Buffer = Buffer.alloc(0);
    let sincePause = 0;
    for await (const chunk of socket.iterator({ destroyOnReturn: false })) {
      bytes = Buffer.concat([bytes, chunk]);
      for (let size = requestSize(bytes); size !== 'incomplete' && !socket.destroyed; size = requestSize(bytes)) {
        if (size === 'foreign') return this.turnAway(socket, 'what it sent is not Modbus TCP');
        const answer = this.answer(socket, bytes.subarray(0, size));
        bytes = bytes.subarray(size);
        await new Promise((resolve) => socket.write(answer, resolve));
        sincePause = bytes.length > 0 ? sincePause + 1 : 0;
        if (sincePause > 0 && sincePause % BURST.requests === 0) await sleep(BURST.pauseMs);
      }
    }
  }

  private answer(socket: Socket, request: Buffer): Buffer {
    const answer = answerTo(request, this.registers);
    this.counts.requests++;
    if (isException(answer)) this.counts.exceptions++;
    this.lastRequestS = this.uses.clock.monotonicS();
    this.clients.delete(socket);
    this.clients.add(socket);
    return answer;
  }

  health(): Health {
    const { clients, lastRequestS, counts } = this;
    const parts = [
      `listening at ${this.url}`,
      `${clients.size} ${clients.size === 1 ? 'client' : 'clients'}`,
      lastRequestS === undefined
        ? 'no request yet'
        : `last request ${formatDuration(this.uses.clock.monotonicS() - lastRequestS)} ago`,
      ...(counts.exceptions > 0 ? [`${counts.exceptions} of ${counts.requests} answered with an exception`] : []),
    ];
    return { ok: this.server.listening, detail: parts.join(', ') };
  }

  metrics(): Metric[] {
    const { requests, exceptions, turnedAway } = this.counts;
    return [
      gauge('modbus_server_clients', 'Clients of the Modbus server', this.clients.size),
      counter('modbus_server_requests_total', 'Requests that it answered', requests),
      counter('modbus_server_exceptions_total', 'Of those, the ones answered with an exception', exceptions),
      counter('modbus_server_refusals_total', 'Clients that it turned away', turnedAway),
    ];
  }

  async stop(): Promise<void> {
    this.unfollow();
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const socket of this.clients) socket.destroy();
    await closed;
  }
}
