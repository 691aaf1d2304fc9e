// rp2040js has no flash chip, so the boot ROM's flash routines are replaced by breakpoints and served here.

import { writeSync } from "node:fs";
import { flash, rom } from "./memory.mjs";

// Typical times of the Pico's W25Q16JV.
const ERASE_NS_PER_BYTE = 45e6 / 4096;
const PROGRAM_NS_PER_BYTE = 0.4e6 / 256;

// Codes in the ROM's function table: erase, program, and four that only switch the flash interface.
const ROUTINES = ["RE", "RP", "IF", "EX", "FC", "CX"];
const FIRST_BREAKPOINT = 0xf0;
const [BKPT, BX_LR] = [0xbe00, 0x4770];

export function loadRom(words) {
  rom.set(words);
  const halves = new Uint16Array(rom.buffer, rom.byteOffset, rom.length * 2);
  for (let entry = halves[0x14 / 2] / 2; halves[entry]; entry += 2) {
    const routine = ROUTINES.indexOf(String.fromCharCode(halves[entry] & 255, halves[entry] >> 8));
    if (routine >= 0) halves.set([BKPT + FIRST_BREAKPOINT + routine, BX_LR], halves[entry + 1] >> 1);
  }
}

/** Do the work of the routine that hit breakpoint `code`, in memory and in `file`; return its time in ns. */
export function serveFlash(core, code, file) {
  const routine = ROUTINES[code - FIRST_BREAKPOINT];
  if (!routine) throw new Error(`the runtime crashed: breakpoint before 0x${core.PC.toString(16)}`);
  const [offset, second, third] = core.registers;
  if (routine === "RE") {
    flash.fill(0xff, offset, offset + second);
    writeSync(file, flash, offset, second, offset);
    return Math.round(second * ERASE_NS_PER_BYTE);
  }
  if (routine === "RP") {
    for (let i = 0; i < third; i++) flash[offset + i] &= core.readUint8(second + i);
    writeSync(file, flash, offset, third, offset);
    return Math.round(third * PROGRAM_NS_PER_BYTE);
  }
  return 0;
}
