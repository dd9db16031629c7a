//! Szymanski's mutual exclusion, with BEEM's seeded error.

pub(super) const DECLARATIONS: &str = "\
// Szymanski's mutual exclusion with three bits for each of $n processes.
//
// Processes gather in a waiting room. The last one in shuts the door, and those
// inside then take the critical section in the order of their numbers.
//
// Algorithm: Boleslaw K. Szymanski, 1988 and 1990. The state graph is that of the
// variant in the BEEM benchmark (Radek Pelanek, 2007) with a seeded error, which
// is marked below. Do not use it as a lock.

const byte N = $n;

byte intent[$n];   // intent[i] is 1 while process i is on its way into the room
byte waiting[$n];  // waiting[i] is 1 while it waits there for the door to shut
byte shut[$n];     // shut[i] is 1 while it holds the door shut
";

pub(super) const PROCESS: &str = "
process P_$i {
    byte j;

    state idle, at_door, enter, in_room, count, counted, recount, drain,
          review, search, follow, queue, CS;
    init idle;
    trans
        // Declare the intent, wait until nobody holds the door shut, and go in.
        idle -> at_door { effect intent[$i] = 1, j = 0; },
        at_door -> at_door { guard j < N and shut[j] == 0; effect j = j + 1; },
        at_door -> enter { guard j == N; },
        enter -> in_room { effect waiting[$i] = 1, intent[$i] = 0; },

        // Go round until this process holds the door shut.
        in_room -> queue { guard shut[$i] == 1; effect j = 0; },
        in_room -> count { guard shut[$i] == 0; effect j = 0; },

        // If nobody is still on the way in, shut the door.
        count -> count { guard j < N and intent[j] == 0; effect j = j + 1; },
        count -> counted { guard j == N or intent[j] == 1; },
        counted -> review { guard j < N; },
        counted -> recount { guard j == N; effect shut[$i] = 1, j = 0; },

        // Open it again for a latecomer, or else wait for the others to notice.
        recount -> recount { guard j < N and intent[j] == 0; effect j = j + 1; },
        recount -> review { guard j < N and intent[j] == 1; effect shut[$i] = 0; },
        recount -> drain { guard j == N; effect waiting[$i] = 0, j = 0; },
        drain -> drain { guard j < N and waiting[j] == 0; effect j = j + 1; },
        drain -> review { guard j == N; },

        // Having failed to shut the door, look for a process that has, and follow it.
        // The seeded error: the search should pass on waiting[j] == 1 OR shut[j] == 0.
        review -> follow { guard j == N; },
        review -> search { guard j < N; effect j = 0; },
        search -> search { guard j < N and waiting[j] == 1 and shut[j] == 0; effect j = j + 1; },
        search -> follow { guard j == N or waiting[j] == 0 or shut[j] == 1; },
        follow -> in_room { guard j != $i and j < N; effect shut[$i] = 1, waiting[$i] = 0; },
        follow -> in_room { guard j == $i or j == N; },

        // Let the processes with lower numbers go first.
        queue -> queue { guard j < $i and waiting[j] == 0 and shut[j] == 0; effect j = j + 1; },
        queue -> CS { guard j == $i; },
        CS -> idle { effect shut[$i] = 0; };
}
";
