// Preloaded into the gateway. Its wall clock is off by the seconds in the file $CLOCK_ERROR.
import { readFileSync } from 'node:fs';

const TrueDate = Date;
const now = () => TrueDate.now() + 1000 * Number(readFileSync(process.env.CLOCK_ERROR, 'utf8'));

globalThis.Date = new Proxy(TrueDate, {
  construct: (_, values) => new TrueDate(...(values.length > 0 ? values : [now()])),
  get: (_, key) => (key === 'now' ? now : TrueDate[key]),
});
