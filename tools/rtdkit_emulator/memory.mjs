// Boot ROM, flash and RAM in one buffer, 2 MiB apart, so that an address becomes an index without a branch.

const buffer = new ArrayBuffer(4 << 21);

export const rom = new Uint32Array(buffer, 0, 4096);
export const flash = new Uint8Array(buffer, 1 << 21, 1 << 21);
export const ram = new Uint8Array(buffer, 2 << 21, 264 << 10);
export const registers = new Int32Array(16);
export { buffer };

/** Make a new rp2040js chip use this memory, which outlives resets. */
export function share(chip) {
  chip.bootrom = rom;
  chip.flash = flash;
  chip.flashView = new DataView(buffer, flash.byteOffset, flash.length);
  chip.sram = ram;
  chip.sramView = new DataView(buffer, ram.byteOffset, ram.length);
  chip.core.registers = new Uint32Array(registers.buffer);
}
