//! The token ring. We define it ourselves, since the paper gives only its name.
//!
//! Every guard fixes the values that its transition overwrites, so each step can be undone in
//! one way only. That keeps `no-graph` cheap.

use super::text::{fill, for_each_process, symmetric_model};

pub(super) fn model(stations: usize) -> String {
    let each = |template| for_each_process(stations, ",\n        ", template);
    symmetric_model(stations, DECLARATIONS, STATION)
        + &fill(RING, &[("make", &each(MAKE)), ("carry", &each(CARRY))])
}

const DECLARATIONS: &str = "\
// Mutual exclusion on a token ring of $n stations.
//
// One token goes round. A station that waits when the token comes enters its
// critical section and keeps the token meanwhile; an idle one passes it on.
//
// Saad, Dal Zilio and Berthomieu measure a token ring without defining it. This
// definition is dvecheck's own.

const byte UNMADE = 0;
const byte HELD = 1;
const byte LEAVING = 2;

byte token;    // UNMADE, HELD or LEAVING
byte station;  // where the token is held, or which station it is leaving
";

const STATION: &str = "
process P_$i {
    state idle, waiting, CS;
    init idle;
    trans
        idle -> waiting {},
        idle -> idle { guard token == HELD and station == $i; effect token = LEAVING; },
        waiting -> CS { guard token == HELD and station == $i; },
        CS -> idle { guard token == HELD and station == $i; effect token = LEAVING; };
}
";

const RING: &str = "
process Ring {
    state up;
    init up;
    trans
        // Make the token, at any station.
        $make,

        // Carry it to the next one.
        $carry;
}
";

const MAKE: &str =
    "up -> up { guard token == UNMADE and station == 0; effect token = HELD, station = $i; }";

const CARRY: &str =
    "up -> up { guard token == LEAVING and station == $i; effect token = HELD, station = $next; }";

pub(super) const PROPERTIES: &str = "\
#define wait_0 (P_0.waiting)
#define cs_0 (P_0.CS)

// F1: once station 0 waits, it gets the token.
#property wait_0 ==> cs_0

// F2: station 0 enters its critical section again and again.
#property A[]<>(cs_0)
";

pub(super) const EXTRA_PROPERTIES: &str = "
// F3: two neighbours can be in their critical sections at once.
#property E<>(cs_0 and P_1.CS)

// F4: station 0 is in its critical section only while it holds the token.
#property A[](cs_0 imply (token == HELD and station == 0))

// F5: on some run, station 0 never enters its critical section.
#property E[](-cs_0)
";
