// The properties of rether-10.dve.

#define rt_0 (Node_0.RT)
#define nrt_0 (Node_0.NRT)

// F1: again and again, node 0 gets an ordinary visit.
#property A[]<>(nrt_0)

// F2: again and again, node 0 gets a real-time visit.
#property A[]<>(rt_0)
