#define holds(k) Station(k).holding
#define answers(p, q) p ==> q

#property A[] forall (j : 0 .. N - 1, k : 0 .. N - 1) { j != k imply not (holds(j) and holds(k)) }
#property forall (k : 0 .. N - 1) { answers(holds(k), len(Station(next(k))->box) > 0) }
#property exists (c : Colour) { E<> board[0][1] == c and painted() > 2 }
