// A USB host that opens the first serial port and ignores every other interface. The one in rp2040js takes
// the last port, cannot stop reading, and sends no start-of-frame, which MicroPython needs to flush output.

const PACKET_NS = 50e3; // 64 bytes at 12 Mbit/s
const FRAME_NS = 1e6;
const [SOF_RD, INTE, DEV_SOF] = [0x48, 0x90, 1 << 17];
const [AVAILABLE, FULL, LENGTH] = [1 << 10, 1 << 15, 0x3ff];
const ENUMERATION = [
  [0x00, 5, 1, 0, 0, 0, 0, 0], // SET_ADDRESS
  [0x80, 6, 0, 2, 0, 0, 0, 4], // GET_DESCRIPTOR of the configuration
  [0x00, 9, 1, 0, 0, 0, 0, 0], // SET_CONFIGURATION
  [0x21, 0x22, 3, 0, 0, 0, 0, 0], // SET_CONTROL_LINE_STATE with DTR and RTS
];

export class UsbHost {
  constructor(mcu, onData) {
    const usb = (this.usb = mcu.usbCtrl);
    this.mcu = mcu;
    this.onData = onData;
    this.reading = true;
    this.unsent = Buffer.alloc(0);
    this.forget();

    this.setupAlarm = mcu.clock.createAlarm(() => usb.sendSetupPacket(ENUMERATION[this.stage]));
    this.inAlarm = mcu.clock.createAlarm(() => this.receive());
    usb.readDelayMicroseconds = PACKET_NS / 1000;
    usb.onUSBEnabled = () => usb.resetDevice();
    usb.onResetReceived = () => {
      this.forget();
      this.setupAlarm.schedule(FRAME_NS);
    };
    usb.onEndpointWrite = (endpoint, data) => endpoint === 0 && this.enumerate(data);
    usb.onEndpointRead = (endpoint) => {
      if (endpoint === 0) usb.endpointReadDone(0, new Uint8Array(0));
      else if (endpoint === this.outEndpoint) this.outArmed = true;
      this.send();
    };
    const updated = usb.DPRAMUpdated.bind(usb);
    usb.DPRAMUpdated = (offset, value) => {
      if (offset !== this.inControl) updated(offset, value);
      else if (value & AVAILABLE) this.inAlarm.schedule(PACKET_NS);
    };
    this.sendFrames();
  }

  get connected() {
    return this.stage === ENUMERATION.length;
  }

  update(data, reading) {
    this.unsent = Buffer.concat([this.unsent, data]);
    if (reading && !this.reading) this.inAlarm.schedule(PACKET_NS);
    this.reading = reading;
    this.send();
  }

  forget() {
    this.stage = 0;
    this.descriptors = [];
    this.inEndpoint = this.inControl = this.outEndpoint = -1;
    this.outArmed = false;
  }

  enumerate(data) {
    this.descriptors.push(...data);
    if (data.length === 64 || this.connected) return;
    if (this.stage === 1) this.findEndpoints(this.descriptors);
    this.stage++;
    if (this.connected) this.send();
    else this.setupAlarm.schedule(FRAME_NS);
  }

  findEndpoints(bytes) {
    let serialData = false;
    for (let at = 0; bytes[at] && (this.inEndpoint < 0 || this.outEndpoint < 0); at += bytes[at]) {
      if (bytes[at + 1] === 4) serialData = bytes[at + 5] === 10;
      if (bytes[at + 1] !== 5 || !serialData) continue;
      if (bytes[at + 2] & 0x80) this.inEndpoint = bytes[at + 2] & 15;
      else this.outEndpoint = bytes[at + 2];
    }
    if (this.inEndpoint > 0) this.inControl = 0x80 + 8 * this.inEndpoint;
  }

  send() {
    if (!this.connected || !this.outArmed || !this.unsent.length) return;
    this.outArmed = false;
    this.usb.endpointReadDone(this.outEndpoint, this.unsent.subarray(0, 64));
    this.unsent = this.unsent.subarray(64);
  }

  receive() {
    if (!this.reading || this.inControl < 0) return;
    const { usbDPRAM, usbDPRAMView } = this.mcu;
    const control = usbDPRAMView.getUint32(this.inControl, true);
    if (!(control & AVAILABLE)) return;
    let start = this.usb.getEndpointBufferOffset(this.inEndpoint, false);
    for (const half of [control, control >>> 16]) {
      if (half & AVAILABLE) this.onData(usbDPRAM.slice(start, start + (half & LENGTH)));
      start += 64;
    }
    usbDPRAMView.setUint32(this.inControl, control & ~((AVAILABLE | FULL) * 0x10001), true);
    this.usb.indicateBufferReady(this.inEndpoint, false);
  }

  // Only while their interrupt is enabled, so that a long sleep stays a single step.
  sendFrames() {
    const { usb } = this;
    const { clock } = this.mcu;
    const frame = clock.createAlarm(() => {
      if (!(usb.intEnable & DEV_SOF)) return;
      usb.sofFrameNumber = Math.floor(clock.nanos / FRAME_NS);
      usb.intRaw |= DEV_SOF;
      usb.checkInterrupts();
      frame.schedule(FRAME_NS);
    });
    const [read, write] = [usb.readUint32.bind(usb), usb.writeUint32.bind(usb)];
    usb.readUint32 = (offset) => {
      if (offset === SOF_RD) {
        usb.intRaw &= ~DEV_SOF;
        usb.checkInterrupts();
      }
      return read(offset);
    };
    usb.writeUint32 = (offset, value) => {
      write(offset, value);
      if (offset === INTE) frame.schedule(FRAME_NS);
    };
  }
}
