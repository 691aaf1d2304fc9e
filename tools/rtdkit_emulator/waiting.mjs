// The Pico SDK's busy wait, in which CircuitPython spends over a second of each boot:
//
//   loop: LDR time, [timer, #TIMERAWH];  CMP time, high;  BNE out
//         LDR time, [timer, #TIMERAWL];  CMP time, low;   BCC loop
//
// Its turns change nothing, so all but the last can be left out without moving anything by a cycle.

const TIMER = 0x40054000;
const [LDR_TIMERAWH, LDR_TIMERAWL, CMP, BNE, BCC_LOOP] = [0x6a40, 0x6a80, 0x4280, 0xd100, 0xd3f9];
const TURN_CYCLES = 13;

/** Return the cycles that can be skipped, out of `budget`, if `op` at the PC is the loop's second load. */
export function idleCycles(mcu, op, budget, cycleNs) {
  const { PC, registers } = mcu.core;
  if ((op & ~63) !== LDR_TIMERAWL || registers[(op >> 3) & 7] !== TIMER) return 0;
  const at = (offset) => mcu.readUint16(PC + offset);
  const compares = (offset) => (at(offset) & ~0x38) === (CMP | (op & 7));
  if (at(-6) !== (LDR_TIMERAWH | (op & 63)) || !compares(-4) || (at(-2) & ~255) !== BNE) return 0;
  if (!compares(2) || at(4) !== BCC_LOOP) return 0;
  const leftUs = registers[(at(2) >> 3) & 7] - ((mcu.clock.nanos / 1000) % 2 ** 32);
  const turns = Math.floor(Math.min(budget, (leftUs * 1000) / cycleNs) / TURN_CYCLES) - 1;
  return Math.max(turns, 0) * TURN_CYCLES;
}
