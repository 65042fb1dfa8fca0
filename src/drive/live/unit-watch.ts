import { type Conversion, unitConflict } from '../../config/sent-unit.js';
import { Quality, type SampleBlock } from '../../signal/block.js';

/** Refuses a channel while its stream states another unit: a total cannot be mended after a factor of 1000. */
export class UnitWatch {
  conflict: string | undefined;
  private units: SampleBlock['units'];

  constructor(
    private readonly conversion: Conversion,
    private readonly index: number,
  ) {}

  qualityIn({ units, quality, count }: SampleBlock): Uint8Array {
    if (units !== this.units) this.conflict = unitConflict(this.conversion, units?.[this.index]);
    this.units = units;
    return this.conflict ? new Uint8Array(count).fill(Quality.wrongUnit) : quality[this.index];
  }
}
