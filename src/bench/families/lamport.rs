//! Lamport's fast mutual exclusion.

pub(super) const DECLARATIONS: &str = "\
// Lamport's fast mutual exclusion, for $n processes.
//
// A process writes its number to x and then to y. If x still holds it, nobody
// interfered, and it enters after a constant number of steps. Otherwise it waits
// for its rivals to settle, and the last to have written y wins.
//
// Algorithm: Leslie Lamport, 1987. The state graph is that of the instance in the
// BEEM benchmark (Radek Pelanek, 2007).

const byte N = $n;
const byte NOBODY = 255;

byte trying[$n];  // trying[i] is 1 while process i competes or holds the lock
byte x = 255;    // the last process to arrive; NOBODY at first
byte y = 255;    // the process that claims the lock, or NOBODY
";

pub(super) const PROCESS: &str = "
process P_$i {
    byte j;

    state idle, announce, look, back_off, claim, confirm, settle, decide, CS, leave;
    init idle;
    trans
        idle -> announce { effect trying[$i] = 1; },
        announce -> look { effect x = $i; },

        // If the lock is claimed, wait until it is free and start again.
        look -> claim { guard y == NOBODY; },
        look -> back_off { guard y != NOBODY; effect trying[$i] = 0; },
        back_off -> idle { guard y == NOBODY; },

        // The fast path: nobody has arrived since.
        claim -> confirm { effect y = $i; },
        confirm -> CS { guard x == $i; },

        // The slow path: let every rival finish or give up, then see who won.
        confirm -> settle { guard x != $i; effect trying[$i] = 0, j = 0; },
        settle -> settle { guard j < N and trying[j] == 0; effect j = j + 1; },
        settle -> decide { guard j == N; },
        decide -> CS { guard y == $i; },
        decide -> idle { guard y == NOBODY; },

        CS -> leave { effect y = NOBODY; },
        leave -> idle { effect trying[$i] = 0; };
}
";
