// The arrows of the chart. A rendezvous is level. A buffered message runs level from its send,
// down between two lanes, and level again into its receive, so it never crosses a node.

/**
 * @typedef {object} Geometry
 * @property {number} lane the width of a lane
 * @property {number} width that of them all
 * @property {(sent: number) => number} track how far from the edge of a lane a message runs down
 * @property {(position: number) => number} y the middle of a step's row
 * @property {(position: number, lane: number) => number} radius half the width of a node
 */

/** Of a buffer's messages that neither start nor end in view, no more than this are drawn. */
const MOST_PASSING = 12;

/** The ways down between two lanes, as steps from the middle. */
const TRACKS = [0, 1, -1, 2, -2];

/**
 * Gives the messages that wait beside the same lane different tracks, while there are enough.
 * @param {Run} run
 * @returns {Int8Array} the track of each message, at the position of its send
 */
function assignTracks(run) {
  const tracks = new Int8Array(run.end + 1);
  /** For each gap between lanes, the position at which each of its tracks comes free. */
  const freeAt = range(0, run.recording.lanes.length + 1).map(() => TRACKS.map(() => 0));
  for (let position = 1; position <= run.end; position++) {
    const { sent, sender = 0, received = 0, receiver = 0 } = run.message(position) ?? {};
    if (sent !== position || received <= sent) continue;
    const gap = freeAt[receiver > sender ? receiver : receiver + 1];
    const track = gap.findIndex((free) => free <= Math.max(sent, Math.min(...gap)));
    [tracks[sent], gap[track]] = [TRACKS[track], received];
  }
  return tracks;
}

/**
 * The messages that can be seen between two positions.
 * @param {Run} run
 * @param {number} first
 * @param {number} last
 */
function messagesBetween(run, first, last) {
  /** @type {Message[]} */
  const messages = [];
  for (const position of range(first, last + 1)) {
    const message = run.message(position);
    if (message && (message.sent === position || message.sent < first)) messages.push(message);
  }
  run.traffic.forEach(({ sends, receives }, channel) => {
    const from = run.oldest(channel, last);
    const to = Math.min(countBelow(sends, first), receives.length, from + MOST_PASSING);
    messages.push(...range(from, to).map((rank) => run.buffered(channel, rank)));
  });
  return messages;
}

/** @param {Run} run @param {Message} message @param {Geometry} at @param {number} current */
function arrow(run, message, at, current) {
  const { sent, sender, received, receiver = sender } = message;
  const middle = (/** @type {number} */ lane) => (lane + 0.5) * at.lane;
  const way = receiver < sender ? -1 : 1;
  const [x, y] = [middle(sender) + way * at.radius(sent, sender), at.y(sent)];
  const parts = [];
  let turn = x + 18;
  if (received === undefined) {
    parts.push(shape("path", { class: "shaft", d: `M${x} ${y}H${turn}` }));
    parts.push(shape("circle", { cx: turn + 3, cy: y, r: 3 }));
  } else {
    const side = receiver === sender ? 1 : -way;
    const [endX, endY] = [
      middle(receiver) + side * (at.radius(received, receiver) + 1),
      at.y(received),
    ];
    turn = received === sent ? endX : middle(receiver) + (side * at.lane) / 2 + at.track(sent);
    const bend = `H${turn - way * 4}q${way * 4} 0 ${way * 4} 4V${endY - 4}q0 4 ${-side * 4} 4`;
    parts.push(
      shape("path", {
        class: "shaft",
        d: `M${x} ${y}${received === sent ? "" : bend}H${endX + side * 4}`,
      }),
    );
    parts.push(shape("path", { class: "tip", d: `M${endX} ${endY}l${side * 7} -4v8z` }));
  }

  parts.push(caption(run.label(message), x, turn, y, received === sent, at));

  const classes = classesOf({
    buffered: received !== sent,
    current: current === sent || current === received,
  });
  const attributes = {
    class: `arrow ${colourOf(message)} ${classes}`,
    "data-steps": `${sent}-${received ?? ""}`,
  };
  return shape("g", attributes, parts);
}

/**
 * The text over the level part of an arrow, from `x` to `turn`.
 * @param {string} label
 * @param {number} x
 * @param {number} turn
 * @param {number} y
 * @param {boolean} isRendezvous
 * @param {Geometry} at
 */
function caption(label, x, turn, y, isRendezvous, at) {
  const text = shortened(label, clamp(Math.floor(at.width / CHARACTER), 8, 40));
  const width = text.length * CHARACTER;
  const beside = turn > x ? x + 5 : x - 5 - width;
  const wanted = isRendezvous ? (x + turn - width) / 2 : beside;
  const left = clamp(wanted, 0, at.width - width);
  const touchesNode = left !== wanted || (isRendezvous && width + 12 > Math.abs(turn - x));
  return shape("text", { x: left, y: y - (touchesNode ? 12 : 5) }, [text]);
}
