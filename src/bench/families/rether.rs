//! Rether, the real-time Ethernet protocol.

use super::text::{fill, for_each_process};

pub(super) fn model(nodes: usize) -> String {
    let visits = |template| for_each_process(nodes, "\n        ", template);
    let values: [(_, &dyn ToString); _] = [
        ("channels", &for_each_process(nodes, "\n", "channel visit_$i;")),
        ("real_time_visits", &visits(REAL_TIME_VISIT)),
        ("ordinary_visits", &visits(ORDINARY_VISIT)),
        ("slots", &(nodes / 2)),
        ("n", &nodes),
    ];
    fill(DECLARATIONS, &values) + &for_each_process(nodes, "", NODE) + &fill(TOKEN, &values)
}

const DECLARATIONS: &str = "\
// Rether, real-time Ethernet, for $n nodes.
//
// A token makes cycles of SLOTS visits. It first visits the nodes that have reserved
// a slot for real-time traffic, and spends the slots that are left on ordinary
// visits, round robin. A node may reserve a slot during an ordinary visit, and give
// it back during a real-time one.
//
// Protocol: Chitra Venkatramani and Tzi-cker Chiueh, 1995. The state graph is that
// of the instance in the BEEM benchmark (Radek Pelanek, 2007).

const byte N = $n;
const byte SLOTS = $slots;
const byte MAX_RESERVATIONS = 2;

byte reserved[$n];  // reserved[i] is 1 while node i has a slot
byte reservations;

// Between a node and the bandwidth manager.
channel request, grant, refuse, release, acknowledge;

// Between the token and a node. A visit passes 1 for real time, else 0.
channel done;
$channels

process Bandwidth {
    byte node;

    state idle, requested, released, error;
    init idle;
    trans
        idle -> requested { sync request?node; },
        requested -> idle {
            guard reservations < MAX_RESERVATIONS;
            sync grant!;
            effect reservations = reservations + 1, reserved[node] = 1;
        },
        requested -> idle { guard reservations >= MAX_RESERVATIONS; sync refuse!; },

        idle -> released { sync release?node; },
        released -> idle {
            guard reserved[node] == 1;
            sync acknowledge!;
            effect reserved[node] = 0, reservations = reservations - 1;
        },
        released -> error { guard reserved[node] == 0; };
}
";

const NODE: &str = "
process Node_$i {
    byte real_time, granted;

    state idle, visited, RT, releasing, NRT, requesting, accepted, finish, error;
    init idle;
    trans
        idle -> visited { sync visit_$i?real_time; },

        // A real-time visit: keep the slot, or give it back.
        visited -> RT { guard real_time == 1; },
        RT -> finish {},
        RT -> releasing { sync release!$i; effect granted = 0; },
        RT -> error { guard granted == 0; },
        releasing -> finish { sync acknowledge?; },

        // An ordinary visit: a node with no slot may ask for one.
        visited -> NRT { guard real_time == 0; },
        NRT -> finish {},
        NRT -> requesting { guard granted == 0; sync request!$i; },
        requesting -> accepted { sync grant?; },
        requesting -> finish { sync refuse?; },
        accepted -> finish { effect granted = 1; },

        finish -> idle { sync done!; };
}
";

const TOKEN: &str = "
process Token {
    byte k;         // the node considered for a real-time visit
    byte next;      // the node due for an ordinary visit
    byte free = $slots;  // the ordinary visits left in this cycle

    state start, scan, in_RT, rotate, in_NRT, cycle_end;
    init start;
    trans
        start -> scan { effect k = 0; },

        // Visit every node that has a slot.
        scan -> scan { guard k < N and reserved[k] == 0; effect k = k + 1; },
        $real_time_visits
        in_RT -> scan { sync done?; effect k = k + 1; },
        scan -> rotate { guard k == N; },

        // Spend the free slots.
        $ordinary_visits
        in_NRT -> rotate { sync done?; effect next = (next + 1) % N, free = free - 1; },
        rotate -> cycle_end { guard free == 0; },

        cycle_end -> start { effect free = SLOTS - reservations; };
}
";

const REAL_TIME_VISIT: &str =
    "scan -> in_RT { guard k == $i and reserved[$i] == 1; sync visit_$i!1; },";

const ORDINARY_VISIT: &str =
    "rotate -> in_NRT { guard free > 0 and next == $i; sync visit_$i!0; },";

pub(super) const PROPERTIES: &str = "\
#define rt_0 (Node_0.RT)
#define nrt_0 (Node_0.NRT)

// F1: again and again, node 0 gets an ordinary visit.
#property A[]<>(nrt_0)

// F2: again and again, node 0 gets a real-time visit.
#property A[]<>(rt_0)
";
