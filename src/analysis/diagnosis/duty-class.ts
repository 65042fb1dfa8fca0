/** Vibration grows with speed and load, so only snapshots of one class of both are compared. */
import type { DutyClass } from '../../messages/diagnosis.js';
import { formatNumber, formatTorque } from '../../signal/format.js';

/** Classes in each doubling: 12 % apart in speed, and 41 % in load. */
const STEPS = { speed: 6, load: 2 };

function edgesAround(value: number, steps: number): [number, number] {
  const step = Math.floor(steps * Math.log2(Math.abs(value)));
  const [near, far] = [step, step + 1].map((edge) => Math.sign(value) * Number((2 ** (edge / steps)).toPrecision(3)));
  return [near, far];
}

/** `loadNm` is 0 while idling, and null where it is not known. */
export function dutyClassOf(speedRpm: number, loadNm: number | null): DutyClass {
  const speed = edgesAround(speedRpm, STEPS.speed);
  const load = loadNm === null ? null : loadNm === 0 ? ([0, 0] as [number, number]) : edgesAround(loadNm, STEPS.load);
  const ofLoad = load === null ? 'load not known' : loadNm === 0 ? 'idling' : load.map(formatTorque).join(' to ');
  return {
    name: `${speed.map((edge) => formatNumber(edge)).join(' to ')} rpm, ${ofLoad}`,
    speedRpm: speed,
    loadNm: load,
  };
}
