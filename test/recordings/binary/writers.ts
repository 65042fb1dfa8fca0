/** Small writers of each binary format, from its description. They share no code with the readers. */
import { crc32, deflateRawSync, deflateSync } from 'node:zlib';

const METHODS = {
  ...{ i8: 'Int8', u8: 'Uint8', i16: 'Int16', u16: 'Uint16', i32: 'Int32', u32: 'Uint32' },
  ...{ i64: 'BigInt64', u64: 'BigUint64', f32: 'Float32', f64: 'Float64' },
};
export const widthOf = (type) => Number(type.slice(1)) / 8;

export function numbers(type, values, little = true) {
  const list = [values].flat();
  const view = new DataView(new ArrayBuffer(list.length * widthOf(type)));
  for (const [i, value] of list.entries())
    view[`set${METHODS[type]}`](i * widthOf(type), METHODS[type].startsWith('Big') ? BigInt(value) : value, little);
  return Buffer.from(view.buffer);
}

/** Joins buffers, and strings as UTF-8. */
export const join = (...parts) => Buffer.concat(parts.flat(9).map((part) => Buffer.from(part)));
export const series = (length, value) => Array.from({ length }, (_, i) => value(i));
const padded = (content, length) => Buffer.concat([Buffer.from(content)], length);
const aligned = (bytes, step) => padded(bytes, step * Math.ceil(bytes.length / step));

const TDMS_TYPES = { i8: 1, i16: 2, i32: 3, i64: 4, u8: 5, u16: 6, u32: 7, u64: 8, f32: 9, f64: 10, stamp: 0x44 };

export function tdmsStamp(unixS, little = true) {
  const parts = [
    numbers('u64', Math.round((unixS % 1) * 2 ** 64), little),
    numbers('i64', Math.floor(unixS) + 2_082_844_800, little),
  ];
  return join(little ? parts : parts.reverse());
}

/**
 * An object has a `path`, `properties`, and either `type` and `count`, a DAQmx `scaler`, an `index` as bytes, or none
 * of them for no data. With no `objects` the segment has no metadata.
 */
export function tdmsSegment({ objects, data = [], newList = true, interleaved = false, little = true, length }) {
  const u32 = (...values) => numbers('u32', values, little);
  const u64 = (value) => numbers('u64', value, little);
  const text = (value) => [u32(Buffer.byteLength(value)), value];
  const property = (value) => {
    if (value instanceof Date) return [u32(0x44), tdmsStamp(value.getTime() / 1000, little)];
    return typeof value === 'string' ? [u32(0x20), text(value)] : [u32(10), numbers('f64', value, little)];
  };
  const indexOf = ({ type, count, scaler, index }) => {
    if (scaler)
      return [
        u32(0x1269, 0xffffffff, 1),
        u64(count),
        u32(1, 3, scaler.buffer, scaler.offset, 0, 0),
        u32(scaler.widths.length, ...scaler.widths),
      ];
    return index ?? (type ? [u32(20, TDMS_TYPES[type] ?? type, 1), u64(count)] : u32(0xffffffff));
  };
  const described = (objects ?? []).map(({ path, properties = {}, ...object }) => [
    ...[text(path), indexOf(object), u32(Object.keys(properties).length)],
    Object.entries(properties).map(([name, value]) => [text(name), property(value)]),
  ]);
  const [metadata, raw] = [objects ? join(u32(objects.length), described) : join(), join(data)];
  const flags = (objects ? 2 + 4 * newList : 0) + 8 * (raw.length > 0) + 32 * interleaved + 64 * !little;
  return join(
    'TDSm',
    numbers('u32', flags),
    u32(4713),
    u64(length ?? metadata.length + raw.length),
    u64(metadata.length),
    metadata,
    raw,
  );
}

/** One segment of doubles. Each channel is `[GROUP/NAME, values, properties]`. */
export function tdms(...channels) {
  const objects = channels.map(([path, values, properties]) => ({
    path: `/'${path.replace('/', "'/'")}'`,
    type: 'f64',
    count: values.length,
    properties,
  }));
  return tdmsSegment({ objects, data: channels.map(([, values]) => numbers('f64', values)) });
}

/** Lays out blocks depth first. `encode` gets a block, and a function that gives the position of another. */
function linked(start, root, children, encode) {
  const positions = new Map();
  let end = start.length;
  const place = (block) => {
    if (!block || positions.has(block)) return;
    positions.set(block, end);
    end += encode(block, () => 0).length;
    for (const child of children(block)) place(child);
  };
  place(root);
  return join(
    start,
    [...positions.keys()].map((block) => encode(block, (other) => positions.get(other) ?? 0)),
  );
}

const chain = (items, blockOf) => items.reduceRight((next, item, i) => blockOf(item, next, i), undefined);
export const block = (id, links, ...data) => ({ id, links, data: join(data) });
export const text4 = (text) => text && block(text.startsWith('<') ? 'MD' : 'TX', [], text, '\0');

export function conversion4(kind, values, { unit, references = [] } = {}) {
  const counts = numbers('u16', [0, references.length, values.length]);
  return block(
    'CC',
    [undefined, text4(unit), undefined, undefined, ...references],
    [numbers('u8', [kind, 0])],
    counts,
    numbers('f64', [0, 0, ...values]),
  );
}

/** A DZ block, transposed if it has a `width`. */
export function zipped4(bytes, width = 0, method = width ? 1 : 0) {
  const rows = width ? Math.floor(bytes.length / width) : 0;
  const columns = bytes.map((byte, i) => (i < rows * width ? bytes[(i % rows) * width + Math.floor(i / rows)] : byte));
  const packed = deflateSync(columns);
  return block(
    'DZ',
    [],
    'DT',
    numbers('u8', [method, 0]),
    numbers('u32', width),
    numbers('u64', [bytes.length, packed.length]),
    packed,
  );
}

export const list4 = (blocks, next, id = 'DL') => block(id, [next, ...blocks], numbers('u32', [0, blocks.length]));

/** Each data group has `data`, a block, and `groups` of `channels`. The data come last, as a recorder writes them. */
export function mdf4(dataGroups, { startS = 0, stale = 0 } = {}) {
  const channels = (list) =>
    chain(
      list,
      ({ name, unit, role = 0, type = 4, shift = 0, offset = 0, bits = 64, invalidBit, conversion, inner }, next) =>
        block(
          'CN',
          [
            next,
            Array.isArray(inner) ? channels(inner) : inner,
            text4(name),
            undefined,
            conversion,
            undefined,
            text4(unit),
            undefined,
          ],
          numbers('u8', [role, role === 2 || role === 3 ? 1 : 0, type, shift]),
          padded(numbers('u32', [offset, bits, invalidBit === undefined ? 0 : 2, invalidBit ?? 0]), 68),
        ),
    );
  const groups = (list) =>
    chain(list, (group, next) => {
      const { name, id = 0, count = 0, flags = 0, bytes = 0, invalidBytes = 0, master } = group;
      const links = [next, channels(group.channels ?? []), text4(name), undefined, undefined, undefined];
      group.block = block('CG', links, numbers('u64', [id, count, flags]), numbers('u32', [bytes, invalidBytes]));
      if (master) links.push(master.block);
      return group.block;
    });
  const first = chain(dataGroups, ({ idBytes = 0, data, ...rest }, next) =>
    block('DG', [next, groups(rest.groups), data, undefined], numbers('u64', idBytes)),
  );
  const header = block('HD', [first, ...Array(5)], padded(numbers('u64', BigInt(startS) * 1_000_000_000n), 32));
  const id = join(
    padded(`${stale ? 'UnFinMF ' : 'MDF     '}4.10    test`, 28),
    padded(numbers('u16', 410), 32),
    numbers('u16', [stale, 0]),
  );
  return linked(
    id,
    header,
    ({ links }) => links,
    ({ id, links, data }, at) => {
      const length = 24 + (stale && id === 'DT' ? 0 : 8 * links.length + data.length);
      const bytes = join(padded(`##${id}`, 8), numbers('u64', [length, links.length, ...Array.from(links, at)]), data);
      return id === 'DT' ? bytes : aligned(bytes, 8);
    },
  );
}

/** A group of doubles with its time first. Each signal is `[name, unit, values]`. */
export function group4(name, timeS, ...signals) {
  const channels = [
    { name: 'time', role: 2 },
    ...signals.map(([name, unit], i) => ({ name, unit, offset: 8 + 8 * i })),
  ];
  const records = timeS.map((time, row) => numbers('f64', [time, ...signals.map(([, , values]) => values[row])]));
  return {
    groups: [{ name, count: timeS.length, bytes: 8 * channels.length, channels }],
    data: block('DT', [], records),
  };
}

/** As `mdf4`, with `data` as bytes. A conversion is `{ kind, unit, values }`, or has a `formula`. */
export function mdf3(dataGroups, { little = true } = {}) {
  const [u16, f64] = ['u16', 'f64'].map(
    (type) =>
      (...values) =>
        numbers(type, values, little),
  );
  const link = (to) => ({ to });
  const make = (id, ...parts) => ({ id, parts });
  const conversion = ({ kind, unit = '', values = [], formula }) =>
    make(
      'CC',
      padded('', 18),
      padded(Buffer.from(unit, 'latin1'), 20),
      u16(kind, kind === 1 || kind === 2 ? values.length / 2 : values.length),
      formula ? padded(formula, 256) : f64(...values),
    );
  const channels = (list) =>
    chain(list, ({ name, isTime = false, bit = 0, bits, type, stepS = 0, byte = 0, ...rest }, next) =>
      make(
        'CN',
        link(next),
        link(rest.conversion && conversion(rest.conversion)),
        padded('', 12),
        u16(+isTime),
        padded(name.slice(0, 31), 160),
        u16(bit, bits, type, 0),
        f64(0, 0, stepS),
        link(name.length > 31 ? make('TX', `${name}\0`) : undefined),
        link(),
        u16(byte),
      ),
    );
  const groups = (list) =>
    chain(list, ({ id = 0, bytes, count, ...rest }, next) =>
      make(
        'CG',
        link(next),
        link(channels(rest.channels)),
        link(),
        u16(id, rest.channels.length, bytes),
        numbers('u32', count, little),
      ),
    );
  const first = chain(dataGroups, ({ ids = 0, data, ...rest }, next) =>
    make('DG', link(next), link(groups(rest.groups)), link(), link(make('', data)), u16(rest.groups.length, ids, 0, 0)),
  );
  const header = make('HD', link(first), link(), link(), u16(dataGroups.length), padded('01:05:202408:30:00', 146));
  const id = padded(join(padded('MDF     3.30    test', 24), u16(+!little, 0, 330)), 64);
  const isLink = (part) => typeof part === 'object' && 'to' in part;
  return linked(
    id,
    header,
    ({ parts }) => parts.filter(isLink).map(({ to }) => to),
    ({ id, parts }, at) => {
      const body = join(parts.map((part) => (isLink(part) ? numbers('u32', at(part.to), little) : part)));
      return id ? join(id, u16(4 + body.length), body) : body;
    },
  );
}

const MAT_TYPES = { i8: 1, u8: 2, i16: 3, u16: 4, i32: 5, u32: 6, f32: 7, f64: 9, i64: 12, u64: 13 };

/** A value is an array of doubles, a number, a string, `{ values, sizes, type, flags }`, `{ struct }`, `{ cell }` or `{ object }`. */
export function mat(variables, { little = true, compressed = false } = {}) {
  const u32 = (...values) => numbers('u32', values, little);
  const element = (type, bytes) =>
    bytes.length > 0 && bytes.length <= 4
      ? join(u32(bytes.length * 65_536 + type), padded(bytes, 4))
      : join(u32(type, bytes.length), aligned(bytes, 8));
  const text = (value) => element(1, Buffer.from(value));
  function array(name, value) {
    const head = (kind, sizes) => [element(6, u32(kind, 0)), sizes ? element(5, u32(...sizes)) : [], text(name)];
    const parts = () => {
      if (typeof value === 'string')
        return [
          head(4, [1, value.length]),
          element(
            4,
            numbers(
              'u16',
              [...value].map((letter) => letter.charCodeAt(0)),
              little,
            ),
          ),
        ];
      if (value.object) return [head(17), text('MCOS'), text(value.object), array('', [1, 2, 3])];
      if (value.cell) return [head(1, [1, value.cell.length]), value.cell.map((each) => array('', each))];
      if (value.struct) {
        const all = [value.struct].flat();
        const names = Object.keys(all[0]);
        return [
          head(2, [1, all.length]),
          element(5, u32(32)),
          element(1, join(names.map((each) => padded(each, 32)))),
          all.map((each) => names.map((key) => array('', each[key]))),
        ];
      }
      const {
        values,
        sizes = [values.length, 1],
        type = 'f64',
        flags = 0,
      } = Array.isArray(value) || typeof value === 'number' ? { values: [value].flat() } : value;
      return [head(6 + flags, sizes), element(MAT_TYPES[type], numbers(type, values, little))];
    };
    return element(14, join(parts()));
  }
  const packed = (bytes) => [u32(15, bytes.length), bytes];
  const elements = Object.entries(variables).map(([name, value]) =>
    compressed ? packed(deflateSync(array(name, value))) : array(name, value),
  );
  return join('MATLAB 5.0 MAT-file'.padEnd(124), numbers('u16', [0x0100, 0x4d49], little), elements);
}

export function wav(
  data,
  {
    channels = 1,
    bits = 16,
    code = 1,
    form = 'RIFF',
    size = data.length,
    extensible = false,
    before = [],
    after = [],
  } = {},
) {
  const [u16, u32] = ['u16', 'u32'].map(
    (type) =>
      (...values) =>
        numbers(type, values, form !== 'RIFX'),
  );
  const chunk = ([id, bytes, length = bytes.length]) => [id, u32(length), aligned(join(bytes), 2)];
  const frame = (channels * bits) / 8;
  const format = join(
    u16(extensible ? 0xfffe : code, channels),
    u32(1000, 1000 * frame),
    u16(frame, bits),
    extensible ? [u16(22, bits), u32(0), padded(u32(code), 16)] : [],
  );
  const sizes = form === 'RF64' ? [['ds64', padded(numbers('u64', [0, size]), 28)]] : [];
  const body = join(
    'WAVE',
    [...sizes, ...before, ['fmt ', format], ['data', data, form === 'RF64' ? 0xffffffff : size], ...after].map(chunk),
  );
  return join(form, u32(body.length), body);
}

/** A channel has a `name`, `unit`, `stepMs`, `values`, and a `width` in bytes. */
export function catman(channels, { version = 5012, startDay = 45_413.5 } = {}) {
  const text = (value) => [numbers('u16', value.length), Buffer.from(value, 'latin1')];
  const headers = channels.map(({ name, unit, values, stepMs, width = 8, textWidth }, i) => [
    ...[
      numbers('u16', i),
      numbers('u32', values.length),
      text(name),
      text(unit),
      text(''),
      numbers('u16', textWidth ? [1, textWidth] : [0, 8]),
      numbers('f64', startDay),
    ],
    ...[
      numbers('u32', 148),
      padded(numbers('f64', [startDay, stepMs]), 140),
      padded([[8, 4, 2].indexOf(width)], 8),
      padded('', 5),
      text(''),
      numbers('u32', 0),
    ],
  ]);
  const data = channels.map(({ values, width = 8 }) => {
    if (width > 2) return numbers(`f${8 * width}`, values);
    const [min, max] = [Math.min(...values), Math.max(...values)];
    return [
      numbers('f64', [min, max]),
      numbers(
        'u16',
        values.map((value) => Math.round((32_767 * (value - min)) / (max - min || 1))),
      ),
    ];
  });
  const header = join(
    series(33, () => text(' ')),
    numbers('u16', channels.length),
    padded('', 8 + 4 * channels.length),
    headers,
  );
  return join(numbers('u16', version), numbers('u32', 6 + header.length), header, data);
}

export function zip(files, { stored = false, long = false } = {}) {
  const [u16, u32, u64] = ['u16', 'u32', 'u64'].map(
    (type) =>
      (...values) =>
        numbers(type, values),
  );
  const [parts, list] = [[], []];
  let at = 0;
  for (const [name, content] of Object.entries(files)) {
    const bytes = Buffer.from(content);
    const packed = stored ? bytes : deflateRawSync(bytes);
    const common = (...sizes) => [u16(20, 0, stored ? 0 : 8, 0, 0), u32(crc32(bytes), ...sizes), u16(name.length)];
    const extra = long ? join(u16(1, 24), u64(bytes.length, packed.length, at)) : join();
    const sizes = long ? [0xffffffff, 0xffffffff] : [packed.length, bytes.length];
    list.push([
      'PK\x01\x02',
      u16(20),
      common(...sizes),
      u16(extra.length, 0, 0, 0),
      u32(0, long ? 0xffffffff : at),
      name,
      extra,
    ]);
    parts.push(join('PK\x03\x04', common(packed.length, bytes.length), u16(0), name, packed));
    at += parts.at(-1).length;
  }
  const [length, count] = [join(list).length, list.length];
  const longEnd = [
    'PK\x06\x06',
    u64(44),
    u16(45, 45),
    u32(0, 0),
    u64(count, count, length, at),
    'PK\x06\x07',
    u32(0),
    u64(at + length),
    u32(1),
  ];
  return join(
    parts,
    list,
    long ? longEnd : [],
    'PK\x05\x06',
    u16(0, 0, count, count),
    u32(length, long ? 0xffffffff : at),
    u16(0),
  );
}

/** The parts of a workbook. A cell is a number, a string, null, `{ days }` for a date, or `{ xml }` after its reference. */
export function workbookParts(sheets, { from1904 = false } = {}) {
  const strings = [];
  const cell = (value, reference) => {
    if (value === null) return '';
    if (typeof value === 'string') return `<c r="${reference}" t="s"><v>${strings.push(value) - 1}</v></c>`;
    return `<c r="${reference}"${value.xml ?? `${value.days === undefined ? '' : ' s="1"'}><v>${value.days ?? value}</v>`}</c>`;
  };
  const rowOf = (cells, i) =>
    cells.length > 0
      ? `<row r="${i + 1}">${cells.map((value, j) => cell(value, 'ABCDEFGH'[j] + (i + 1))).join('')}</row>`
      : '';
  const related = (targets) =>
    `<Relationships>${targets.map(([type, target], i) => `<Relationship Id="r${i}" Type="urn:x/${type}" Target="${target}"/>`).join('')}</Relationships>`;
  const all = Object.entries(sheets);
  return {
    '_rels/.rels': related([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<x:workbook><x:workbookPr date1904="${+from1904}"/><x:sheets>${all.map(([name], i) => `<x:sheet name="${name}" r:id="r${i}"/>`).join('')}</x:sheets></x:workbook>`,
    'xl/_rels/workbook.xml.rels': related([
      ...all.map((_, i) => ['worksheet', `/xl/sheet${i}.xml`]),
      ['styles', 'styles.xml'],
      ['sharedStrings', 'strings.xml'],
    ]),
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd.mm.yyyy\\ hh:mm:ss"/><numFmt numFmtId="165" formatCode="0.0&quot; ms&quot;;[Red]0"/></numFmts><cellXfs><xf numFmtId="165"/><xf numFmtId="164"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      all.map(([, rows], i) => [
        `xl/sheet${i}.xml`,
        `<?xml version="1.0"?><worksheet><sheetData>${rows.map(rowOf).join('')}</sheetData></worksheet>`,
      ]),
    ),
    'xl/strings.xml': `<sst>${strings.map((text) => `<si><t>${text}</t><rPh><t>reading</t></rPh></si>`).join('')}</sst>`,
  };
}

export const xlsx = (sheets, options) => zip(workbookParts(sheets, options), options);
