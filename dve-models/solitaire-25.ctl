// The properties of solitaire-25.dve.

// F1: every game ends.
#property A<> deadlock
