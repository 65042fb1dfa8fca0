import type { VNode } from 'preact';
import type { JournalEntry } from '../../../../src/messages/alarm.js';
import { soonest } from '../../../../src/parts/wear/lives.js';
import {
  checkTitle,
  closestCheck,
  gravest,
  shortestLife,
  TONE_OF_CHECK,
  whyNoLife,
  worstFirst,
} from '../../assessment.js';
import { LinkButton } from '../../controls/buttons.js';
import { Empty, Loaded, Panel, Stat } from '../../controls/panel.js';
import { counted, percent, UNKNOWN } from '../../format.js';
import { api } from '../../state/api.js';
import { awaitsOperator, type Drive, isSilenced, usePlant, withoutCompanions } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';
import { JournalTable } from '../alarms/journal.js';
import { Due, hoursLeft } from '../drive/life.js';
import { OverloadButton } from '../drive/overload.js';
import { useThresholds } from '../drive/thresholds.js';
import { useHealth } from '../system.js';
import { DriveCard } from './card.js';
import { DriveRows } from './rows.js';

/** With more drives than this, each takes a row and not a card. */
const MOST_CARDS = 6;

function PlantStats({ drives }: { drives: Drive[] }): VNode {
  const plant = usePlant();
  const stale = !plant.connected;
  const alarms = withoutCompanions(plant.alarms()).filter((alarm) => !isSilenced(alarm));
  const live = drives.filter((drive) => plant.isLive(drive)).length;
  const unwell = useHealth().data?.components?.filter(({ ok }) => !ok);
  const [closest] = drives
    .flatMap((drive) => [closestCheck(drive) ?? []].flat().map((found) => ({ drive, ...found })))
    .sort((a, b) => Number(b.check.utilisation) - Number(a.check.utilisation));
  const shortest = soonest(
    drives.flatMap((drive) => [shortestLife(drive) ?? []].flat().map((found) => ({ drive, ...found }))),
  );
  return (
    <dl class="stats">
      <Stat label="Active alarms" value={String(alarms.length)} tone={gravest(alarms)} stale={stale}>
        <a href="#/alarms">{alarms.filter(awaitsOperator).length} unacknowledged</a>
      </Stat>
      <Stat
        label="Closest to a limit"
        value={percent(closest?.check.utilisation)}
        tone={closest && TONE_OF_CHECK[closest.check.status]}
        stale={stale}
      >
        {closest ? `${closest.drive.name} · ${checkTitle(closest)}` : 'No rated part has seen load'}
      </Stat>
      <Stat label="Shortest remaining life" value={hoursLeft(shortest?.life)} tone={shortest?.tone} stale={stale}>
        {shortest ? (
          <Due {...shortest} owner={`${shortest.drive.name} · `} />
        ) : (
          whyNoLife({ parts: drives.flatMap(({ parts }) => parts) })
        )}
      </Stat>
      <Stat
        label="Drives with a signal"
        value={stale ? UNKNOWN : `${live} of ${drives.length}`}
        tone={!stale && (live < drives.length || unwell?.length) ? 'failed' : 'normal'}
      >
        {!stale && unwell && (
          <a href="#/system">
            {unwell.length > 0
              ? `${counted(unwell.length, 'fault')} in the gateway`
              : 'Sources, store and outputs are well'}
          </a>
        )}
      </Stat>
    </dl>
  );
}

export function OverviewPage(): VNode {
  const plant = usePlant();
  const drives = worstFirst(plant);
  const thresholdsOf = useThresholds(drives);
  const journal = useFetched<JournalEntry[]>(api(['journal'], { limit: 5 }), { news: plant.alarmNews, everyS: 60 });
  return (
    <>
      <header class="page-head">
        <h1>Overview</h1>
        <p class="hint">{counted(drives.length, 'drive')}, the worst first</p>
        <div class="tools">
          <LinkButton icon="calendar" href="#/maintenance">
            Maintenance list
          </LinkButton>
          <OverloadButton />
        </div>
      </header>
      <PlantStats drives={drives} />
      {drives.length > MOST_CARDS ? (
        <DriveRows drives={drives} thresholdsOf={thresholdsOf} />
      ) : (
        <div class="drive-cards">
          {drives.map((drive) => (
            <DriveCard key={drive.id} drive={drive} thresholds={thresholdsOf(drive)} />
          ))}
        </div>
      )}
      <Panel title="Latest in the journal" tools={<LinkButton href="#/alarms/journal">Open the journal</LinkButton>}>
        <Loaded from={journal}>
          {(entries) =>
            entries.length > 0 ? (
              <JournalTable entries={entries} />
            ) : (
              <Empty title="Nothing has happened yet">
                Alarms, acknowledgements and replaced parts will be listed here.
              </Empty>
            )
          }
        </Loaded>
      </Panel>
    </>
  );
}
