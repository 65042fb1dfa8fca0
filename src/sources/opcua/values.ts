import type { DataValue, Variant } from 'node-opcua';
import { opcua } from '../../runtime/opcua-library.js';

export type Reading = { value: number | string } | { problem: string };

const { DataType, VariantArrayType } = opcua;

/** The library gives 64 bits as their high and low half. */
function wideOf({ dataType, value }: Variant): bigint | undefined {
  if (dataType !== DataType.Int64 && dataType !== DataType.UInt64) return undefined;
  const bits = (BigInt(value[0]) << 32n) + BigInt(value[1] >>> 0);
  return dataType === DataType.Int64 ? BigInt.asIntN(64, bits) : BigInt.asUintN(64, bits);
}

export function readingOf({ statusCode, value: variant }: DataValue, isText: boolean): Reading {
  // The two highest bits are the severity. Uncertain is no more use than Bad.
  if (statusCode.value >>> 30 !== 0) return { problem: `has the status ${statusCode.name}` };
  if (variant.arrayType !== VariantArrayType.Scalar) return { problem: 'is an array; name a single value' };
  const { dataType, value } = variant;
  const wide = wideOf(variant);
  if (wide !== undefined) return { value: isText ? String(wide) : Number(wide) };
  if (typeof value === 'number') return { value };
  if (isText && (value === null || typeof value === 'string')) return { value: value ?? '' };
  if (isText && dataType === DataType.LocalizedText) return { value: value.text ?? '' };
  return {
    problem: `holds ${dataType === DataType.Null ? 'nothing' : `a ${DataType[dataType]}`}, not ${isText ? 'text' : 'a number'}`,
  };
}
