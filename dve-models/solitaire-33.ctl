// The properties of solitaire-33.dve.

// F1: every game ends.
#property A<> deadlock

#define corner (c1 == 1)
#define elsewhere (d1 == 1 or e1 == 1 or c2 == 1 or d2 == 1 or e2 == 1 or a3 == 1 or b3 == 1 or c3 == 1 or d3 == 1 or e3 == 1 or f3 == 1 or g3 == 1 or a4 == 1 or b4 == 1 or c4 == 1 or d4 == 1 or e4 == 1 or f4 == 1 or g4 == 1 or a5 == 1 or b5 == 1 or c5 == 1 or d5 == 1 or e5 == 1 or f5 == 1 or g5 == 1 or c6 == 1 or d6 == 1 or e6 == 1 or c7 == 1 or d7 == 1 or e7 == 1)

// F2: some game leaves a single peg, in the first corner.
#property E<>(corner and (-elsewhere))

// F3: the board is never empty.
#property A[](corner or elsewhere)

// F4: some game never moves the peg in that corner.
#property E[](corner)
