export type MemoryChipKind = 'eeprom' | 'hs-flash' | 'sst26';

export const CHIP_NAMES: Record<MemoryChipKind, string> = {
  eeprom: '25xx EEPROM',
  'hs-flash': 'HS flash',
  sst26: 'SST26VF016B',
};

export interface Size {
  width: number;
  height: number;
}

interface ModelBase extends Size {
  name: string;
  /** Bytes of the memory that hold the calibration. */
  dumpSize: number;
  chipSize: number;
}

/** A bare thermopile array: the host reads digits and computes the temperatures. */
export interface ArrayModel extends ModelBase {
  kind: 'array';
  /** Values seen at 0x22. The first is the one we write. */
  arrayTypes: number[];
  blocksPerHalf: number;
  /** What precedes the pixels of a block. */
  leadWords: 'ptat-or-vdd' | 'atc-ptat-vdd';
  chip: MemoryChipKind;
  trimRegisters: 4 | 6;
  biasMax: number;
  /** No source gives `biasMax`, so a calibration above it is not condemned. */
  biasMaxAssumed?: boolean;
  /** At CLK trim 0 and 63. */
  clockMHz: [number, number];
  /** A conversion takes factor × (2^MBIT + extra) clock cycles. */
  cycles: { factor: number; extra: number };
  maxDeadPixels: number;
  thGradType: 'i8' | 'i16';
  addresses: Record<'deadPixMask' | 'vddCompGrad' | 'vddCompOff' | 'thGrad' | 'thOffset' | 'pij', number>;
}

/** A module with its own processor, which streams finished frames. */
export interface ModuleModel extends ModelBase {
  kind: 'module';
}

export type Model = ArrayModel | ModuleModel;
