import type { VNode } from 'preact';
import { driveStatus, gravest } from '../assessment.js';
import { Button } from '../controls/buttons.js';
import { tell } from '../controls/dialog.js';
import { Icon, type IconName } from '../controls/icon.js';
import { askToSignIn } from '../controls/operate.js';
import { Mark } from '../controls/status.js';
import { timeOfDay } from '../format.js';
import { api, post, session } from '../state/api.js';
import { useCell } from '../state/cell.js';
import { link, place } from '../state/place.js';
import { awaitsOperator, usePlant, withoutCompanions } from '../state/plant.js';
import { switchTheme, theme } from '../state/theme.js';
import { version } from '../version.js';
import { HornButton } from './horn.js';

const SECTIONS: [section: string, text: string, icon: IconName][] = [
  ['', 'Overview', 'overview'],
  ['alarms', 'Alarms', 'bell'],
  ['maintenance', 'Parts due', 'calendar'],
  ['runs', 'Runs', 'play'],
  ['reports', 'Reports', 'report'],
  ['system', 'System', 'plug'],
];

export function Brand(): VNode {
  return (
    <a class="brand" href="#/">
      <img src="icon.svg" alt="" width={30} height={30} />
      <span>
        <strong>shaftwatch</strong>
        <small>{[`v${version}`, useCell(session)?.gateway].filter(Boolean).join(' · ')}</small>
      </span>
    </a>
  );
}

function signOut(): void {
  post(api(['session', 'sign-out'])).then(
    () => location.reload(),
    (error: Error) => tell(error.message),
  );
}

export function Sidebar(): VNode {
  const plant = usePlant();
  const [section = '', id] = useCell(place).path;
  const { signedIn, canSignIn } = useCell(session) ?? {};
  const dark = useCell(theme) === 'dark';
  const waiting = withoutCompanions(plant.alarms()).filter(awaitsOperator);
  return (
    <aside class="sidebar">
      <Brand />
      <nav class="sections" aria-label="Sections">
        {SECTIONS.map(([name, text, icon]) => (
          <a key={name} href={`#/${name}`} aria-current={name === section ? 'page' : undefined}>
            <Icon name={icon} />
            <span>{text}</span>
            {name === 'alarms' && waiting.length > 0 && (
              <span class={`count ${gravest(waiting)}`} title="Unacknowledged">
                {waiting.length}
              </span>
            )}
          </a>
        ))}
      </nav>
      <nav class="drive-links" aria-label="Drives">
        <h2>Drives</h2>
        {Array.from(plant.drives?.values() ?? [], (drive) => {
          const { tone, text } = driveStatus(plant, drive);
          const current = section === 'drives' && id === drive.id ? 'page' : undefined;
          return (
            <a key={drive.id} href={link(['drives', drive.id])} aria-current={current} title={`${drive.name}: ${text}`}>
              <Mark tone={tone} />
              <span>{drive.name}</span>
            </a>
          );
        })}
      </nav>
      {plant.demo && <span class="tag simulated">Simulated data</span>}
      <footer>
        <span class="link-state">{plant.connected ? `Live ${timeOfDay(plant.nowMs())}` : 'Not connected'}</span>
        {canSignIn && (
          <Button icon="user" label={signedIn ? 'Sign out' : 'Sign in'} onClick={signedIn ? signOut : askToSignIn} />
        )}
        <HornButton />
        <Button icon={dark ? 'sun' : 'moon'} label={dark ? 'Light theme' : 'Dark theme'} onClick={switchTheme} />
      </footer>
    </aside>
  );
}
