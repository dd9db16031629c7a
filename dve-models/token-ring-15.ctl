// The properties of token-ring-15.dve.

#define wait_0 (P_0.waiting)
#define cs_0 (P_0.CS)

// F1: once station 0 waits, it gets the token.
#property wait_0 ==> cs_0

// F2: station 0 enters its critical section again and again.
#property A[]<>(cs_0)
