import type { AddressSpace, BaseNode, Namespace, NodeId, UAObject, UAVariable } from 'node-opcua';
import { opcua } from '../../runtime/opcua-library.js';
import { type DriveFigures, FIGURE_TYPES, type Snapshot, UNKNOWN_FIGURES } from '../figures.js';

const NAMESPACE = 'urn:shaftwatch';

type Figure = keyof DriveFigures;
type TypeName = (typeof FIGURE_TYPES)[Figure];

const DESCRIPTIONS: Record<Figure, string> = {
  signalGood: 'Good samples arrive',
  alarmPriority: 'Of the highest standing alarm: 0 none, 1 low, 2 medium, 3 high, 4 critical',
  torqueNm: 'Mean torque of the last second, in N·m',
  peakNm: 'Largest torque of the last second, without sign, in N·m',
  speedRpm: 'Mean speed of the last second, in rpm',
  remainingLifeH: 'The lowest remaining life of the parts, in hours of running',
  product: 'The ID of what is in the drive',
};
const FIGURES = Object.keys(FIGURE_TYPES) as Figure[];

function show(variable: UAVariable, type: TypeName, value: DriveFigures[Figure], timeMs: number): void {
  const { DataType, StatusCodes } = opcua;
  const time = new Date(timeMs);
  if (value === null) variable.setValueFromSource({ dataType: DataType.Null }, StatusCodes.BadNoCommunication, time);
  else variable.setValueFromSource({ dataType: DataType[type], value }, StatusCodes.Good, time);
}

/** Objects/GATEWAY/DRIVE/FIGURE, with the drives of the latest snapshot. */
export class Variables {
  private readonly namespace: Namespace;
  private readonly root: UAObject;
  private readonly heartbeat: UAVariable;
  private readonly drives = new Map<string, { object: UAObject; variables: UAVariable[] }>();

  constructor(addressSpace: AddressSpace, gateway: string) {
    this.namespace = addressSpace.registerNamespace(NAMESPACE);
    // No name holds a slash, so the ids of objects meet no others.
    this.root = this.addObject(addressSpace.rootFolder.objects, '/', gateway);
    this.heartbeat = this.addVariable(this.root, 'heartbeat', 'heartbeat', 'UInt16', 'Rises each second, and wraps');
  }

  show({ heartbeat, timeMs, drives }: Snapshot): void {
    for (const [id, { object }] of this.drives) {
      if (drives.has(id)) continue;
      this.showDrive(id, null, timeMs);
      this.namespace.deleteNode(object);
      this.drives.delete(id);
    }
    for (const [id, figures] of drives) {
      if (!this.drives.has(id)) this.addDrive(id);
      this.showDrive(id, figures, timeMs);
    }
    show(this.heartbeat, 'UInt16', heartbeat, timeMs);
  }

  /** The gateway has stopped renewing them, so nothing is known but that. */
  showStale(): void {
    for (const id of this.drives.keys()) this.showDrive(id, null, Date.now());
  }

  private showDrive(id: string, figures: DriveFigures | null, timeMs: number): void {
    const values = figures ?? { ...UNKNOWN_FIGURES, alarmPriority: null };
    for (const [i, variable] of this.drives.get(id)?.variables.entries() ?? [])
      show(variable, FIGURE_TYPES[FIGURES[i]], values[FIGURES[i]], timeMs);
  }

  private addDrive(id: string): void {
    const object = this.addObject(this.root, `/${id}`, id);
    const variables = FIGURES.map((figure) =>
      this.addVariable(object, `${id}.${figure}`, figure, FIGURE_TYPES[figure], DESCRIPTIONS[figure]),
    );
    this.drives.set(id, { object, variables });
  }

  private addObject(parent: BaseNode, id: string, name: string): UAObject {
    return this.namespace.addObject({ organizedBy: parent, ...this.naming(id, name) });
  }

  private addVariable(parent: UAObject, id: string, name: string, type: TypeName, description: string): UAVariable {
    return this.namespace.addVariable({
      componentOf: parent,
      ...this.naming(id, name),
      description,
      dataType: type,
      accessLevel: 'CurrentRead',
      userAccessLevel: 'CurrentRead',
    });
  }

  /** As objects: in plain text, the library would read meaning into a colon or a semicolon. */
  private naming(id: string, name: string): { nodeId: NodeId; browseName: { name: string; namespaceIndex: number } } {
    const { index } = this.namespace;
    return {
      nodeId: new opcua.NodeId(opcua.NodeIdType.STRING, id, index),
      browseName: { name, namespaceIndex: index },
    };
  }
}
