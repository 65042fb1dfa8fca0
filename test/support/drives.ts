import { Drive } from '../../src/drive/drive.js';
import { History } from '../../src/drive/history/history.js';
import { Readings } from '../../src/drive/live/readings.js';
import { Runs } from '../../src/drive/runs/runs.js';
import { driveStateOf, recordKeysOf } from '../../src/drive/saved-drive.js';
import { createSources } from '../../src/sources/sources.js';
import { testAlarms } from './alarms.js';

/** The drives of a configuration on a test store. Their sources are never started. */
export function testDrives(config, options) {
  const rig = testAlarms({ drives: config.drives, ...options });
  const { now } = rig;
  const history = new History(config, now('lastWaveformId'), rig);
  const uses = { ...rig, history, sources: createSources(config.sources, rig), readings: new Readings() };
  const storedRuns = { lastId: now('lastRunId'), open: now('runs', { isOpen: 1 }, 100) };
  uses.runs = new Runs(storedRuns, config.history.runs.quota, { ...uses, drives: () => [...drives.values()] });
  const storedOf = (id) => ({
    lastBooking: now('lastBooking', id),
    notableEvents: now('notableEvents', id, 10),
    state: driveStateOf(
      id,
      recordKeysOf(id).map((key) => now('state', key)),
    ),
  });
  const drives = new Map(
    Object.entries(config.drives).map(([id, drive]) => [id, new Drive(id, drive, storedOf(id), uses)]),
  );
  rig.store.commit();
  return { ...uses, drives };
}
