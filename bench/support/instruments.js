import { once } from 'node:events';
import { createServer } from 'node:net';
import { atEnd } from './processes.js';
import { PIECE, PIECES, pieceIn, RATE_HZ } from './signal.js';

/** A TCP port that sends to whoever connected last. */
export async function startInstrument() {
  const instrument = { socket: null, port: 0 };
  const server = createServer({ noDelay: true }, (socket) => {
    instrument.socket?.destroy();
    instrument.socket = socket.on('error', () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  instrument.port = server.address().port;
  atEnd(() => server.close() && instrument.socket?.destroy());
  return instrument;
}

export const startInstruments = (count) => Promise.all(Array.from({ length: count }, startInstrument));

/**
 * Plays the signal in real time, each instrument at its own place in it and at its own moment of the 10 ms.
 * `pieces` counts what each has sent. While one is `unplugged`, its pieces go nowhere.
 * An `overloadNm` goes into its next frame.
 */
export function playLive(instruments, format) {
  const startMs = performance.now();
  const pieces = instruments.map(() => 0);
  const timer = setInterval(() => {
    const due = ((performance.now() - startMs) / 1000) * (RATE_HZ / PIECE);
    for (const [i, instrument] of instruments.entries()) {
      const share = i / instruments.length;
      const skipped = Math.floor(share * PIECES);
      for (; pieces[i] < due - share; pieces[i]++) {
        if (instrument.unplugged) continue;
        instrument.socket.write(pieceIn[format](pieces[i] + skipped, skipped, instrument.overloadNm));
        instrument.overloadNm = 0;
      }
    }
  }, 1);
  const stop = () => clearInterval(timer);
  atEnd(stop);
  return { pieces, stop };
}
