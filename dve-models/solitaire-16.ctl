// The properties of solitaire-16.dve.

// F1: every game ends.
#property A<> deadlock

#define corner (a1 == 1)
#define elsewhere (b1 == 1 or c1 == 1 or d1 == 1 or a2 == 1 or b2 == 1 or c2 == 1 or d2 == 1 or a3 == 1 or b3 == 1 or c3 == 1 or d3 == 1 or a4 == 1 or b4 == 1 or c4 == 1 or d4 == 1)

// F2: some game leaves a single peg, in the first corner.
#property E<>(corner and (-elsewhere))

// F3: the board is never empty.
#property A[](corner or elsewhere)

// F4: some game never moves the peg in that corner.
#property E[](corner)
