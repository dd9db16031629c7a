// The properties of token-ring-15.dve.

#define wait_0 (P_0.waiting)
#define cs_0 (P_0.CS)

// F1: once station 0 waits, it gets the token.
#property wait_0 ==> cs_0

// F2: station 0 enters its critical section again and again.
#property A[]<>(cs_0)

// F3: two neighbours can be in their critical sections at once.
#property E<>(cs_0 and P_1.CS)

// F4: station 0 is in its critical section only while it holds the token.
#property A[](cs_0 imply (token == HELD and station == 0))

// F5: on some run, station 0 never enters its critical section.
#property E[](-cs_0)
