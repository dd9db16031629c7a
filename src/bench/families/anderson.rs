//! Anderson's queue lock.

pub(super) const DECLARATIONS: &str = "\
// Anderson's queue lock, for $n processes.
//
// A process draws a ticket with an atomic fetch-and-add and spins on the slot of
// that ticket alone. On leaving the critical section it opens the next slot.
//
// Algorithm: Thomas E. Anderson, 1990. The state graph is that of the instance in
// the BEEM benchmark (Radek Pelanek, 2007).

const byte N = $n;

byte open[$n] = {1};  // open[t] is 1 when the holder of ticket t may enter
byte counter;        // the next ticket
";

pub(super) const PROCESS: &str = "
process P_$i {
    byte ticket;

    state idle, wrap, spin, close, CS;
    init idle;
    trans
        idle -> wrap { effect ticket = counter, counter = counter + 1; },

        // Whoever draws the last ticket of a round winds the counter back.
        wrap -> spin { guard ticket == N - 1; effect counter = counter - N; },
        wrap -> spin { guard ticket != N - 1; effect ticket = ticket % N; },

        spin -> close { guard open[ticket] == 1; },
        close -> CS { effect open[ticket] = 0; },
        CS -> idle { effect open[(ticket + 1) % N] = 1; };
}
";
