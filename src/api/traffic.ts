import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import type { Component, Health, Metric } from '../runtime/component.js';
import type { Feed } from './socket/feed.js';

/** The server's own connections and counts. */
export class Traffic implements Component {
  readonly kind = 'output';
  readonly name = 'http';
  private readonly sockets = new Set<Socket>();
  private readonly answers = new Map<number, number>();
  private dropped = 0;

  constructor(
    server: Server,
    private readonly feed: Feed,
  ) {
    server.on('connection', (socket) => {
      this.sockets.add(socket);
      socket.on('close', () => this.sockets.delete(socket));
    });
    server.on('drop', () => this.dropped++);
    server.prependListener('request', (_, response) =>
      response.on('finish', () =>
        this.answers.set(response.statusCode, (this.answers.get(response.statusCode) ?? 0) + 1),
      ),
    );
  }

  /** Also ends connections that have sent no request or no TLS greeting, for which closing a server would wait. */
  cutOff(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  health(): Health {
    return { ok: true, detail: `connections: ${this.sockets.size}, on the WebSocket: ${this.feed.clientCount}` };
  }

  metrics(): Metric[] {
    const answers = Array.from(
      this.answers,
      ([status, value]): Metric => ({
        name: 'http_requests_total',
        help: 'HTTP requests answered',
        type: 'counter',
        labels: { status: String(status) },
        value,
      }),
    );
    return [
      {
        name: 'http_connections',
        help: 'Open HTTP and WebSocket connections',
        type: 'gauge',
        value: this.sockets.size,
      },
      {
        name: 'http_refused_connections_total',
        help: 'Connections refused because too many were open',
        type: 'counter',
        value: this.dropped,
      },
      ...answers,
      ...this.feed.metrics(),
    ];
  }
}
