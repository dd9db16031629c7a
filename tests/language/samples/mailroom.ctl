// Every spelling of a formula, about mailroom.dve.
#define p (P.a)
#define q (Q.b and x <= 1) // a comment
#define LIMIT SLOTS + 1
#define live A[] E<> p

#property E<> p and P->j < LIMIT
#property A[] (x + y < 300 || deadlock)
#property (- p) ==> (q)
#property p --> \
          !q
#property A[]<>(p or q) /* in the
paper's spelling */
#property E (p U q) or A[A[0] == U U weight[x] > -n]
#property (EX AX p) imply not EG (live and AF AG > E)
