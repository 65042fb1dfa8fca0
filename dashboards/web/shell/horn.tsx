import type { VNode } from 'preact';
import { Button } from '../controls/buttons.js';
import { Icon } from '../controls/icon.js';
import { useCell } from '../state/cell.js';
import { horn, silenceHorn, switchHorn } from '../state/horn.js';

export function HornButton(): VNode {
  const isOn = useCell(horn) !== 'off';
  return <Button icon={isOn ? 'horn' : 'hornOff'} label="Horn on this screen" pressed={isOn} onClick={switchHorn} />;
}

export function SilenceButton(): VNode | null {
  return useCell(horn) === 'sounding' ? (
    <Button icon="hornOff" onClick={silenceHorn}>
      Silence
    </Button>
  ) : null;
}

/** A horn that is on and cannot sound must not pass for one that has nothing to tell. */
export function HornNotice(): VNode | null {
  return useCell(horn) === 'blocked' ? (
    <div class="stale-notice" role="alert">
      <Icon name="hornOff" />
      <p>
        <strong>The horn cannot sound.</strong> Click anywhere on this page, so that the browser allows it.
      </p>
    </div>
  ) : null;
}
