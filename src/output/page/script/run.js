// Plays what `recording.rs` writes: the step, the state and the messages at any position.

/**
 * @typedef {{lane: number, label: string, from: string, to: string, selected: string,
 *   line: number, call: ?number, lines: number[], accepting: boolean}} Move
 * @typedef {{position: number, kind: string, text: string, lines: number[]}} Remark
 * @typedef {[channel: number, values: string, sender: ?number, receiver: ?number]} Message
 * @typedef {[moves: number[], additions: [slot: number, amount: number][], message: ?Message]} StepRecord
 * @typedef {{name: string, slot: number, names?: string[]} & (
 *   {kind: "scalar" | "location"} | {kind: "array", length: number, dimensions: number[]} |
 *   {kind: "buffer", channel: number})} Part
 *
 * @typedef {object} Recording
 * @property {{name: string, observer: boolean}[]} lanes
 * @property {Part[]} parts
 * @property {number[]} initial
 * @property {{name: string, capacity: number}[]} channels
 * @property {Move[]} moves
 * @property {StepRecord[]} records
 * @property {number[]} steps
 * @property {?number} loopStart
 * @property {Remark[]} remarks
 *
 * @typedef {object} Message
 * @property {number} channel
 * @property {string} values as a model writes them
 * @property {number} rank among those of its buffer
 * @property {number} sent the position of the send
 * @property {number} sender a lane
 * @property {number} [received] missing if the trace ends first
 * @property {number} [receiver]
 *
 * @typedef {{part: Part, name: string, slot: number, before: string, after: string}} Change
 */

class Run {
  /** The position that `#state` is at. */
  #position = 0;
  #state;

  /** @param {Recording} recording @param {boolean} inSource whether its lines are the page's */
  constructor(recording, inSource) {
    this.recording = recording;
    this.inSource = inSource;
    this.#state = Int32Array.from(recording.initial);
    /** The last position. After a step that goes wrong, it repeats the state before. */
    this.end = recording.steps.length;
    this.faults = recording.remarks.some((remark) => remark.kind === "fault");
    this.bySlot = [...recording.parts].sort((one, other) => one.slot - other.slot);
    this.slots = this.bySlot.map((part) => part.slot);
    /** For each buffer, the positions of its sends and of its receives. The nth of each match. */
    this.traffic = recording.channels.map(() => ({ sends: range(0, 0), receives: range(0, 0) }));
    for (let position = 1; position <= this.end; position++) {
      const message = this.#record(position)[2];
      if (!message || !recording.channels[message[0]].capacity) continue;
      this.traffic[message[0]][message[2] === null ? "receives" : "sends"].push(position);
    }
  }

  /** @param {number} position @returns {StepRecord} */
  #record(position) {
    return position > 0
      ? this.recording.records[this.recording.steps[position - 1]]
      : [[], [], null];
  }

  /** The valuation, which lasts until the next call. @param {number} position */
  state(position) {
    while (this.#position < position) this.#add(++this.#position, 1);
    while (this.#position > position) this.#add(this.#position--, -1);
    return this.#state;
  }

  /** @param {number} position @param {number} sign */
  #add(position, sign) {
    for (const addition of this.#record(position)[1])
      this.#state[addition[0]] += sign * addition[1];
  }

  /** @param {number} position */
  moves(position) {
    return this.#record(position)[0].map((index) => this.recording.moves[index]);
  }

  /** @param {Move} move */
  describe({ lane, label, from, to, selected }) {
    const { name } = this.recording.lanes[lane];
    return `${name}: ${label && `${label}: `}${from} → ${to}${selected && ` ${selected}`}`;
  }

  /** @param {number} position */
  remarks(position) {
    return this.recording.remarks.filter((remark) => remark.position === position);
  }

  /** @param {number} position */
  goesWrong(position) {
    return this.faults && position === this.end;
  }

  /**
   * What a step changed. Of a buffer, that is its length.
   * @param {number} position
   * @returns {Change[]}
   */
  changes(position) {
    const state = this.state(position);
    return this.#record(position)[1].map(([slot, amount]) => {
      const part = this.bySlot[countBelow(this.slots, slot + 1) - 1];
      const name = part.name + (part.kind === "array" ? indices(part.dimensions, slot - part.slot) : "");
      return {
        part,
        name,
        slot,
        before: shown(part, state[slot] - amount),
        after: shown(part, state[slot]),
      };
    });
  }

  /** The changes that neither the moves nor the message tell. @param {number} position */
  assignments(position) {
    return this.changes(position).filter(
      ({ part }) => part.kind === "scalar" || part.kind === "array",
    );
  }

  /** The message that a step sends or receives. @param {number} position @returns {?Message} */
  message(position) {
    const message = this.#record(position)[2];
    if (!message) return null;
    const [channel, values, sender, receiver] = message;
    if (sender !== null && receiver !== null) {
      return { channel, values, rank: 0, sent: position, sender, received: position, receiver };
    }
    const { sends, receives } = this.traffic[channel];
    return this.buffered(channel, countBelow(sender === null ? receives : sends, position));
  }

  /** @param {number} channel @param {number} rank @returns {Message} */
  buffered(channel, rank) {
    const [sent, received] = [
      this.traffic[channel].sends[rank],
      this.traffic[channel].receives.at(rank),
    ];
    const [, values, sender] = /** @type {Message} */ (this.#record(sent)[2]);
    const receiver = this.#record(received ?? 0)[2]?.[3] ?? undefined;
    return { channel, values, rank, sent, sender: sender ?? 0, received, receiver };
  }

  /**
   * The rank of the oldest message in a buffer.
   * @param {number} channel
   * @param {number} position
   */
  oldest(channel, position) {
    return countBelow(this.traffic[channel].receives, position + 1);
  }

  /**
   * A message as `c!{1, 2}`, or as `c?{1, 2}` where it leaves a buffer.
   * @param {Message} message
   */
  label(message, position = message.sent) {
    const { name } = this.recording.channels[message.channel];
    return `${name}${position === message.sent ? "!" : "?"}${message.values}`;
  }
}

/** @param {Part} part @param {number} value */
const shown = (part, value) => part.names?.[value] ?? String(value);

/**
 * An element of an array as `[1][2]`.
 * @param {number[]} dimensions
 * @param {number} offset in row-major order
 */
function indices(dimensions, offset) {
  let text = "";
  for (const bound of dimensions.toReversed()) {
    text = `[${offset % bound}]${text}`;
    offset = Math.floor(offset / bound);
  }
  return text;
}

/** The class that gives a channel its colour. @param {Message} message */
const colourOf = (message) => `c${message.channel % 5}`;
