/** Reads the wanted registers in as few requests as the unit takes. One wrong address must not hide the torque. */
import { isRefusal, MOST_REGISTERS, type ModbusFailure, type Read, type RegisterRange } from './reader.js';

/** No such address, too long a read, and a failure of the device: a part of the read may still be taken. */
const CURED_BY_SPLITTING = [2, 3, 4];
/** A refusal may have been a passing one, as from a PLC that is starting. */
const JOIN_AGAIN_S = 600;
const ADDRESSES_NAMED = 8;

interface Request extends RegisterRange {
  /** In the order of their addresses. */
  wanted: RegisterRange[];
  refusal?: ModbusFailure | undefined;
}

export interface Answers {
  /** The bytes of each wanted range that was answered. */
  answers: Map<RegisterRange, Buffer>;
  /** When the first answer came. */
  atS: number;
  refusal: string | undefined;
}

/** Neighbours share a read, so that they are of one instant. A hole is not read: many devices would refuse it all. */
function joined(wanted: RegisterRange[]): Request[] {
  const requests: Request[] = [];
  for (const range of wanted.toSorted((a, b) => a.table.localeCompare(b.table) || a.address - b.address)) {
    const last = requests.at(-1);
    const joins = last?.table === range.table && range.address <= last.address + last.count;
    const count = joins ? Math.max(last.count, range.address + range.count - last.address) : Number.POSITIVE_INFINITY;
    if (last && count <= MOST_REGISTERS) {
      last.count = count;
      last.wanted.push(range);
    } else requests.push({ ...range, wanted: [range] });
  }
  return requests;
}

/** A value of two registers is never split, since its halves would be of different instants. */
function split({ wanted }: Request): Request[] {
  const keyOf = ({ address, count }: RegisterRange): string => `${address} ${count}`;
  const keys = [...new Set(wanted.map(keyOf))];
  const first = new Set(keys.slice(0, keys.length >> 1));
  return [true, false].flatMap((side) => joined(wanted.filter((range) => first.has(keyOf(range)) === side)));
}

export class ReadPlan {
  private requests: Request[];
  private joinedS: number | undefined;
  private polls = 0;

  constructor(private readonly wanted: RegisterRange[]) {
    this.requests = joined(wanted);
  }

  /** Rejects when nothing is answered. */
  async read(read: Read): Promise<Answers> {
    const { requests } = this;
    const answers: Answers['answers'] = new Map();
    // One refused request is tried in each poll, so that many of them do not slow the others down.
    const refused = requests.filter(({ refusal }) => refusal);
    const retried = refused[this.polls++ % refused.length];
    let firstS: number | undefined;
    let passing: ModbusFailure | undefined;
    let hasChanged = false;
    for (let i = 0; i < requests.length; i++) {
      const request = requests[i];
      const { table, address, count } = request;
      if (request.refusal && request !== retried && !hasChanged) continue;
      try {
        const { registers, atS } = await read({ table, address, count });
        firstS ??= atS;
        hasChanged ||= request.refusal !== undefined;
        request.refusal = undefined;
        for (const range of request.wanted) answers.set(range, registers.subarray(2 * (range.address - address)));
      } catch (error) {
        if (!isRefusal(error)) throw error;
        const parts = split(request);
        if (!CURED_BY_SPLITTING.includes(error.exception ?? 0)) passing = error;
        else if (parts.length > 1) requests.splice(i--, 1, ...parts);
        else request.refusal = error;
      }
    }

    const [first, ...others] = requests.filter(({ refusal }) => refusal);
    const refusal = first?.refusal ?? passing;
    if (firstS === undefined) throw refusal;
    this.joinedS ??= firstS;
    if (hasChanged || firstS - this.joinedS >= JOIN_AGAIN_S) {
      this.requests = joined(this.wanted);
      this.joinedS = firstS;
    }
    const addresses = others.slice(0, ADDRESSES_NAMED).map(({ address }) => address);
    const more = others.length > ADDRESSES_NAMED ? ` and ${others.length - ADDRESSES_NAMED} more` : '';
    const also = others.length > 0 ? `; it also refuses ${addresses.join(', ')}${more}` : '';
    return { answers, atS: firstS, refusal: refusal && `${refusal.message}${also}` };
  }
}
