// The properties of solitaire-37.dve.

// F1: every game ends.
#property A<> deadlock
