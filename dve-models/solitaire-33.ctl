// The properties of solitaire-33.dve.

// F1: every game ends.
#property A<> deadlock
