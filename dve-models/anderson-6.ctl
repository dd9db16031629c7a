// The properties of anderson-6.dve.

#define cs_0 (P_0.CS)
#define cs_1 (P_1.CS)
#define cs_2 (P_2.CS)
#define cs_3 (P_3.CS)
#define cs_4 (P_4.CS)
#define cs_5 (P_5.CS)

// F1: process 0 gets the lock again and again.
#property (-cs_0) ==> (cs_0)

// F2: again and again, some process gets the lock.
#property A[]<>(cs_0 or cs_1 or cs_2 or cs_3 or cs_4 or cs_5)
