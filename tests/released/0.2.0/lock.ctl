#define waits (User_1.waiting)
#define enters (User_1.cs)

#property mutex: A[] not (enters and \
                          User_2.cs)
#property no-starvation: waits ==> enters  // only under strong fairness
#property A[] E<> enters
#property leaves.at_once: G (enters -> X !enters)
