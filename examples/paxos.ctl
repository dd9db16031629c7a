#define is_chosen(v) exists (b : 1 .. BALLOTS) { chosen(b) and proposal[b] == v }

// At most one value is chosen, and a proposer decides on no other.
#property agreement: A[] not (is_chosen(tea) and is_chosen(coffee))
#property learns_the_choice: forall (b : 1 .. BALLOTS) { A[] (Proposer(b).decided imply is_chosen(Proposer(b)->value)) }

// The outcome is not fixed in advance.
#property either_can_win: (E<> is_chosen(tea)) and (E<> is_chosen(coffee))

// No ballot overtakes the last one, so that succeeds, even if a minority crashes.
#property terminates: A<> Proposer(BALLOTS).decided
