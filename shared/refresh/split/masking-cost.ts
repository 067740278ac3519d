import type { Mask } from '../../config/index.ts';
import type { SegmentPlan } from '../plan/plan.ts';

/** The source takes about as long to mask one value as to send this much. */
const KB_PER_MASKED_VALUE = 0.3;
const COSTLESS = new Set<string>(['null', 'constant'] satisfies Mask['kind'][]);

/** The work of a segment's masks, as the amount of data that would take as long to copy. */
export function maskingKbOf({ masked = [], expectedRows }: SegmentPlan): number {
  return expectedRows * masked.filter(({ mask }) => !COSTLESS.has(mask)).length * KB_PER_MASKED_VALUE;
}
