/** The links that an instrument can be reached by, named as the `type` of a gateway's source. */
import type { Sensor } from './instruments/instrument.js';
import { commandListener, type Listener, modbusRtuListener, modbusTcpListener } from './requests.js';

export const LINKS = {
  tcp: { medium: 'tcp', modbus: undefined, description: 'Listen as a serial device server does' },
  serial: { medium: 'serial', modbus: undefined, description: 'Speak on a serial port' },
  'modbus-tcp': { medium: 'tcp', modbus: modbusTcpListener, description: 'Be a Modbus TCP server' },
  'modbus-rtu': { medium: 'serial', modbus: modbusRtuListener, description: 'Be a Modbus RTU unit on a serial port' },
  'modbus-rtu-over-tcp': {
    medium: 'tcp',
    modbus: modbusRtuListener,
    description: 'Be an RTU unit behind a device server',
  },
} as const;
export type LinkType = keyof typeof LINKS;

/** Makes a listener for each connection. An instrument that only streams has none. */
export function listenerFor(
  type: LinkType,
  { answer, registers }: Sensor,
  unitId: number,
): (() => Listener) | undefined {
  const { modbus } = LINKS[type];
  if (modbus && registers) return () => modbus({ unitId, registers });
  return answer && (() => commandListener(answer));
}
