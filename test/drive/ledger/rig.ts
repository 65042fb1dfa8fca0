import { expect } from 'vitest';
import { ledgerRoutes } from '../../../src/api/routes/ledger.js';
import { ledgerJobs } from '../../../src/drive/ledger/jobs.js';
import { Ledger } from '../../../src/drive/ledger/ledger.js';
import { reportOfPeriod } from '../../../src/report/of-period.js';
import { configOf, rig, START_MS } from '../history/rig.js';

export const at = (seconds) => new Date(START_MS + 1000 * seconds).toISOString();

/** Passes of 200 kN·m with ringing, every 7 s, in both directions. No two are alike. */
export function mill(t) {
  const pass = Math.floor(t / 7);
  const since = (t % 7) - 2;
  const level = (pass % 2 ? -1 : 1) * (170e3 + 9e3 * (pass % 5) + 10 * pass);
  const torqueNm =
    since < 0 || since > 3 ? 500 * Math.sin(11 * t) : level * (1 - 0.5 * Math.exp(-3 * since) * Math.cos(60 * since));
  return [torqueNm, 0, (pass % 2 ? -1 : 1) * (50 + (pass % 3))];
}

/** The history rig with a ledger whose jobs run in this thread. `meanwhile` runs while a job is under way. */
export function ledgerRig(settings = {}) {
  const plant = rig(settings);
  const hooks = { meanwhile: undefined };
  async function call(job, ...args) {
    const copied = structuredClone(args);
    await hooks.meanwhile?.();
    return structuredClone(ledgerJobs[job](...copied));
  }
  const ledger = new Ledger({ ...plant, dataDir: plant.folder }, () => ({ call, stop: async () => {} }));
  const routes = ledgerRoutes(plant.drives, ledger);
  async function ask(method, path, { id, query = {}, body = {} }) {
    const route = routes.find((route) => route.method === method && route.path === `/api/drives/:drive/${path}`);
    const request = {
      params: { drive: 'top', id: String(id) },
      query: route.query?.parse(query),
      body: route.body?.parse(body),
    };
    return route.response.parse(await route.handle({ ...request, user: 'operator' }));
  }
  const correct = (body) => ask('POST', 'corrections', { body: { note: 'Test', ...body } });
  const { folder, wallMs, ...configured } = settings;
  return {
    ...plant,
    hooks,
    /** `signal` takes the rig's own time. The last sample is counted too. */
    play(seconds, signal) {
      const startS = plant.time.s;
      plant.run(seconds, (t) => signal(Math.round(1e6 * (startS + t)) / 1e6));
      plant.top.monitor.settle();
    },
    strike: (fromS, toS, more) => correct({ kind: 'strike', from: at(fromS), to: at(toS), ...more }),
    rescale: (fromS, toS, factor) => correct({ kind: 'rescale', factor, from: at(fromS), to: at(toS) }),
    undo: (id) => ask('DELETE', 'corrections/:id', { id }),
    corrections: (query) => ask('GET', 'corrections', { query }),
    period: (fromS, toS) => ask('GET', 'period', { query: { from: at(fromS), to: at(toS) } }),
    async report(fromS, toS) {
      await plant.history.flush();
      const span = { fromMs: START_MS + 1000 * fromS, toMs: START_MS + 1000 * toS };
      return reportOfPeriod(plant.writer, configOf(configured), span, plant.clock.wallMs()).drives[0];
    },
  };
}

/** The figures of a summary that follow from its samples, by their paths. */
export function figuresOf({ samples, coveredS, torque, load, rainflow, validity, parts }) {
  const figures = {};
  function collect(value, path) {
    if (value === null || typeof value !== 'object') figures[path] = value;
    else for (const [key, inner] of Object.entries(value)) collect(inner, `${path}.${key}`);
  }
  const life = (of) =>
    of && {
      consumed: of.consumed,
      lifeH: of.lifeH,
      runningH: of.runningH,
      measuredH: of.measuredH,
      doubtful: of.doubtful,
    };
  collect(
    {
      used: samples.used,
      coveredS,
      torque,
      load,
      rainflow,
      findings: validity?.findings.map(({ code }) => code).join(),
    },
    '',
  );
  for (const { id, status, bearingLife, fatigue, checks } of parts) {
    const marks = Object.fromEntries(checks.map(({ rule, demand }) => [rule, demand]));
    collect({ status, bearingLife: life(bearingLife), fatigue: life(fatigue), marks }, id);
  }
  return figures;
}

/** Equal but for rounding, except where `looser` gives the paths that match a pattern a wider share. */
export function expectSameFigures(actual, expected, looser = {}) {
  const [found, wanted] = [actual, expected].map(figuresOf);
  const differences = Object.entries(wanted).filter(([path, value]) => {
    const share = Object.entries(looser).find(([pattern]) => new RegExp(pattern).test(path))?.[1] ?? 1e-9;
    const areNumbers = typeof value === 'number' && typeof found[path] === 'number';
    return areNumbers ? !(Math.abs(found[path] - value) <= share * Math.abs(value) + 1e-30) : found[path] !== value;
  });
  expect(differences.map(([path, value]) => `${path}: ${found[path]}, not ${value}`)).toEqual([]);
}
