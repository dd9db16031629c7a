// The properties of szymanski-4.dve.

#define cs_0 (P_0.CS)
#define cs_1 (P_1.CS)
#define cs_2 (P_2.CS)
#define cs_3 (P_3.CS)
#define wait_0 (P_0.at_door)

// F1: once process 0 asks for the lock, it gets it.
#property (wait_0 and (-cs_0)) ==> (cs_0)

// F2: process 0 gets the lock again and again.
#property (-cs_0) ==> (cs_0)

// F3: again and again, some process gets the lock.
#property A[]<>(cs_0 or cs_1 or cs_2 or cs_3)
