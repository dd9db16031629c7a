// The properties of solitaire-16.dve.

// F1: every game ends.
#property A<> deadlock
