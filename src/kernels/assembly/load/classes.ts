// Time and travel by classes of torque and speed.
import { HOLD, SPEED, TORQUE } from './block';

/** In cells. */
export const TABLE_ROOM: i32 = 8192;
export const TABLE: usize = memory.data(8 * TABLE_ROOM, 16);

/**
 * A row of TABLE has `stride` cells. A sample's time goes into the column of its speed, or into `noSpeedColumn`. Its
 * |n| · hold goes into `travelColumn`, or with `travelByColumn` so many cells after that as its time went.
 */
export function classify(
  from: usize,
  to: usize,
  widthNm: f64,
  widthRpm: f64,
  firstRow: i32,
  firstColumn: i32,
  stride: i32,
  noSpeedColumn: i32,
  travelColumn: i32,
  travelByColumn: bool,
): void {
  const widths = f64x2(widthNm, widthRpm);
  // Adding 1.5 · 2^52 leaves a whole number in the low bits of a double.
  const toPlaces = f64x2(1.5 * f64(i64(1) << 52) - f64(firstRow), 1.5 * f64(i64(1) << 52) - f64(firstColumn));
  const columnMask = travelByColumn ? -1 : 0;
  for (let at = from * 8; at < to * 8; at += 8) {
    const speed = load<f64>(at, SPEED);
    const hold = load<f64>(at, HOLD);
    const places = f64x2.add(f64x2.floor(f64x2.div(f64x2(load<f64>(at, TORQUE), speed), widths)), toPlaces);
    const row = i32x4.extract_lane(places, 0) * stride;
    if (f64.ne(speed, speed)) {
      inline.always(addTo(row + noSpeedColumn, hold));
    } else {
      const column = i32x4.extract_lane(places, 2);
      inline.always(addTo(row + column, hold));
      inline.always(addTo(row + travelColumn + (column & columnMask), abs(speed) * hold));
    }
  }
}

function addTo(cell: i32, amount: f64): void {
  store<f64>(cell * 8, load<f64>(cell * 8, TABLE) + amount, TABLE);
}
